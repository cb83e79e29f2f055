"""Simulate the level and the power with a numeric target, beside two linear tests."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from joblib import Parallel, delayed
from scipy import stats
from sklearn.feature_selection import f_regression

from benchmarks.calibration.fdr import IS_MARKER, P, with_by
from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.simulations.simulation_error import mean_and_error, selection_errors
from skstablefs import omnibus_regression, xi_regression

N, THRESHOLDS = 200, [0.05, 1e-3, 1e-4]
OURS = {"omnibus": omnibus_regression, "ξ": xi_regression}

Rng = np.random.Generator
Study = tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]


def spearman(X: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Its usual p-value is that of a regression on the ranks."""
    return f_regression(stats.rankdata(X, axis=0), stats.rankdata(y))


# The mean of y at a marker's value, which lies between −1 and 1, and noise of sd 1.
SHAPES: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "line": lambda x, noise: 0.6 * x + noise,
    "U": lambda x, noise: 1.4 * x**2 + noise,
    "two waves": lambda x, noise: 0.8 * np.sin(2 * np.pi * x) + noise,
    "four waves": lambda x, noise: 1.3 * np.sin(4 * np.pi * x) + noise,
    "fan": lambda x, noise: np.exp(0.65 * x) * noise,
}


def markers(rng: Rng, shape: str) -> tuple[np.ndarray, np.ndarray]:
    """Draw each marker with a y of its own, and sort it so that all share y's ranks."""
    X = rng.uniform(-1, 1, (N, P))
    targets = SHAPES[shape](X, rng.normal(size=X.shape))
    X[:, IS_MARKER] = np.take_along_axis(X, targets.argsort(axis=0), 0)[:, IS_MARKER]
    return X, np.sort(targets[:, 0])


def power(shape: str, seed: int) -> dict[str, tuple[float, float]]:
    X, y = markers(np.random.default_rng(seed), shape)
    options = {"random_state": seed, "min_pvalue": 1}
    tests = {name: partial(test, **options) for name, test in OURS.items()} | {
        "plain ξ": partial(xi_regression, subsample_size=None, **options),
        "f_regression": f_regression,
        "Spearman": spearman,
    }
    return {
        name: selection_errors(with_by(test(X, y)[1]), IS_MARKER)
        for name, test in tests.items()
    }


def ties(rng: Rng) -> Study:
    """Counts on both sides, with the rows sorted by y."""
    return rng.poisson(np.geomspace(0.1, 10, P), (N, P)), np.sort(rng.poisson(1, N)), {}


def batches(rng: Rng) -> Study:
    """Four batches shift both y and each feature, half of which are mostly zeros."""
    strata = np.arange(N) % 4
    X = rng.normal(size=(N, P)) + rng.normal(size=(4, P))[strata]
    X[:, ::2] = np.maximum(X[:, ::2], 0.5)
    return X, rng.normal(size=N) + strata, {"strata": strata}


def growing_groups(rng: Rng, count: int) -> Study:
    """A group has 1 row at the lowest y, and about 20 at the highest."""
    y = rng.random(count)
    groups = np.repeat(np.arange(count), 1 + rng.poisson(19 * y**2))
    X = rng.normal(size=(len(groups), P))
    X[:, ::2] = np.maximum(X[:, ::2], 1)
    return X, y[groups], {"groups": groups}


def small_low_groups(rng: Rng) -> Study:
    """Rows are sorted by y. The lowest 5% of the groups have 1, and the others 5."""
    groups = np.repeat(np.arange(1000), np.where(np.arange(1000) < 50, 1, 5))
    X = np.maximum(rng.standard_normal((len(groups), P), np.float32), 0.84)
    return X, groups / 1000, {"groups": groups}


def visits(rng: Rng) -> Study:
    """Each of 50 patients has an effect of their own on both y and each feature."""
    groups = np.arange(N) // 4
    X = rng.normal(size=(N, P)) + 2 * rng.normal(size=(50, P))[groups]
    y = rng.normal(size=N) + 2 * rng.normal(size=50)[groups]
    return X, y, {"groups": groups, "strata": groups}


NOISE: dict[str, Callable[[Rng], Study]] = {
    "ties": ties,
    "batches": batches,
    "visits": visits,
    "30 growing groups": partial(growing_groups, count=30),
    "200 growing groups": partial(growing_groups, count=200),
    "1,000 groups, the lowest small": small_low_groups,
}


def sizes(name: str, seed: int) -> list[float]:
    """Return each test's share of noise below each threshold, over that threshold."""
    warnings.simplefilter("ignore")  # rows left out, and ξ without floors
    X, y, design = NOISE[name](np.random.default_rng(seed))
    options = {"random_state": seed, "min_pvalue": min(THRESHOLDS)} | design
    pvalues = [test(X, y, **options)[1] for test in OURS.values()]
    return [np.mean(each <= t) / t for each in pvalues for t in THRESHOLDS]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--sizes-only", action="store_true")
    options = parser.parse_args()
    parallel, seeds = Parallel(n_jobs=options.jobs), range(options.runs)
    print_head("size", *(f"{name} at {t}" for name in OURS for t in THRESHOLDS))
    for name in NOISE:
        runs = parallel(delayed(sizes)(name, seed) for seed in seeds)
        print_row(name, *(mean_and_error(each, 2) for each in np.transpose(runs)))
    if options.sizes_only:
        return
    print_head("shape", "method", "FDR", "power")
    for shape in SHAPES:
        fits = parallel(delayed(power)(shape, seed) for seed in seeds)
        for method in fits[0]:
            columns = np.transpose([fit[method] for fit in fits])
            print_row(shape, method, *map(mean_and_error, columns))


if __name__ == "__main__":
    main()
