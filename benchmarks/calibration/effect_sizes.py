"""Simulate how often marker_table's intervals miss, and the error rate of min_auc."""

import warnings
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy import stats

from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.fits import AUC, SELECTORS
from benchmarks.simulations.simulation_error import mean_and_error, selection_errors
from skstablefs import marker_table

# Each kind of feature: the shift and the spread of class 1, where class 0 has 0 and 1.
KINDS = np.array([*product([0, 0.75, -1.5, 3], [1, 1 / 3, 3])])
# Seven features in ten are pure noise.
KIND_OF_FEATURE = np.repeat(np.arange(len(KINDS)), [385] + [15] * (len(KINDS) - 1))


@dataclass(frozen=True)
class Scenario:
    """Each stratum has these units of classes 1 and 0, and each unit these rows."""

    counts: tuple[int, int] = (15, 150)
    n_strata: int = 1
    n_rows: int = 1
    has_zeros: bool = False

    def measure(
        self, rng: np.random.Generator, labels: np.ndarray, kinds: np.ndarray
    ) -> np.ndarray:
        """Return (units, rows, features), before any batch effect."""
        shape = (len(labels), self.n_rows, len(kinds))
        noise = rng.normal(size=shape)
        if self.n_rows > 1:
            noise = (noise + rng.normal(size=shape)[:, :1]) / np.sqrt(2)
        X = np.where(labels[:, None, None], kinds[:, 0] + kinds[:, 1] * noise, noise)
        return np.maximum(X, 0) if self.has_zeros else X

    def simulate(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, dict]:
        labels = np.tile(np.repeat([1, 0], self.counts), self.n_strata)
        X = np.vstack(self.measure(rng, labels, KINDS[KIND_OF_FEATURE]))
        groups = np.repeat(np.arange(len(labels)), self.n_rows)
        strata = groups // sum(self.counts)
        if self.n_strata > 1:
            X += 2 * rng.normal(size=(self.n_strata, X.shape[1]))[strata]
        design = {
            "groups": groups if self.n_rows > 1 else None,
            "strata": strata if self.n_strata > 1 else None,
        }
        return X, labels[groups], design


@cache
def true_aucs(scenario: Scenario, n_units: int) -> np.ndarray:
    """Return each feature's AUC over many units, by SciPy alone."""
    labels = np.arange(n_units) < n_units * scenario.counts[0] / sum(scenario.counts)
    X = np.vstack(scenario.measure(np.random.default_rng(2**31), labels, KINDS))
    means = stats.rankdata(X, axis=0).reshape(n_units, -1, len(KINDS)).mean(axis=1)
    wins = stats.mannwhitneyu(means[labels], means[~labels]).statistic
    return (wins / labels.sum() / (~labels).sum())[KIND_OF_FEATURE]


SCENARIOS = {
    "15 against 150": Scenario(),
    "half the values zero": Scenario(has_zeros=True),
    "groups of 4 rows": Scenario(n_rows=4),
    "5 strata": Scenario((4, 30), n_strata=5),
    "40 sets of 1 against 4": Scenario((1, 4), n_strata=40),
    "40 pairs": Scenario((1, 1), n_strata=40),
}


def share_missed(
    selector: object, scenario: Scenario, seed: int, n_units: int
) -> float:
    """Return the share of the selected features whose interval misses their AUC."""
    X, y, design = scenario.simulate(np.random.default_rng(seed))
    table = marker_table(selector.fit(X, y, **design), X, y, **design)
    truth = true_aucs(scenario, n_units)
    is_missed = (truth < table["ci_low"]) | (truth > table["ci_high"])
    return np.sum(is_missed & table["selected"]) / max(table["selected"].sum(), 1)


def with_aucs(
    aucs: np.ndarray, counts: tuple[int, int], seed: int, spread: float = 1
) -> tuple[np.ndarray, np.ndarray]:
    """Return normal features with these AUCs, and ``spread`` in class 1."""
    y = np.repeat([1, 0], counts)
    X = np.random.default_rng(seed).normal(size=(len(y), len(aucs)))
    X[y == 1] = spread * X[y == 1] + np.hypot(1, spread) * stats.norm.ppf(aucs)
    return X, y


AT_THE_LIMIT = np.repeat([0.76, 0.24, 0.7, 0.3, 0.6, 0.5], [10, 10, 100, 100, 50, 30])
ALL_AT_THE_LIMIT = np.repeat([0.95, 0.7, 0.3], [1, 150, 150])
LIMITS = {
    "4,000 rows; 20 of 0.76 or 0.24, 200 at the limit": (AT_THE_LIMIT, (2000, 2000), 1),
    "4,000 rows; one of 0.9, 900 of 0.6": (
        np.repeat([0.9, 0.6], [1, 900]),
        (2000, 2000),
        1,
    ),
    "30 wide rows against 300; one of 0.95, 300 at the limit": (
        ALL_AT_THE_LIMIT,
        (30, 300),
        3,
    ),
}


def errors_beyond(
    aucs: np.ndarray, counts: tuple[int, int], spread: float, seed: int
) -> list[float]:
    """Return the FDR and power of min_auc=0.7, and the FDR of a filter at 0.7."""
    X, y = with_aucs(aucs, counts, seed, spread)
    is_marker = np.abs(aucs - 0.5) > 0.21
    selected = AUC(min_auc=0.7, random_state=seed).fit(X, y).get_support()
    plain = AUC(subsample_size=None, random_state=seed).fit(X, y)
    filtered = plain.get_support() & (plain.scores_ > 0.7)
    return [
        *selection_errors(selected, is_marker),
        selection_errors(filtered, is_marker)[0],
    ]


def size_at_the_limit(seed: int) -> float:
    """Return the share with p ≤ 0.001, over 0.001, for a small class that is wide."""
    X, y = with_aucs(np.full(2000, 0.7), (10, 100), seed, spread=3)
    fitted = AUC(min_auc=0.7, subsample_size=None, random_state=seed).fit(X, y)
    return np.mean(fitted.pvalues_ <= 0.001) / 0.001


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--runs", type=int, default=100)
    seeds = range(parser.parse_args().runs)
    warnings.simplefilter("ignore")  # empty selections
    print_head("intervals of selected features that miss", *SELECTORS)
    for name, scenario in SCENARIOS.items():
        missed = [
            [
                share_missed(make(min_pvalue=1, random_state=s), scenario, s, 400_000)
                for s in seeds
            ]
            for make in SELECTORS.values()
        ]
        print_row(name, *map(mean_and_error, missed))
    print_head("min_auc=0.7", "FDR", "power", "FDR of a filter instead")
    for name, case in LIMITS.items():
        results = np.transpose([errors_beyond(*case, seed) for seed in seeds])
        print_row(name, *map(mean_and_error, results))
    print_head("min_auc=0.7, with every AUC at 0.7", "size at 0.001")
    sizes = [size_at_the_limit(seed) for seed in seeds]
    print_row("10 wide rows against 100", mean_and_error(sizes, 2))


if __name__ == "__main__":
    main()
