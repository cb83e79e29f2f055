"""Time whole fits beside their peers. Unless a line says so, all runs on one core."""

import argparse
import os
import subprocess
import sys
import warnings
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest import mock

import matrices
import numpy as np
from scipy import sparse, stats
from sklearn.base import clone
from sklearn.feature_selection import f_classif, mutual_info_classif
from threadpoolctl import threadpool_limits
from timing import Part, Time, peak_mib, print_environment, timed

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector

XI, AUC = SubsampledXiSelector, SubsampledAUCSelector
SELECTORS = {"ξ": XI, "AUC": AUC}
KERNELS = ["numba", "numpy"] if find_spec("numba") else ["numpy"]
FIRST_FIT = """
import time, numpy as np, skstablefs
start = time.perf_counter()
skstablefs.xi_classif(np.eye(20), np.arange(20) % 2, n_permutations=10)
print(f"{time.perf_counter() - start:.2f} s")
"""


class Fit:
    """A job that fits a selector, with α = 0.15 unless told. It is compiled at once."""

    def __init__(
        self,
        selector: Any,
        X: Any,
        y: np.ndarray,
        groups: Any = None,
        kernels: str = KERNELS[0],
        **parameters: Any,
    ) -> None:
        self.selector = selector(**{"alpha": 0.15, "random_state": 0} | parameters)
        self.data, self.kernels = (X, y, groups), kernels
        os.environ["SKSTABLEFS_KERNELS"] = kernels
        clone(self.selector).set_params(n_permutations=2).fit(X[:, :9], y, groups)

    def __call__(self) -> Any:
        os.environ["SKSTABLEFS_KERNELS"] = self.kernels
        return self.selector.fit(*self.data)


def show(name: str, time: Time, note: str = "") -> None:
    print(f"  {name:<42}{time}  {note}", flush=True)


def literal_method(X: np.ndarray, y: np.ndarray, fitted: Any) -> Part:
    """Return the paper's ξ as written: an argsort per subsample, on p + B columns.

    Drawing the B permutations is left out, in its favour.
    """
    part, (count, m) = np.array(X[:, :1000]), fitted.subsample_indices_.shape
    labels = (y == y[0]).astype(np.int8)

    def literal() -> np.ndarray:
        total = np.zeros(part.shape[1])
        for rows in fitted.subsample_indices_:
            if 0 < (k := int(labels[rows].sum())) < m:
                ordered = labels[rows][np.argsort(part[rows], axis=0)]
                jumps = np.count_nonzero(ordered[1:] != ordered[:-1], axis=0)
                total += 1 - m * jumps / (2 * k * (m - k))
        return total / count

    return Part(literal, part.shape[1] / (X.shape[1] + fitted.n_permutations_))


def peers(options: argparse.Namespace) -> None:
    for name, X, y in (
        ("simulated, a third of the columns shifted", *matrices.shifted()),
        matrices.arcene(options.data),
        matrices.basehock(options.data),
    ):
        print(f"\n{name}: {X.shape[0]:,} × {X.shape[1]:,}")
        compare_with_peers(X, y, options.repeats)


