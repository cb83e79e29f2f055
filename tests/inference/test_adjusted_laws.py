"""The adjusted test's laws and tails, against dense sums and exact counts."""

from itertools import combinations, product

import naive
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import expit

from skstablefs._design.covariates import UnitCovariates
from skstablefs._inference.adjusted.basis import build_basis
from skstablefs._inference.adjusted.logistic import Logistic
from skstablefs._inference.adjusted.outcomes import class_test, survival_test
from skstablefs._inference.adjusted.risk_sets import RiskSets
from skstablefs._inference.adjusted.runs import Runs

STRATA = np.repeat([0, 1, 2], [6, 6, 9])
POINTS = np.array([0.3, 4.0])


def covariates(n, *numbers):
    return UnitCovariates(
        np.column_stack([np.empty((n, 0)), *numbers]), np.empty((n, 0))
    )


def test_running_sums_keep_small_values_after_large_ones():
    runs, values = Runs.of(np.array([0, 0, 1, 1, 2])), np.array([1e30, 1e30, 1, 2, 4])
    assert runs.running_sums(values).tolist() == [1e30, 2e30, 1, 3, 4]
    assert runs.running_sums(values, backward=True).tolist() == [2e30, 1e30, 3, 2, 4]


def test_risk_sets_match_their_dense_form():
    rng = np.random.default_rng(0)
    times = -np.concatenate([np.sort(rng.integers(0, 5, n)) for n in (6, 6, 9)])
    is_event, effects = np.arange(21) % 3 > 0, rng.normal(size=21)
    is_event = is_event[np.lexsort((is_event, -times, STRATA))]
    law = RiskSets.build(is_event, times, STRATA).given(effects)
    chances = naive.risk_set_chances(is_event, times, STRATA, effects)
    rows = law.strata.centred(rng.normal(size=(2, 21)), law.weights)

    assert_allclose(law.residuals, is_event - chances.sum(axis=0))
    covariance = np.diag(chances.sum(axis=0)) - chances.T @ chances
    assert_allclose(law.covariance_times(rows), rows @ covariance, atol=1e-12)

    def generating(s):
        return np.log(np.exp(rows * s[:, None]) @ chances.T).sum(axis=1)

    assert_cumulants(law.cumulants(rows, POINTS), generating)


def test_the_logistic_law_matches_its_definition():
    rng = np.random.default_rng(0)
    is_case, effects = np.arange(21) % 3 > 0, 3 * rng.normal(size=21)
    law = Logistic.build(is_case, STRATA).given(effects)
    assert_allclose(np.bincount(STRATA, law.residuals), 0, atol=1e-12)
    assert_allclose(
        law.strata.centred(law.log_odds - effects, np.ones(21)), 0, atol=1e-12
    )
    rows, chances = rng.normal(size=(2, 21)), expit(law.log_odds)

    def generating(s):
        terms = np.log(1 - chances + chances * np.exp(rows * s[:, None]))
        return terms.sum(axis=1) - s * (rows @ chances)

    assert_cumulants(law.cumulants(rows, POINTS), generating)


def assert_cumulants(found, generating, step=1e-3):
    below, at, above = (generating(POINTS + shift) for shift in (-step, 0, step))
    assert_allclose(found.value, at)
    assert_allclose(found.slope, (above - below) / (2 * step), rtol=1e-5)
    assert_allclose(found.curvature, (above - 2 * at + below) / step**2, rtol=1e-4)


def assert_near_exact(found):
    """The columns are all the equally likely outcomes, so counts give the truth."""
    sizes = np.sort(np.abs(found.z))
    exact = 1 - np.searchsorted(sizes, np.abs(found.z) - 1e-9) / len(sizes)
    ratios = found.pvalues / exact
    assert ratios[exact > 0.002].min() > 0.8
    assert ratios[exact > 0.002].max() < 1.2
    # Among the last few outcomes, a smooth tail lies between two steps of the true one.
    assert ratios.min() > 0.45
    assert found.pvalues.min() >= exact.min() * (1 - 1e-9)


def test_tails_are_near_those_of_all_shuffles():
    picks = [[*c, *sorted(set(range(16)) - set(c))] for c in combinations(range(16), 8)]
    test = class_test(np.arange(16) < 8, np.zeros(16, int), covariates(16))
    assert_near_exact(test.test(np.transpose(picks)))


def test_tails_are_near_those_of_all_swaps():
    pairs = np.random.default_rng(0).normal(size=(13, 2))
    swaps = np.array(list(product((0, 1), repeat=13))).T
    X = np.vstack([np.take_along_axis(pairs, x, axis=1) for x in (swaps, 1 - swaps)])
    test = class_test(np.arange(26) < 13, np.arange(26) % 13, covariates(26))
    assert_near_exact(test.test(X))


def test_a_feature_of_two_values_is_at_most_four_times_too_bold():
    counts, ranks = np.array([6, 7, 8]), np.arange(8)[:, None]
    X = np.vstack([ranks < counts, ranks < 8 - counts])
    test = class_test(np.arange(16) < 8, np.zeros(16, int), covariates(16))
    fishers = 2 * stats.hypergeom.sf(counts - 1, 16, 8, 8)
    assert np.all(4 * test.test(X).pvalues >= fishers)


def test_a_perfect_marker_gets_the_chance_of_separation():
    test = class_test(np.arange(12) < 6, np.zeros(12, int), covariates(12))
    assert_allclose(test.test(np.arange(12)[:, None] < 6).pvalues, 2 / 924)


def test_a_yes_or_no_feature_gets_the_log_rank_statistic():
    rng = np.random.default_rng(0)
    has, times = rng.random(80) < 0.4, rng.exponential(size=80)
    is_event = rng.random(80) < 0.7
    samples = (
        stats.CensoredData.right_censored(times[own], ~is_event[own])
        for own in (has, ~has)
    )
    test = survival_test(is_event, times, np.zeros(80, int), covariates(80))
    assert_allclose(test.test(has[:, None]).z, stats.logrank(*samples).statistic)


def test_a_set_of_one_control_mirrors_a_set_of_one_case():
    rng = np.random.default_rng(0)
    X, age = rng.normal(size=(90, 200)), covariates(90, rng.normal(size=90))
    is_first, sets = np.arange(90) % 3 == 0, np.arange(90) // 3
    one, other = (class_test(x, sets, age).test(X) for x in (is_first, ~is_first))
    assert_allclose(one.z, -other.z)
    assert_allclose(one.pvalues, other.pvalues, rtol=1e-6)


@pytest.mark.parametrize(("n", "count"), [(10, 1), (40, 2), (100, 3), (400, 5)])
def test_a_spline_grows_with_the_units_whatever_their_strata(n, count):
    age = covariates(n, 1e200 * np.random.default_rng(0).normal(size=n))
    for strata in (np.zeros(n, int), np.arange(n) // 5):
        basis = build_basis(age, strata)
        assert_allclose(basis @ basis.T / n, np.eye(count), atol=1e-9)


def test_a_covariate_that_the_strata_give_costs_nothing():
    assert not len(build_basis(covariates(21, 0.1 * STRATA), STRATA))
