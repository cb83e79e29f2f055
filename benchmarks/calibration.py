"""Simulate the FDR and the power of our selectors and their peers, at α = 0.05."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from command_line import make_parser, print_head, print_row
from joblib import Parallel, delayed
from scipy import stats
from simulation_error import mean_and_error, selection_errors
from sklearn.feature_selection import SelectFdr, f_classif

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector

ALPHA, P, MARKERS = 0.05, 1000, 50
IS_MARKER = np.arange(P) < MARKERS
Y = np.repeat([0, 1], 100)  # rows are sorted by class, as files often are
PLANTED = np.outer(Y, IS_MARKER)

Rng = np.random.Generator
Data = tuple[np.ndarray, np.ndarray, np.ndarray | None]


def shift(rng: Rng) -> Data:
    return rng.normal(size=PLANTED.shape) + 0.7 * PLANTED, Y, None


def spread(rng: Rng) -> Data:
    return rng.normal(size=PLANTED.shape) * (1 + 1.2 * PLANTED), Y, None


def subpopulation(rng: Rng) -> Data:
    """A quarter of one class moves by four deviations."""
    moved = PLANTED * (rng.random(PLANTED.shape) < 0.25)
    return rng.normal(size=PLANTED.shape) + 4 * moved, Y, None


def correlated(rng: Rng) -> Data:
    """Twenty families of features, each with a correlation of 0.64."""
    factors = rng.normal(size=(len(Y), 20))[:, np.arange(P) % 20]
    return 0.8 * factors + 0.6 * rng.normal(size=PLANTED.shape) + 0.7 * PLANTED, Y, None


def heavy_tails(rng: Rng) -> Data:
    return rng.standard_cauchy(PLANTED.shape) + 1.2 * PLANTED, Y, None


def zeros(rng: Rng) -> Data:
    """Noise is 80% zeros."""
    return np.maximum(rng.normal(size=PLANTED.shape) + 0.8 * PLANTED - 0.84, 0), Y, None


def rare_events(rng: Rng) -> Data:
    """Counts with rates from 0.002 to 0.7, and a class of 20 rows in 400."""
    y = np.repeat([0, 1], [380, 20])
    rates = rng.permutation(np.geomspace(0.002, 0.7, P)) + 0.7 * np.outer(y, IS_MARKER)
    return rng.poisson(rates).astype(float), y, None


def replicates(rng: Rng) -> Data:
    """Sixty patients of 4 to 24 spectra, with a patient effect of 0.7."""
    groups = np.repeat(np.arange(60), rng.integers(4, 25, 60))
    X = rng.normal(size=(len(groups), P)) + 0.7 * rng.normal(size=(60, P))[groups]
    return X + np.outer(groups >= 30, IS_MARKER), groups >= 30, groups


SCENARIOS = [
    shift,
    spread,
    subpopulation,
    correlated,
    heavy_tails,
    zeros,
    rare_events,
    replicates,
]


def with_by(pvalues: np.ndarray) -> np.ndarray:
    pvalues = np.nan_to_num(pvalues, nan=1)  # constant columns
    return stats.false_discovery_control(pvalues, method="by") <= ALPHA


def run(scenario: Callable[[Rng], Data], seed: int) -> dict[str, tuple[float, float]]:
    warnings.simplefilter("ignore")  # empty selections, and peers on constant columns
    X, y, groups = scenario(np.random.default_rng(seed))
    xi = partial(SubsampledXiSelector, alpha=ALPHA, random_state=seed, min_pvalue=1)
    auc = partial(SubsampledAUCSelector, alpha=ALPHA, random_state=seed, min_pvalue=1)
    masks = {
        "ξ": xi().fit(X, y, groups).get_support(),
        "plain ξ": xi(subsample_size=None).fit(X, y, groups).get_support(),
        "AUC": auc().fit(X, y, groups).get_support(),
        "AUC, BH": auc(fdr_method="bh").fit(X, y, groups).get_support(),
        "F, BH": SelectFdr(f_classif, alpha=ALPHA).fit(X, y).get_support(),
        "Mann–Whitney, BY": with_by(stats.mannwhitneyu(X[y == 0], X[y == 1]).pvalue),
        "SciPy's ξ, BY": with_by(stats.chatterjeexi(X, y[:, None] * 1.0).pvalue),
    }
    return {name: selection_errors(mask, IS_MARKER) for name, mask in masks.items()}


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--runs", type=int, default=100)
    runs = parser.parse_args().runs
    results = {
        scenario.__name__.replace("_", " "): Parallel(n_jobs=-1)(
            delayed(run)(scenario, seed) for seed in range(runs)
        )
        for scenario in SCENARIOS
    }
    methods = list(results["shift"][0])
    for index, measure in enumerate(["FDR", "power"]):
        print_head(measure, *methods)
        for name, fits in results.items():
            cells = [mean_and_error([fit[m][index] for fit in fits]) for m in methods]
            print_row(name, *cells)


if __name__ == "__main__":
    main()
