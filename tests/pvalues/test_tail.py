"""Small p-values against exact laws, and what their depth may change.

One subsample of all rows has the whole sample's law, but is not known to have it. So
it takes permutations and chains, whose answer can be checked at any depth.
"""

from itertools import pairwise, product
from math import comb, perm

import numpy as np
import pytest
from helpers import assert_mean_at_most, fit, make_data, margin
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from benchmarks.calibration.tail import LISTED, WALKED, Case
from benchmarks.simulations.omnibus_laws import listed_law
from skstablefs import SubsampledAUCSelector, SubsampledXiSelector, jump_distribution


def with_jumps(n0, n1, jumps):
    """A column along which labels sorted by class change that often."""
    runs = (jumps // 2 + 1, (jumps + 1) // 2)
    own = [np.arange(n) % k for n, k in zip((n0, n1), runs, strict=True)]
    return np.concatenate([2 * own[0], 2 * own[1] + 1]) + np.linspace(0, 0.5, n0 + n1)


def reported(selector, X, sizes, seeds):
    y = np.repeat([0, 1], sizes)
    options = {"subsample_size": 1.0, "n_subsamples": 1, "min_pvalue": 1e-20}
    return np.array(
        [fit(selector, X, y, random_state=s, **options).pvalues_ for s in range(seeds)]
    )


def xi_tail(sizes, jumps, seeds):
    X = np.column_stack([with_jumps(*sizes, each) for each in jumps])
    truth = jump_distribution(*sizes).cdf(jumps)
    return truth, reported(SubsampledXiSelector, X, sizes, seeds)


def auc_tail(sizes, shifts, seeds):
    y = np.repeat([0, 1], sizes)
    X = np.random.default_rng(0).normal(size=(len(y), 1)) + np.outer(y, shifts)
    truth = stats.mannwhitneyu(X[y == 0], X[y == 1], method="exact").pvalue
    return truth, reported(SubsampledAUCSelector, X, sizes, seeds)


@pytest.mark.parametrize(
    ("tail", "sizes", "columns"),
    [(xi_tail, (50, 50), [34, 26, 22, 16]), (auc_tail, (45, 45), [0.5, 0.9, 1.1, 1.6])],
    ids=["xi", "auc"],
)
def test_the_margin_covers_the_error_and_little_more(tail, sizes, columns):
    truth, pvalues = tail(sizes, columns, 30)
    assert truth[0] > 1e-4
    assert truth[-1] < 1e-10
    shares = truth / pvalues
    assert_mean_at_most(shares, 1)
    assert shares[:, -1].mean() + margin(shares[:, -1]) < 1
    assert np.all(np.median(1 / shares, axis=0)[truth > 1e-8] < 3)


def test_no_pvalue_passes_that_of_perfect_separation():
    truth, pvalues = xi_tail((15, 15), [1, 2, 3, 4], 30)
    assert_allclose(truth[0], 2 / comb(30, 15))
    assert pvalues.min() >= truth[0] * (1 - 1e-9)
    assert_mean_at_most(truth / pvalues, 1)


@pytest.mark.slow
def test_chains_keep_moving_deep_in_the_tail_of_a_small_class():
    """Chains that stall are now and then far too bold, and mostly far too timid."""
    truth, pvalues = xi_tail((380, 20), [12], 12)
    assert 1e-20 < truth[0] < 1e-15
    assert np.all((truth < pvalues) & (pvalues < 300 * truth))


@pytest.mark.slow
def test_chains_follow_the_classes_shares_above_a_floor():
    """Deep in this tail, one class takes over the rows above the floor."""
    case = Case("ξ", (100, 100), above_floor=71)
    values, tails = case.truth(0)
    place = np.abs(np.log(tails / 1e-18)).argmin()
    shares = [tails[place] / case.reported(values[[place]], s)[0] for s in range(8)]
    assert np.mean(shares) < 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "depth"),
    [(LISTED[1], 1e-6), (WALKED[1], 1e-8)],
    ids=str,
)
def test_the_omnibus_mixes_with_a_small_class(case, depth):
    """With the moves that equal classes need, the estimates scatter twice as much."""
    values, tails = case.truth(0)
    place = np.abs(np.log(tails / depth)).argmin()
    shares = [tails[place] / case.reported(values[[place]], s)[0] for s in range(30)]
    assert np.mean(shares) + margin(shares) < 1
    assert np.median(shares) > 0.25


def test_the_tail_of_the_omnibus_matches_its_listed_law():
    case = Case("omnibus", (60, 60), above_floor=18)
    values, tails = listed_law(case.sizes, case.height)
    places = [np.abs(np.log(tails / depth)).argmin() for depth in (1e-3, 1e-5)]
    shares = [tails[places] / case.reported(values[places], s) for s in range(30)]
    assert_mean_at_most(shares, 1)
    assert np.all(np.median(shares, axis=0) > 0.5)


