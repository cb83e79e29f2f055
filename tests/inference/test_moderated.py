"""The moderated test's steps, against slow and obvious calculations."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skstablefs import ModeratedSelector, marker_table
from skstablefs._inference.moderated.gap_law import law_of_gaps
from skstablefs._inference.moderated.least_squares import LeastSquares
from skstablefs._inference.moderated.prior import fit_prior

pytestmark = pytest.mark.filterwarnings("ignore:No features were selected")


def indicators(labels):
    return (labels[:, None] == np.unique(labels)) * 1.0


def regress(terms, values, weights):
    """Return the squared residuals' sum and their freedom, from the detected values."""
    rows = ~np.isnan(values)
    roots = np.sqrt(weights[rows])
    terms, values = terms[rows] * roots[:, None], values[rows] * roots
    rest = values - terms @ np.linalg.pinv(terms, 1e-10) @ values
    return rest @ rest, rows.sum() - np.linalg.matrix_rank(terms)


def test_least_squares_leaves_what_each_features_own_regression_leaves():
    rng = np.random.default_rng(0)
    strata, terms = np.arange(14) % 3, rng.normal(size=(14, 2))
    terms = np.column_stack([terms, terms.sum(axis=1)])  # the third adds nothing
    values = rng.normal(size=(14, 60))
    weights = rng.uniform(0.2, 1, values.shape) * (rng.random(values.shape) < 0.6)
    model = LeastSquares.of_strata(strata, weights).including(terms.T[:, :, None])
    every = np.hstack([indicators(strata), terms])
    squares, freedom = np.transpose(
        [
            regress(every, np.where(w > 0, x, np.nan), w)
            for x, w in zip(values.T, weights.T, strict=True)
        ]
    )
    assert_allclose(model.squares(model.residuals(values), values), squares, atol=1e-9)
    assert_array_equal(model.freedom(), freedom)
    assert_allclose(np.sum((weights > 0) - model.leverages(), 0), freedom, atol=1e-9)


def test_few_features_get_the_plain_t_test_and_its_interval():
    X, y = np.random.default_rng(0).normal(size=(9, 4)), np.arange(9) >= 4
    selector = ModeratedSelector(center=False).fit(X, y)
    expected = stats.ttest_ind(X[y], X[~y])
    assert selector.prior_df_ == 0
    assert_allclose(selector.pvalues_, expected.pvalue)
    assert_allclose(selector.log2_fold_change_, X[y].mean(0) - X[~y].mean(0))
    table = marker_table(selector, X, y)
    level = 1 - 0.05 * max(selector.get_support().sum(), 1) / 4
    ends = expected.confidence_interval(level)
    assert_allclose([table["fold_low"], table["fold_high"]], ends)


def test_pairs_get_the_paired_t_test_as_strata_or_as_groups():
    X = np.random.default_rng(0).normal(size=(10, 4))
    y, patients = np.arange(10) // 5, np.arange(10) % 5
    for design in ({"strata": patients}, {"groups": patients}):
        selector = ModeratedSelector(center=False).fit(X, y, **design)
        assert_allclose(selector.pvalues_, stats.ttest_rel(X[5:], X[:5]).pvalue)


@pytest.mark.parametrize("is_numeric", [False, True])
def test_f_is_that_of_the_weighted_regression_over_the_moderated_variance(is_numeric):
    rng = np.random.default_rng(0)
    labels, strata, sex = np.arange(18) % 3, np.arange(18) // 9, np.arange(18) % 2
    X = rng.normal(size=(18, 40)) * rng.uniform(0.5, 2, (18, 1)) * rng.uniform(1, 3, 40)
    X[rng.random(X.shape) < 0.15] = np.nan
    y, target = labels, indicators(labels)
    if is_numeric:
        y = rng.lognormal(size=18)
        target = stats.norm.ppf((stats.rankdata(y) - 0.5) / 18)
    selector = ModeratedSelector(center=False).fit(X, y, strata=strata, covariates=sex)
    assert selector.sample_weights_.min() < 0.6

    null = np.column_stack([indicators(strata), sex])
    (total, n_total), (rest, n_rest) = (
        np.transpose([regress(terms, x, selector.sample_weights_) for x in X.T])
        for terms in (null, np.column_stack([null, target]))
    )
    prior = fit_prior(rest, n_rest, np.nanmean(X, 0), np.isnan(X).mean(0))
    variances = (rest + prior.freedom * prior.variances) / (n_rest + prior.freedom)
    f = (total - rest) / (n_total - n_rest) / variances
    assert_allclose(selector.scores_, f)
    # Where detection is tested too, a feature with gaps has twice the smaller p-value.
    is_plain = is_numeric | ~np.isnan(X).any(axis=0)
    pvalues = stats.f.sf(f, n_total - n_rest, n_rest + prior.freedom)
    assert_allclose(selector.pvalues_[is_plain], pvalues[is_plain])
    assert np.all(selector.pvalues_ <= 2 * pvalues + 1e-12)


