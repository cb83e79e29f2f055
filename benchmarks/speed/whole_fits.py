"""Time whole fits beside their peers. Unless a line says so, all runs on one core."""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse, stats
from sklearn.feature_selection import f_classif, mutual_info_classif

from benchmarks.command_line import make_parser
from benchmarks.fits import (
    AUC,
    OMNIBUS,
    SELECTORS,
    XI,
    Fit,
    FitElsewhere,
    with_all_kernels,
)
from benchmarks.simulations import matrices
from benchmarks.speed.timing import Job, Part, peak_mib, run_parts, show, timed

PAPER_ALPHA = 0.15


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
        "sorting every column": lambda: np.sort(dense, axis=0),
    }
    ours = with_all_kernels(X, y, alpha=PAPER_ALPHA)
    times = timed(ours | others, repeats)
    for name in ours:
        show(name, times[name])
    print(f"  {'a peer, and its time over that of':<60}", *(f"{n:>10}" for n in ours))
    for name in others:
        ratios = (f"{times[name] / times[own]:>9.2f}×" for own in ours)
        show(name, times[name], " ".join(ratios))


def zeros(options: argparse.Namespace) -> None:
    print("\nZero-heavy data, beside mannwhitneyu on the dense matrix")
    for name, X, y in (matrices.arcene(options.data), matrices.basehock(options.data)):
        dense, first = X.toarray() if sparse.issparse(X) else X, y == y[0]
        jobs = {own: Fit(selector, X, y) for own, selector in SELECTORS.items()}
        jobs["whole-sample AUC"] = Fit(AUC, X, y, subsample_size=None)
        peer = {"peer": partial(stats.mannwhitneyu, dense[first], dense[~first])}
        times = timed(jobs | peer, options.repeats)
        show(f"mannwhitneyu, {name}", times["peer"])
        for own in jobs:
            show(own, times[own], f"{times['peer'] / times[own]:.2f}× its speed")


def paper(options: argparse.Namespace) -> None:
    print("\nξ with the paper's 100,000 permutations")
    X, y = matrices.shifted()
    jobs = {str(k): Fit(XI, X, y, n_permutations=100_000, n_jobs=k) for k in (1, 2)}
    literal_job = {"literal": literal_method(X, y, jobs["1"]())}
    one, two, literal = timed(
        jobs | literal_job, options.repeats, by_wall=True
    ).values()
    show("literal method", literal)
    show("n_jobs=1", one, f"{literal / one:.1f}× faster than literal")
    show("n_jobs=2, on two cores", two, f"{one / two:.2f}× faster than n_jobs=1")


def markers(options: argparse.Namespace) -> None:
    print("\nFew markers, shifted by 2")
    n, p = matrices.ROWS, matrices.COLUMNS
    for shape in [(n, p, 20), (n, p, 1), (200, 20_000, 1)]:
        X, y = matrices.shifted(*shape, shift=2)
        jobs = {name: Fit(each, X, y) for name, each in SELECTORS.items()}
        jobs["ξ to 1e-20"] = Fit(XI, X, y, min_pvalue=1e-20)
        peer = partial(stats.chatterjeexi, X, y[:, None])
        *times, peer_time = timed(jobs | {"peer": peer}, options.repeats).values()
        show("chatterjeexi, {:,} × {:,}, {} markers".format(*shape), peer_time)
        for (name, job), time in zip(jobs.items(), times, strict=True):
            draws, kept = job.selector.n_permutations_, job.selector.get_support().sum()
            show(
                name,
                time,
                f"{peer_time / time:.1f}× faster, {draws:,} draws, {kept} kept",
            )


def omnibus(options: argparse.Namespace) -> None:
    print("\nThe omnibus beside the default AUC")
    counted, y = matrices.counts()
    for name, *data in (
        ("simulated, dense", *matrices.shifted()),
        matrices.basehock(options.data),
        ("simulated counts, CSC", counted, y),
    ):
        jobs = {"AUC": Fit(AUC, *data), "omnibus": Fit(OMNIBUS, *data)}
        auc, own = timed(jobs, options.repeats).values()
        peaks = "peak {:.1f} MiB against {:.1f}".format(
            peak_mib(jobs["omnibus"]), peak_mib(jobs["AUC"])
        )
        show(name, own, f"{own / auc:.2f}× its {auc.seconds:.2f} s, {peaks}")


