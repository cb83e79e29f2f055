"""P-values against R, SciPy and slow twins."""

import json
from itertools import product
from math import ceil, comb, factorial

import naive
import numpy as np
import pytest
from helpers import ROOT, fit, make_data
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector
from skstablefs._pvalues.fdr import Fdr
from skstablefs._pvalues.fixed_draws import phipson_smyth

REFERENCE = json.loads((ROOT / "tests/r_reference.json").read_text())
TWINS = {SubsampledXiSelector: naive.mean_xi, SubsampledAUCSelector: naive.auc_score}


@pytest.mark.parametrize("case", REFERENCE["phipson_smyth"]["cases"])
def test_phipson_smyth_matches_r(case):
    counts = np.array([case["exceedances"]])
    pvalue = phipson_smyth(counts, case["n_permutations"], case["n_arrangements"])
    assert_allclose(pvalue, case["pvalue"], rtol=1e-10)


@pytest.mark.parametrize(("draws", "total"), [(1, 2), (500, 5040), (2000, 3432)])
def test_phipson_smyth_matches_its_defining_sum(draws, total):
    counts = np.unique(np.rint(draws * np.array([0.5 / total, 1.2 / total, 0.3, 1])))
    chances = np.arange(1, total + 1) / total
    expected = stats.binom.cdf(counts[:, None], draws, chances).mean(axis=1)
    assert_allclose(
        phipson_smyth(counts.astype(int), draws, total), expected, rtol=1e-7
    )


@pytest.mark.parametrize(
    ("selector", "classes", "m"),
    [
        *product(TWINS, [2, 3], [5]),
        *product(TWINS, [3], [None]),
        (SubsampledXiSelector, 2, None),
    ],
)
def test_fixed_pvalues_match_twin(selector, classes, m):
    n = 14 if m else 8
    X, y = make_data(n, 6, classes=classes, markers=2, zeros=0.8)
    fitted = fit(selector, X, y, subsample_size=m, n_subsamples=4, n_permutations=40)
    subsamples = fitted.subsample_indices_ if m else [np.arange(n)]
    counts = naive.exceedances(TWINS[selector], X, y, subsamples, 40, 0)
    total = factorial(n) // (
        1 if m else np.prod([factorial(k) for k in np.bincount(y)])
    )
    permuted = [bool(m) or classes > 2 or naive.height_of(x) < n for x in X.T]
    assert sum(permuted) >= 2
    expected = np.maximum(phipson_smyth(counts, 40, total), 1 / total)
    assert_allclose(fitted.pvalues_[permuted], expected[permuted], rtol=1e-9)


def test_many_draws_of_few_arrangements_estimate_the_exact_pvalue(selector):
    y = np.arange(20) == 0
    for seed in range(20):
        options = {
            "subsample_size": None,
            "n_permutations": 10_000,
            "random_state": seed,
        }
        pvalue = fit(selector, y[:, None], y, **options).pvalues_[0]
        assert 0.05 <= pvalue < 0.05 + 4 * np.sqrt(0.05 * 0.95 / 10_000)


def test_complete_xi_pvalues_match_twin():
    X, y = make_data(8, 3, markers=1)
    fitted = fit(
        SubsampledXiSelector,
        X,
        y,
        subsample_size=4,
        n_subsamples="all",
        n_permutations=50,
    )
    counts = naive.exceedances(naive.mean_xi, X, y, naive.all_subsamples(8, 4), 50, 0)
    assert_allclose(
        fitted.pvalues_,
        np.maximum(phipson_smyth(counts, 50, comb(8, 4)), 1 / comb(8, 4)),
    )


def test_complete_auc_has_the_whole_sample_pvalues():
    X, y = make_data(zeros=0.9)
    complete = fit(SubsampledAUCSelector, X, y, n_subsamples="all")
    whole = fit(SubsampledAUCSelector, X, y, subsample_size=None)
    assert_array_equal(complete.pvalues_, whole.pvalues_)


