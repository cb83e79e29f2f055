"""Seeded simulations of levels, false discovery rates and power.

Columns share their subsamples and their null table, so only whole fits are
independent. Each bound is the standard error over those.
"""

import numpy as np
import pytest
from helpers import assert_mean_at_most, errors_and_power, fit, margin
from scipy import stats

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector

LEVELS = np.array([0.01, 0.05, 0.2])
DESIGNS = {"drawn": {"n_subsamples": 40}, "whole": {"subsample_size": None}}


def sorted_labels(*sizes):
    return np.repeat(np.arange(len(sizes)), sizes)


def gaussian(rng, y, p):
    return rng.normal(size=(len(y), p))


def correlated(rng, y, p):
    factors = rng.normal(size=(len(y), 10))
    return 0.8 * factors[:, np.arange(p) % 10] + 0.6 * gaussian(rng, y, p)


def mostly_zeros(rng, y, p):
    return np.maximum(gaussian(rng, y, p) - stats.norm.ppf(0.8), 0)


def rare_events(rng, y, p):
    return rng.poisson(np.geomspace(0.002, 0.7, p), size=(len(y), p))


def rare_dips(rng, y, p):
    return -rare_events(rng, y, p)


SCENARIOS = {
    "balanced": (gaussian, sorted_labels(40, 40)),
    "correlated": (correlated, sorted_labels(40, 40)),
    "unbalanced": (gaussian, sorted_labels(85, 15)),
    "three classes": (gaussian, sorted_labels(40, 25, 15)),
    "zeros": (mostly_zeros, sorted_labels(40, 40)),
    "rare events": (rare_events, sorted_labels(190, 10)),
    "rare dips": (rare_dips, sorted_labels(190, 10)),
}


def rejection_rates(selector, scenario, seeds, **parameters):
    simulate, y = SCENARIOS[scenario]
    rates = []
    for seed in range(seeds):
        X = simulate(np.random.default_rng(seed), y, 100)
        X = X[:, np.ptp(X, axis=0) > 0]  # constant columns would dilute the rate
        pvalues = fit(selector, X, y, random_state=seed, **parameters).pvalues_
        rates.append(np.mean(pvalues[:, None] <= LEVELS, axis=0))
    return rates


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_null_pvalues_hold_their_level(selector, scenario, design):
    rates = rejection_rates(
        selector, scenario, 150, n_permutations=199, **DESIGNS[design]
    )
    assert_mean_at_most(rates, LEVELS)


@pytest.mark.slow
@pytest.mark.parametrize("scenario", ["zeros", "rare events", "rare dips"])
def test_auto_pvalues_hold_their_level_on_ties(selector, scenario):
    rates = rejection_rates(selector, scenario, 100, n_subsamples=10)
    assert_mean_at_most(rates, LEVELS)


@pytest.mark.parametrize(
    "parameters",
    [
        {"n_subsamples": 40, "n_permutations": 199},
        {"n_subsamples": 40},
        {"n_subsamples": "all", "n_permutations": 199},
    ],
    ids=["fixed", "auto", "complete"],
)
def test_untied_pvalues_are_not_conservative_either(selector, parameters):
    rates = rejection_rates(selector, "balanced", 60, **parameters)
    assert np.all(np.abs(np.mean(rates, axis=0) - LEVELS) <= margin(rates))


@pytest.mark.slow
@pytest.mark.parametrize("draws", [2000, "auto"])
@pytest.mark.parametrize("scenario", SCENARIOS)
# Among a few dozen zero-heavy columns, ten markers that all rise can look like depth.
@pytest.mark.filterwarnings("ignore:The classes seem to differ in depth")
def test_false_discovery_rate_and_power(selector, scenario, draws):
    simulate, y = SCENARIOS[scenario]
    results = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        X = simulate(rng, y, 100).astype(float)
        sign = -1 if scenario == "rare dips" else 1
        X[y == 1, :10] += sign * rng.normal(2.5, 0.5, (np.sum(y == 1), 10))
        options = {"n_subsamples": 100, "n_permutations": draws, "alpha": 0.15}
        fitted = fit(selector, X, y, random_state=seed, **options)
        results.append(errors_and_power(fitted.get_support(), 10))
    errors, power = np.transpose(results)
    assert_mean_at_most(errors, 0.15)
    assert power.mean() > 0.8


def test_xi_finds_a_change_of_spread_that_auc_misses():
    y = sorted_labels(100, 100)
    X = gaussian(np.random.default_rng(0), y, 200)
    X[100:, :20] *= 4
    assert fit(SubsampledXiSelector, X, y).get_support()[:20].mean() > 0.9
    assert fit(SubsampledAUCSelector, X, y).get_support()[:20].mean() < 0.1


def test_floors_recover_sparse_markers(selector, real_data):
    data = real_data("basehock")
    assert fit(selector, data["X"], data["y"]).get_support().sum() >= 500
