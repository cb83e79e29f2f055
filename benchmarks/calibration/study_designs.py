"""Simulate batches, pairs and matched sets, with and without strata, at α = 0.05."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from scipy import stats

from benchmarks.calibration.fdr import ALPHA, P, with_by
from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.fits import SELECTORS
from benchmarks.simulations.simulation_error import mean_and_error, selection_errors

IS_MARKER = np.arange(P) < 100
LEVELS = [0.05, 1e-3, 1e-4]


class Study(NamedTuple):
    X: np.ndarray
    y: np.ndarray
    groups: np.ndarray | None
    strata: np.ndarray


def batches(
    rng: np.random.Generator, zeros: float = 0, replicates: bool = False
) -> Study:
    """Each batch has its own shift and scale for each feature."""
    y = np.concatenate([np.arange(50) < cases for cases in (10, 20, 30, 40)])
    strata = np.repeat(np.arange(4), 50)
    X, units = measure(rng, y, 1, 1, replicates)
    strata = strata[units]
    X = X * rng.lognormal(0, 0.5, (4, P))[strata] + rng.normal(size=(4, P))[strata]
    return Study(cut(X, zeros), y[units], units if replicates else None, strata)


def matched(
    rng: np.random.Generator,
    controls: list[int],
    zeros: float = 0,
    replicates: bool = False,
    is_log: bool = False,
) -> Study:
    """Twenty sets, each of one case and its controls, with noise that varies by set."""
    sizes = 1 + np.resize(controls, 20)
    y = np.concatenate([np.arange(size) == 0 for size in sizes])
    strata = np.repeat(np.arange(20), sizes)
    noise = 0.5 * rng.lognormal(0, 0.3, 20)[strata]
    X, units = measure(rng, y, noise, 0.85, replicates)
    strata = strata[units]
    X += 2 * rng.normal(size=(20, P))[strata]
    X = cut(np.exp(X) if is_log else X, zeros)
    return Study(X, y[units], units if replicates else None, strata)


def measure(
    rng: np.random.Generator,
    y: np.ndarray,
    noise: float | np.ndarray,
    shift: float,
    replicates: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Return rows and their units. Controls get 1 to 4 replicates, and cases 3 to 8."""
    units, noise = np.arange(len(y)), np.broadcast_to(noise, len(y))[:, None]
    X = noise * rng.normal(size=(len(y), P)) + shift * np.outer(y, IS_MARKER)
    if not replicates:
        return X, units
    units = np.repeat(units, rng.integers(1 + 2 * y, 5 + 4 * y))
    return X[units] + noise[units] * rng.normal(size=(len(units), P)), units


def cut(X: np.ndarray, zeros: float) -> np.ndarray:
    return np.maximum(X - np.quantile(X, zeros, axis=0), 0) if zeros else X


SETS = [1, 2, 3, 4]
SCENARIOS = {
    "batches": batches,
    "batches, 60% zeros": partial(batches, zeros=0.6),
    "batches, 60% zeros, replicates": partial(batches, zeros=0.6, replicates=True),
    "pairs": partial(matched, controls=[1]),
    "pairs, log-normal": partial(matched, controls=[1], is_log=True),
    "matched sets": partial(matched, controls=SETS),
    "matched sets, 80% zeros, replicates": partial(
        matched, controls=SETS, zeros=0.8, replicates=True
    ),
}


def run(
    simulate: Callable[..., Study], names: list[str], seed: int
) -> dict[str, list[float]]:
    """Return each method's FDR and power, and with strata its rates on noise."""
    warnings.simplefilter("ignore")  # empty selections, and rows left out
    X, y, groups, strata = simulate(np.random.default_rng(seed))
    results = {}
    for name in names:
        make = partial(SELECTORS[name], alpha=ALPHA, random_state=seed)
        fitted = make(min_pvalue=min(LEVELS)).fit(X, y, groups, strata)
        noise = fitted.pvalues_[~IS_MARKER & ~fitted.is_constant_]
        rates = [np.mean(noise <= level) / level for level in LEVELS]
        results[name] = [*selection_errors(fitted.get_support(), IS_MARKER), *rates]
        blind = make(min_pvalue=1).fit(X, y, groups).get_support()
        results[f"{name}, no strata"] = [*selection_errors(blind, IS_MARKER)]
    if len(y) == 2 * len(set(strata)):
        selected = with_by(stats.wilcoxon(X[y], X[~y]).pvalue)
        results["signed-rank, BY"] = [*selection_errors(selected, IS_MARKER)]
    return results


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--only", nargs="+", choices=SELECTORS, default=list(SELECTORS))
    options = parser.parse_args()
    rates = [f"noise at {level}, over {level}" for level in LEVELS]
    print_head("scenario", "method", "FDR", "power", *rates)
    for name, simulate in SCENARIOS.items():
        fits = Parallel(n_jobs=options.jobs)(
            delayed(run)(simulate, options.only, seed) for seed in range(options.runs)
        )
        for method in fits[0]:
            columns = zip(*(fit[method] for fit in fits), strict=True)
            print_row(name, method, *map(mean_and_error, columns))


if __name__ == "__main__":
    main()
