"""Simulate the FDR and the power of our selectors and their peers, at α = 0.05."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from joblib import Parallel, delayed
from scipy import stats
from sklearn.feature_selection import SelectFdr

from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.simulations.simulation_error import mean_and_error, selection_errors
from skstablefs import OmnibusSelector, SubsampledAUCSelector, SubsampledXiSelector

ALPHA, P, MARKERS = 0.05, 1000, 50
IS_MARKER = np.arange(P) < MARKERS
Y = np.repeat([0, 1], 100)  # rows are sorted by class, as files often are
PLANTED = np.outer(Y, IS_MARKER)

Rng = np.random.Generator
Data = tuple[np.ndarray, np.ndarray, np.ndarray | None]
Method = Callable[[Data, int], np.ndarray]  # from the data and a seed to a mask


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


def counts(rng: Rng) -> Data:
    """Negative binomial, with means from 0.3 to 30 that double in the markers."""
    means = rng.permutation(np.geomspace(0.3, 30, P)) * (1 + PLANTED)
    return rng.negative_binomial(2, 2 / (2 + means)).astype(float), Y, None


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


SCENARIOS = {
    scenario.__name__.replace("_", " "): scenario
    for scenario in (
        shift,
        spread,
        subpopulation,
        correlated,
        heavy_tails,
        zeros,
        counts,
        rare_events,
        replicates,
    )
}


def with_by(pvalues: np.ndarray) -> np.ndarray:
    pvalues = np.nan_to_num(pvalues, nan=1)  # constant columns
    return stats.false_discovery_control(pvalues, method="by") <= ALPHA


def anderson_darling(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return p-values from SciPy's statistic. Its own stop at 0.001, short of BY.

    For two samples, A² tends to Σ χ² / (j (j + 1)) over j ≥ 1, with a mean of 1 and a
    variance of 2 (π² − 9) / 3. Its far tail is √3 times that of its first term.
    """
    standardised = np.array(
        [
            stats.anderson_ksamp([x[y == 0], x[y == 1]]).statistic if np.ptp(x) else -1
            for x in X.T
        ]
    )
    squares = 1 + standardised * np.sqrt(2 * (np.pi**2 - 9) / 3)
    return np.minimum(np.sqrt(3) * stats.chi2.sf(2 * squares, 1), 1)


def ours(selector: type, **parameters: object) -> Method:
    make = partial(selector, alpha=ALPHA, min_pvalue=1, **parameters)
    return lambda data, seed: make(random_state=seed).fit(*data).get_support()


def peer(test: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Method:
    return lambda data, seed: with_by(test(*data[:2]))


METHODS: dict[str, Method] = {
    "omnibus": ours(OmnibusSelector),
    "ξ": ours(SubsampledXiSelector),
    "plain ξ": ours(SubsampledXiSelector, subsample_size=None),
    "AUC": ours(SubsampledAUCSelector),
    "AUC, BH": ours(SubsampledAUCSelector, fdr_method="bh"),
    "F, BH": lambda data, _: SelectFdr(alpha=ALPHA).fit(*data[:2]).get_support(),
    "Mann–Whitney": peer(lambda X, y: stats.mannwhitneyu(X[y == 0], X[y == 1]).pvalue),
    "Anderson–Darling": peer(anderson_darling),
    "SciPy's ξ": peer(lambda X, y: stats.chatterjeexi(X, y[:, None] * 1.0).pvalue),
}


def run(scenario: str, methods: list[str], seed: int) -> list[tuple[float, float]]:
    warnings.simplefilter("ignore")  # empty selections, and peers on constant columns
    data = SCENARIOS[scenario](np.random.default_rng(seed))
    return [selection_errors(METHODS[name](data, seed), IS_MARKER) for name in methods]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--only", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    options = parser.parse_args()
    results = {
        name: Parallel(n_jobs=options.jobs)(
            delayed(run)(name, options.methods, seed) for seed in range(options.runs)
        )
        for name in options.only
    }
    for index, measure in enumerate(["FDR", "power"]):
        print_head(measure, *options.methods)
        for name, fits in results.items():
            print_row(name, *map(mean_and_error, np.array(fits)[..., index].T))


if __name__ == "__main__":
    main()