def compare_with_peers(X: Any, y: np.ndarray, repeats: int) -> None:
    dense, first = X.toarray() if sparse.issparse(X) else X, y == y[0]
    step = max(dense.size // 10**6, 1) * 4
    some = X[:, ::step]
    others = {
        "chatterjeexi": lambda: stats.chatterjeexi(dense, y[:, None]),
        "mannwhitneyu": lambda: stats.mannwhitneyu(dense[first], dense[~first]),
        "mutual_info_classif": Part(
            lambda: mutual_info_classif(some, y), some.shape[1] / X.shape[1]
        ),
        "f_classif": lambda: f_classif(X, y),
        "literal method": literal_method(dense, y, Fit(XI, X, y)()),
        "sorting every column": lambda: np.sort(dense, axis=0),
    }
    ours = with_all_kernels(X, y)
    times = timed(ours | others, repeats)
    for name in ours:
        show(name, times[name])
    print(f"  {'a peer, and its time over that of':<60}", *(f"{n:>10}" for n in ours))
    for name in others:
        ratios = (f"{times[name] / times[own]:>9.2f}×" for own in ours)
        show(name, times[name], " ".join(ratios))


def with_all_kernels(X: Any, y: np.ndarray, **parameters: Any) -> dict[str, Fit]:
    return {
        f"{name} {kernels}": Fit(selector, X, y, kernels=kernels, **parameters)
        for kernels in KERNELS
        for name, selector in SELECTORS.items()
    }


def paper(options: argparse.Namespace) -> None:
    print("\nξ with the paper's 100,000 permutations")
    X, y = matrices.shifted()
    jobs = {str(k): Fit(XI, X, y, n_permutations=100_000, n_jobs=k) for k in (1, 2)}
    literal_job = {"literal": literal_method(X, y, jobs["1"]())}
    one, two, literal = timed(jobs | literal_job, options.repeats).values()
    show("literal method", literal)
    show("n_jobs=1", one, f"{literal / one:.1f}× faster than literal")
    show("n_jobs=2, on two cores", two, f"{one / two:.2f}× faster than n_jobs=1")


def markers(options: argparse.Namespace) -> None:
    print('\nFew markers, where "auto" draws more (α = 0.05)')
    shapes = [
        (n, matrices.COLUMNS, k) for n in (200, matrices.ROWS) for k in (0, 20, 1)
    ]
    for n, p, k in [*shapes, (200, 20_000, 1)]:
        X, y = matrices.shifted(n, p, markers=k, shift=2)
        jobs = {name: Fit(each, X, y, alpha=0.05) for name, each in SELECTORS.items()}
        for name, time in timed(jobs, 1).items():
            fitted = jobs[name].selector
            draws, kept = fitted.n_permutations_, fitted.get_support().sum()
            note = f"{draws:,} draws, {kept} kept"
            show(f"{name}, {n:,} × {p:,}, {k} markers", time, note)


def draws(options: argparse.Namespace) -> None:
    print("\n20,000 permutations of one column")
    for n in (200, matrices.ROWS):
        jobs = with_all_kernels(*matrices.shifted(n, 1), n_permutations=20_000)
        for name, time in timed(jobs, options.repeats).items():
            note = f"{time.seconds / 20_000 * 1e6:.1f} µs a draw"
            show(f"{name}, {n:,} rows", time, note)


def paths(options: argparse.Namespace) -> None:
    print("\nOther designs")
    for n in (200, matrices.ROWS):
        X, y = matrices.shifted(n, shift=1)
        designs = {
            "default": {},
            "whole sample": {"subsample_size": None},
            '"all"': {"n_subsamples": "all"},
            "groups of 8": {"groups": np.argsort(np.argsort(y, kind="stable")) // 8},
        }
        for design, parameters in designs.items():
            jobs = {name: Fit(s, X, y, **parameters) for name, s in SELECTORS.items()}
            repeats = 1 if design == '"all"' and n > 200 else options.repeats
            for name, time in timed(jobs, repeats).items():
                show(f"{name}, {n:,} rows, {design}", time)


def floors(options: argparse.Namespace) -> None:
    data_name, X, y = matrices.arcene(options.data)
    print(f"\nFloors on {data_name} (α = 0.05)")
    no_floors = mock.patch(
        "skstablefs._inference.screening.floor_sizes_of", lambda k, n: 0 * k
    )
    for name, job in with_all_kernels(X, y, alpha=0.05).items():
        jobs = {"with": job, "without": no_floors(job.__call__)}
        time, without = timed(jobs, options.repeats).values()
        show(name, time, f"{time / without:.2f}× the time without them")


def scale(options: argparse.Namespace) -> None:
    print("\nTen times the data")
    n, p = matrices.ROWS, matrices.COLUMNS
    data = [matrices.shifted(*shape) for shape in ((n, p), (n, 10 * p), (10 * n, p))]
    for name, selector in SELECTORS.items():
        jobs = {f"{len(X):,} × {X.shape[1]:,}": Fit(selector, X, y) for X, y in data}
        times = timed(jobs, options.repeats)
        base = next(iter(times.values()))
        for shape, time in times.items():
            show(f"{name}, {shape}", time, f"{time / base:.1f}× the time")
    X, y = data[-1]
    with TemporaryDirectory() as folder:
        np.save(Path(folder, "X.npy"), X)
        X = np.load(Path(folder, "X.npy"), mmap_mode="r")
        for name, selector in SELECTORS.items():
            peak, size = peak_mib(Fit(selector, X, y)), X.nbytes / 2**20
            print(f"  {name} peaks at {peak:.0f} MiB beside a map of {size:.0f} MiB")


def million(options: argparse.Namespace) -> None:
    print("\nA million rows, in Fortran order")
    X, y = matrices.shifted(10**6, 136)
    X = np.asfortranarray(X)
    jobs = {
        "8 columns": Fit(XI, X[:, :8], y, n_permutations=0),
        "136 columns": Fit(XI, X, y, n_permutations=0),
        "8 columns and 1,000 draws": Fit(XI, X[:, :8], y, n_permutations=1000),
    }
    base, wide, drawn = (t.seconds for t in timed(jobs, options.repeats).values())
    print(f"  ξ takes {(wide - base) / 128 * 1000:.0f} ms a column, ", end="")
    print(f"{drawn - base:.1f} ms a draw and {base:.1f} s besides")
    print(f"  ξ peaks at {peak_mib(Fit(XI, X, y, n_permutations=100)):.0f} MiB")


def first_call(options: argparse.Namespace) -> None:
    print("\nThe first tiny ξ fit of a process")
    with TemporaryDirectory() as folder:
        variables = {"NUMBA_CACHE_DIR": folder, "SKSTABLEFS_KERNELS": KERNELS[0]}
        for state in ("nothing cached", "cached on disk"):
            command = [sys.executable, "-c", FIRST_FIT]
            output = subprocess.check_output(
                command, env=os.environ | variables, text=True
            )
            print(f"  {state}: {output.strip()}")


def main() -> None:
    every = (peers, paper, markers, draws, paths, floors, scale, million, first_call)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, help="folder of arcene.npz and basehock.npz"
    )
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    options = parser.parse_args()
    print_environment("numba", "joblib")
    warnings.simplefilter("ignore")  # empty selections, and peers on constant columns
    with threadpool_limits(1):
        for name in options.only:
            parts[name](options)


if __name__ == "__main__":
    main()