def test_a_coarse_tail_is_neither_underrated_nor_given_up():
    """Few rows lie above the floor, so each rare one among them is a large step."""
    y, x = np.arange(2000) < 20, np.zeros((2000, 1))
    x[[0, 1, 2, 100, 101], 0] = [5, 4, 3, 2, 1]
    options = {"subsample_size": None, "min_pvalue": 1e-7}
    fits = [
        fit(SubsampledXiSelector, x, y, random_state=seed, **options)
        for seed in range(20)
    ]
    # Five rows lie above the floor, so their 32 labellings give the exact law.
    labellings, chances = list(product([False, True], repeat=5)), []
    X = np.zeros((2000, 32))
    for column, labels in zip(X.T, labellings, strict=True):
        column[np.where(labels, 0, 100) + np.arange(5)] = [5, 4, 3, 2, 1]
        chances.append(perm(20, sum(labels)) * perm(1980, 5 - sum(labels)))
    scores = fit(SubsampledXiSelector, X, y, **options).scores_
    truth = np.dot(chances, scores > fits[0].scores_ - 1e-12) / perm(2000, 5)
    shares = np.array([truth / each.pvalues_[0] for each in fits])
    assert truth < 1e-6
    assert np.all((shares > 0.02) & (shares < 5))
    assert_mean_at_most(shares, 1)


@pytest.fixture
def graded():
    """Markers from faint to perfect, some of them above a floor."""
    X, y = make_data(100, 120, markers=0)
    X[y == 1, :24] += np.tile(np.linspace(0.5, 4, 12), 2)
    X[:, 12:24] = np.maximum(X[:, 12:24], np.median(X[:, 12:24], axis=0))
    return X, y


def test_depth_changes_no_selection_and_raises_no_pvalue(selector, graded):
    fits = [
        fit(selector, *graded, n_subsamples=50, min_pvalue=depth)
        for depth in (1, 1e-7, 1e-12, 1e-20)
    ]
    for shallow, deep in pairwise(fits):
        assert_array_equal(shallow.get_support(), deep.get_support())
        assert shallow.n_permutations_ < deep.n_permutations_
        assert np.all(deep.pvalues_ <= shallow.pvalues_)
        is_final = ~shallow.pvalue_is_bound_
        assert_array_equal(deep.pvalues_[is_final], shallow.pvalues_[is_final])
    for fitted in fits:
        assert np.all(fitted.pvalues_[fitted.pvalue_is_bound_] <= fitted.min_pvalue)
        by_score = np.argsort(fitted.scores_[:12])
        assert np.all(np.diff(fitted.pvalues_[by_score]) <= 0)
    assert fits[-1].pvalues_.min() == 1e-20


def test_the_default_settles_qvalues_down_to_a_thousandth(selector, graded):
    default, deep = (
        fit(selector, *graded, n_subsamples=50, min_pvalue=depth).qvalues_
        for depth in (None, 1e-20)
    )
    for level in np.geomspace(0.001, 0.9, 40):
        assert_array_equal(default <= level, deep <= level)


def test_features_at_the_bound_rank_by_their_scores(selector, graded):
    fitted = fit(selector, *graded, n_subsamples=50)
    bound = np.flatnonzero(fitted.pvalue_is_bound_)
    assert bound.min() < 12 <= bound.max()  # with and without a floor
    assert set(fitted.pvalues_[bound]) == {fitted.pvalues_.min()}
    assert np.all(
        np.diff(fitted.scores_[np.argsort(fitted.ranking_)[: len(bound)]]) <= 0
    )


def test_large_pvalues_are_exact(selector):
    X, y = make_data(markers=0)
    auto, fixed = (
        fit(selector, X, y, n_subsamples=50, n_permutations=draws).pvalues_
        for draws in ("auto", 5120)
    )
    assert_allclose(auto[fixed > 0.011], fixed[fixed > 0.011])


def test_alpha_past_the_limit_is_named(selector):
    with pytest.warns(UserWarning, match="below the limit of 1e-20.*Raise alpha"):
        selector(alpha=1e-22, n_subsamples=20, random_state=0).fit(
            *make_data(200, 2, shift=9)
        )


def test_depth_has_no_effect_on_a_fixed_number(selector):
    with pytest.warns(UserWarning, match="min_pvalue has no effect"):
        fitted = fit(selector, *make_data(), n_permutations=999, min_pvalue=1e-9)
    assert fitted.pvalues_.min() == pytest.approx(1 / 1000)
