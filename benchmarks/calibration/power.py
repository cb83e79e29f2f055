"""Simulate the power of ξ and AUC at p ≤ 0.001, for several m and ℓ."""

from collections.abc import Callable

import numpy as np
from joblib import Parallel, delayed

from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.simulations.simulation_error import mean_and_error
from skstablefs import auc_classif, xi_classif

SIZES = [5, 10, 20, 50, 100, None]
COUNTS = [10, 100, 1000, 10_000, "all"]


def power(function: Callable, n: int, seed: int, **options: object) -> float:
    """Test 200 columns, all shifted by 10/√n deviations in one of two equal classes."""
    y = np.arange(n) % 2
    X = np.random.default_rng(seed).normal(size=(n, 200)) + 10 / n**0.5 * y[:, None]
    pvalues = function(X, y, random_state=seed, min_pvalue=0.001, **options)[1]
    return np.mean(pvalues <= 0.001)


def print_table(parameter: str, values: list, rows: list[int], runs: int) -> None:
    print_head(parameter, *values)
    for name, function in [("ξ", xi_classif), ("AUC", auc_classif)]:
        for n in rows:
            cells = []
            for value in values:
                if parameter == "subsample_size" and (value or 0) > n:
                    cells.append("")
                    continue
                job, options = delayed(power), {parameter: value}
                jobs = (job(function, n, seed, **options) for seed in range(runs))
                cells.append(mean_and_error(Parallel(n_jobs=-1)(jobs), digits=2))
            print_row(f"{name}, n = {n:,}", *cells)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--runs", type=int, default=20)
    runs = parser.parse_args().runs
    print_table("subsample_size", SIZES, [40, 200, 1000], runs)
    print_table("n_subsamples", COUNTS, [200], runs)


if __name__ == "__main__":
    main()