def test_the_prior_finds_its_own_law():
    rng, p = np.random.default_rng(0), 20_000
    means, freedom = rng.uniform(0, 1, p), rng.integers(2, 7, p)
    scales = np.exp(-2 * means)
    squares = scales * 6 / rng.chisquare(6, p) * rng.chisquare(freedom)
    prior = fit_prior(squares, freedom, means, np.zeros(p))
    # Over seeds, the freedom has a deviation of 0.15, and a knot's log one of 0.025.
    assert prior.freedom == pytest.approx(6, abs=0.5)
    assert_allclose(np.log(prior.variances), np.log(scales), atol=0.1)


def test_the_law_of_gaps_is_that_of_all_their_placings():
    log_odds = np.random.default_rng(0).normal(size=9)
    strata, is_member = np.arange(9) // 5, np.arange(9) % 2 == 0
    is_gap = np.isin(np.arange(9), [0, 1, 3, 5, 6])
    expected = np.zeros(6)
    for first in combinations(range(5), 3):
        for second in combinations(range(5, 9), 2):
            gaps = [*first, *second]
            expected[is_member[gaps].sum()] += np.exp(log_odds[gaps].sum())
    law = law_of_gaps(is_gap[:, None], is_member, log_odds, strata)
    assert_allclose(law[0], expected / expected.sum(), atol=1e-15)


def test_a_feature_that_one_class_lacks_gets_twice_fishers_test():
    X, y = np.random.default_rng(0).normal(size=(16, 3)), np.repeat(["a", "b"], 8)
    X[:8, 0] = np.nan
    selector = ModeratedSelector(center=False).fit(X, y)
    expected = 2 * stats.fisher_exact([[8, 0], [0, 8]]).pvalue
    assert selector.pvalues_[0] == pytest.approx(expected)
    assert_array_equal(selector._is_lacking, [[True, False, False], [False] * 3])
    table = marker_table(selector, X, y)
    assert table["higher_in"][0] == "b"
    assert np.isnan([table[x][0] for x in ("log2_fold_change", "fold_low")]).all()
    assert selector._word_difference(table, 0) == "not detected in a"


def test_a_gap_that_could_never_be_significant_costs_nothing():
    X, y = np.random.default_rng(0).normal(size=(8, 1)), np.arange(8) >= 4
    X[y] += 5
    X[0] = np.nan
    expected = stats.ttest_ind(X[y], X[1:4]).pvalue
    assert_allclose(ModeratedSelector(center=False).fit(X, y).pvalues_, expected)


@pytest.mark.parametrize(
    ("y", "strata", "n_splits"),
    [
        ([0, 0, 1, 1], None, 3),
        ([0] * 3 + [1] * 3, None, 10),
        ([0] * 3 + [1] * 4, None, 35),
        ([0] * 5 + [1] * 5, None, 126),
        ([0, 0, 1, 1, 2, 2], None, 15),
        ([0, 1] * 4, [0, 0, 1, 1, 2, 2, 3, 3], 8),
        ([0.5, 1.5, 2.5, 9.5], None, 12),
        ([0] * 8 + [1] * 8, None, 200),
    ],
)
@pytest.mark.filterwarnings("ignore:Features may have been missed")
def test_each_other_labelling_counts_once(y, strata, n_splits):
    X = np.random.default_rng(0).normal(size=(len(y), 30))
    selector = ModeratedSelector(center=False).fit(X, y, strata=strata)
    assert selector._n_other_splits == n_splits - 1
