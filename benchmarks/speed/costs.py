"""Time what each design and each size of data costs, on one core."""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.command_line import make_parser
from benchmarks.fits import (
    AUC,
    KERNELS,
    SELECTORS,
    SUBSAMPLED,
    XI,
    Fit,
    with_all_kernels,
)
from benchmarks.simulations import matrices
from benchmarks.speed.timing import peak_mib, run_parts, show, timed

FIRST_FIT = """
import time, numpy as np
from skstablefs import xi_classif
start = time.perf_counter()
xi_classif(np.eye(20), np.arange(20) % 2, n_permutations=10)
print(f"{time.perf_counter() - start:.2f} s")
"""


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
            '"all"': {"n_subsamples": "all", "min_pvalue": 1},
            "groups of 8": {"groups": np.argsort(np.argsort(y, kind="stable")) // 8},
        }
        for design, parameters in designs.items():
            jobs = {name: Fit(s, X, y, **parameters) for name, s in SUBSAMPLED.items()}
            repeats = 1 if design == '"all"' and n > 200 else options.repeats
            for name, time in timed(jobs, repeats).items():
                show(f"{name}, {n:,} rows, {design}", time)


def strata(options: argparse.Namespace) -> None:
    print("\nStrata, with a third of 3,046 columns shifted")
    X, y = matrices.shifted()
    in_turn = np.argsort(np.argsort(y, kind="stable"))  # deals out each class evenly
    designs = {
        "none": None,
        "4 strata": in_turn % 4,
        "2,000 strata": in_turn % 2000,
        "2,336 pairs": in_turn % 2336,
    }
    for name, selector in SELECTORS.items():
        jobs = {key: Fit(selector, X, y, strata=own) for key, own in designs.items()}
        show_growth(name, jobs, options.repeats)


def show_growth(name: str, jobs: dict[str, Fit], repeats: int) -> None:
    times = timed(jobs, repeats)
    base = next(iter(times.values()))
    for case, time in times.items():
        show(f"{name}, {case}", time, f"{time / base:.2f}× the time")


def scale(options: argparse.Namespace) -> None:
    print("\nTen times the data")
    n, p = matrices.ROWS, matrices.COLUMNS
    data = [matrices.shifted(*shape) for shape in ((n, p), (n, 10 * p), (10 * n, p))]
    jobs = {f"{len(X):,} × {X.shape[1]:,}": Fit(XI, X, y) for X, y in data}
    show_growth("ξ", jobs, options.repeats)
    data = [matrices.counts(p) for p in (2000, 20_000)]
    for name, size in (("AUC", "auto"), ("whole-sample AUC", None)):
        jobs = {
            f"{X.shape[1]:,} in CSR": Fit(AUC, X.tocsr(), y, subsample_size=size)
            for X, y in data
        }
        show_growth(name, jobs, 1 if size else options.repeats)


def memory(options: argparse.Namespace) -> None:
    print("\nOne marker in a memory map of 46,720 × 3,046")
    X, y = matrices.shifted(10 * matrices.ROWS, markers=1, shift=2)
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
    parts = [draws, paths, strata, scale, memory, million, first_call]
    run_parts(make_parser(__doc__), parts)


if __name__ == "__main__":
    main()
