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
from sklearn.feature_selection import f_classif, mutual_info_classif
from threadpoolctl import threadpool_limits
from timing import Time, peak_mib, print_environment, timed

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


def time_fit(
    selector: Any,
    X: Any,
    y: np.ndarray,
    repeats: int,
    groups: Any = None,
    kernels: str = KERNELS[0],
    **parameters: Any,
) -> tuple[Time, Any]:
    """Time a warm fit with α = 0.15, and return it too."""
    os.environ["SKSTABLEFS_KERNELS"] = kernels
    parameters = {"alpha": 0.15, "random_state": 0} | parameters
    selector(**parameters | {"n_permutations": 2}).fit(X[:, :9], y, groups)
    fitted = selector(**parameters)
    return timed(lambda: fitted.fit(X, y, groups), repeats), fitted


def show(name: str, time: Time, note: str = "") -> None:
    print(f"  {name:<42}{time}  {note}", flush=True)


def time_literal(X: np.ndarray, y: np.ndarray, fitted: Any, repeats: int) -> Time:
    """Time the paper's ξ as written: an argsort per subsample, on p + B columns.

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

    n_columns = X.shape[1] + fitted.n_permutations_
    return timed(literal, repeats, part.shape[1] / n_columns)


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
        "chatterjeexi": timed(lambda: stats.chatterjeexi(dense, y[:, None]), repeats),
        "mannwhitneyu": timed(
            lambda: stats.mannwhitneyu(dense[first], dense[~first]), repeats
        ),
        "mutual_info_classif": timed(
            lambda: mutual_info_classif(some, y), repeats, some.shape[1] / X.shape[1]
        ),
        "f_classif": timed(lambda: f_classif(X, y), repeats),
        "literal method": time_literal(dense, y, time_fit(XI, X, y, 1)[1], repeats),
        "sorting every column": timed(lambda: np.sort(dense, axis=0), repeats),
    }
    ours = {
        f"{name} {kernels}": time_fit(selector, X, y, repeats, kernels=kernels)[0]
        for kernels in KERNELS
        for name, selector in SELECTORS.items()
    }
    for name, time in ours.items():
        show(name, time)
    print(f"  {'a peer, and its time over that of':<60}", *(f"{n:>10}" for n in ours))
    for name, time in others.items():
        show(name, time, " ".join(f"{time / own:>9.2f}×" for own in ours.values()))


def paper(options: argparse.Namespace) -> None:
    print("\nξ with the paper's 100,000 permutations")
    X, y = matrices.shifted()
    one, fitted = time_fit(XI, X, y, options.repeats, n_permutations=100_000)
    two, _ = time_fit(XI, X, y, options.repeats, n_permutations=100_000, n_jobs=2)
    literal = time_literal(X, y, fitted, options.repeats)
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
        for name, selector in SELECTORS.items():
            time, fitted = time_fit(selector, X, y, 1, alpha=0.05)
            draws, kept = fitted.n_permutations_, fitted.get_support().sum()
            note = f"{draws:,} draws, {kept} kept"
            show(f"{name}, {n:,} × {p:,}, {k} markers", time, note)


def draws(options: argparse.Namespace) -> None:
    print("\n20,000 permutations of one column")
    for n in (200, matrices.ROWS):
        X, y = matrices.shifted(n, 1)
        for kernels in KERNELS:
            for name, selector in SELECTORS.items():
                fit = (selector, X, y, options.repeats)
                time, _ = time_fit(*fit, kernels=kernels, n_permutations=20_000)
                note = f"{time.seconds / 20_000 * 1e6:.1f} µs a draw"
                show(f"{name} {kernels}, {n:,} rows", time, note)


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
            for name, selector in SELECTORS.items():
                repeats = 1 if design == '"all"' and n > 200 else options.repeats
                time, _ = time_fit(selector, X, y, repeats, **parameters)
                show(f"{name}, {n:,} rows, {design}", time)

    data_name, X, y = matrices.arcene(options.data)
    print(f"\nFloor blocks on {data_name} (α = 0.05)")
    for kernels in KERNELS:
        for name, selector in SELECTORS.items():
            fit = (selector, X, y, options.repeats, None, kernels)
            time, _ = time_fit(*fit, alpha=0.05)
            with mock.patch(
                "skstablefs._screening.floor_block_sizes", lambda k, n: 0 * k
            ):
                without, _ = time_fit(*fit, alpha=0.05)
            note = f"{time / without:.2f}× the time without them"
            show(f"{name} {kernels}", time, note)


def scale(options: argparse.Namespace) -> None:
    print("\nTen times the data")
    n, p = matrices.ROWS, matrices.COLUMNS
    base = {
        name: time_fit(selector, *matrices.shifted(), options.repeats)[0]
        for name, selector in SELECTORS.items()
    }
    for shape in ((n, 10 * p), (10 * n, p)):
        X, y = matrices.shifted(*shape)
        for name, selector in SELECTORS.items():
            time, _ = time_fit(selector, X, y, options.repeats)
            note = f"{time / base[name]:.1f}× the time"
            show(f"{name}, {shape[0]:,} × {shape[1]:,}", time, note)
    with TemporaryDirectory() as folder:
        np.save(Path(folder, "X.npy"), X)
        X = np.load(Path(folder, "X.npy"), mmap_mode="r")
        size = X.nbytes / 2**20
        for name, selector in SELECTORS.items():
            fitted = selector(alpha=0.15, random_state=0)
            peak = peak_mib(lambda fitted=fitted: fitted.fit(X, y))
            print(f"  {name} peaks at {peak:.0f} MiB beside a map of {size:.0f} MiB")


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
    parts = {
        f.__name__: f for f in (peers, paper, markers, draws, paths, scale, first_call)
    }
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