def counts(options: argparse.Namespace) -> None:
    columns, y = matrices.counts()
    for X in (columns, columns.tocsr()):
        print(f"\nSimulated counts, 20,000 × 10,000, 5% stored, {X.format.upper()}")
        jobs = {"whole-sample AUC": Fit(AUC, X, y, subsample_size=None)}
        if X.format == "csr":
            jobs |= {name: Fit(each, X, y) for name, each in SELECTORS.items()}
        peer = {"illico": illico_test(X, y)} if find_spec("illico") else {}
        times, size = (
            timed(jobs | peer, options.repeats),
            X.data.nbytes + X.indices.nbytes,
        )
        for name, time in times.items():
            notes = [f"{time / times['illico']:.2f}× illico's time"] if peer else []
            if name in jobs:
                notes += [f"peak {peak_mib(jobs[name]):.0f} MiB"]
            show(name, time, ", ".join(notes))
        print(f"  X takes {size / 2**20:.0f} MiB")


def cores(options: argparse.Namespace) -> None:
    print("\nTwo cores beside one, and what they give to plain sorting meanwhile")
    wide = (
        "simulated, dense, 8 times as wide",
        *matrices.shifted(p=8 * matrices.COLUMNS),
    )
    for data_name, *data in [*studies(options.data), wide]:
        for name, selector in SELECTORS.items():
            jobs = {f"fit {k}": Fit(selector, *data, n_jobs=k) for k in (1, 2)}
            jobs |= {f"sort {k}": partial(sort_in_threads, k) for k in (1, 2)}
            one, two, *sorts = timed(jobs, options.repeats, by_wall=True).values()
            note = f"{one / two:.2f}× faster than its {one.seconds:.2f} s"
            show(f"{name}, {data_name}", two, f"{note}; {sorts[0] / sorts[1]:.2f}×")


def sort_in_threads(n_threads: int) -> None:
    """Do work that splits perfectly, as a shared machine's cores may not be whole."""
    values = np.random.default_rng(0).random(2**18)
    with ThreadPoolExecutor(n_threads) as pool:
        list(pool.map(lambda _: np.sort(values)[0], range(200)))


def illico_test(X: Any, y: np.ndarray) -> Job:
    from anndata import AnnData
    from illico import asymptotic_wilcoxon

    held = getattr(sparse, f"{X.format}_matrix")(X)
    data = AnnData(held, obs={"class": y.astype(str)})
    test = partial(asymptotic_wilcoxon, data, False, "class", reference="0")
    test()  # compile
    return test


def studies(folder: Path | None) -> list[tuple[str, Any, np.ndarray]]:
    counted, y = matrices.counts()
    return [
        ("simulated, dense", *matrices.shifted()),
        matrices.arcene(folder),
        matrices.basehock(folder),
        ("simulated counts, CSR", counted.tocsr(), y),
    ]


def release(options: argparse.Namespace) -> None:
    if not options.release:
        return
    print("\nBeside the other release")
    for data_name, *data in studies(options.data):
        for name, selector in SELECTORS.items():
            # Both get a new process, as a used one allocates memory faster.
            jobs = {
                "own": FitElsewhere(sys.executable, selector, *data),
                "other": FitElsewhere(options.release, selector, *data),
            }
            own, other = timed(jobs, options.repeats).values()
            note = f"{other / own:.2f}× faster than its {other.seconds:.2f} s"
            show(f"{name}, {data_name}", own, note)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--data", type=Path, help="folder of arcene and basehock")
    parser.add_argument("--release", help="a Python with another release installed")
    run_parts(parser, [peers, zeros, omnibus, paper, markers, counts, cores, release])


if __name__ == "__main__":
    main()