@pytest.mark.parametrize(
    ("n0", "n1", "method"),
    [
        (4, 9, "exact"),
        (49, 30, "exact"),
        (49, 49, "exact"),
        (50, 9, "asymptotic"),
        (1, 60, "exact"),
        (50, 5, "exact"),
        (300, 8, "exact"),
    ],
)
def test_plain_auc_is_mann_whitney(n0, n1, method):
    y = np.repeat([0, 1], [n0, n1])
    X = (
        np.random.default_rng(0).normal(size=(n0 + n1, 20))
        + np.outer(y, range(-9, 11)) / 3
    )
    fitted = fit(SubsampledAUCSelector, X, y, subsample_size=None)
    expected = stats.mannwhitneyu(X[:n0], X[n0:], method=method).pvalue
    assert_allclose(fitted.pvalues_, expected, rtol=1e-9)
    assert fitted.n_permutations_ == 0


def test_plain_xi_has_the_exact_law():
    X, y = make_data(12, 10)
    null = np.array(
        [naive.jumps(np.isin(range(12), ones)) for ones in naive.all_subsamples(12, 6)]
    )
    expected = [np.mean(null <= naive.jumps(y[np.argsort(x)])) for x in X.T]
    assert_allclose(
        fit(SubsampledXiSelector, X, y, subsample_size=None).pvalues_, expected
    )


def test_an_exact_pvalue_is_never_zero(selector):
    X, y = make_data(4000, 1, shift=50)
    assert 0 < fit(selector, X, y, subsample_size=None).pvalues_[0] < 1e-300


@pytest.mark.parametrize("sign", [1, -1])
def test_one_rare_event_in_a_small_class_is_no_discovery(sign):
    y = (np.arange(400) < 20).astype(int)
    X = sign * np.eye(400, 1)
    pvalues = [
        fit(
            SubsampledAUCSelector, X, y, subsample_size=None, random_state=seed
        ).pvalues_[0]
        for seed in range(11)
    ]
    assert stats.mannwhitneyu(X[:20], X[20:]).pvalue < 1e-4
    assert np.median(pvalues) > 0.04


@pytest.mark.parametrize("method", ["by", "bh"])
def test_mask_and_ranking_follow_the_pvalues(selector, method):
    X, y = make_data(zeros=0.9, markers=20, shift=1.5)
    fitted = fit(selector, X, y, fdr_method=method, alpha=0.1)
    qvalues = stats.false_discovery_control(fitted.pvalues_, method=method)
    assert_array_equal(fitted.qvalues_, qvalues)
    assert_array_equal(fitted.get_support(), qvalues <= 0.1)
    order = sorted(range(40), key=lambda j: (fitted.pvalues_[j], -fitted.scores_[j], j))
    assert fitted.ranking_[order].tolist() == list(range(1, 41))


def test_auto_finds_a_lone_marker_that_a_fixed_number_hides(selector):
    X, y = make_data(60, 300, markers=1, shift=4)
    options = {"n_subsamples": 100, "random_state": 0}
    needed = ceil(300 * sum(1 / k for k in range(1, 301)) / 0.05)
    with pytest.warns(UserWarning, match=f"too few permutations.*={needed} or more"):
        assert (
            not selector(n_permutations=10_000, **options).fit(X, y).get_support().any()
        )
    for draws in ("auto", needed):
        fitted = selector(n_permutations=draws, **options).fit(X, y)
        assert fitted.get_support(indices=True).tolist() == [0]


def test_a_qvalue_equal_to_alpha_is_selected(selector):
    X, y = make_data()
    options = {"n_subsamples": 50, "n_permutations": 999}
    alpha = fit(selector, X, y, **options).qvalues_[0]
    assert fit(selector, X, y, alpha=alpha, **options).get_support()[0]


@pytest.mark.parametrize("method", ["by", "bh"])
def test_the_lone_threshold_is_where_a_lone_feature_is_selected(method):
    fdr = Fdr(0.05, method)
    assert_allclose(
        fdr.adjust(np.append(fdr.lone_threshold(300), np.ones(299)))[0], 0.05
    )


@pytest.mark.parametrize("method", ["by", "bh"])
@pytest.mark.parametrize("power", [1, 3, 12, 10_000])
def test_the_quick_count_agrees_with_the_qvalues(method, power):
    pvalues = (np.random.default_rng(0).random(500) ** power).round(5)
    expected = np.sum(stats.false_discovery_control(pvalues, method=method) <= 0.05)
    assert Fdr(0.05, method).count_selected(pvalues) == expected
