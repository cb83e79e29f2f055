"""Numeric targets: how y is read, ξ's value, the level, and the tools around a fit."""

from functools import partial
from math import factorial

import naive
import numpy as np
import pytest
from helpers import assert_mean_at_most, assert_same_fit, fit, make_data
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.datasets import load_diabetes
from sklearn.ensemble import RandomForestRegressor
from sklearn.feature_selection import SelectKBest
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline

from skstablefs import (
    OmnibusSelector,
    SubsampledAUCSelector,
    SubsampledXiSelector,
    auc_classif,
    cross_val_stability,
    omnibus_classif,
    omnibus_regression,
    stability_scorer,
    xi_classif,
    xi_regression,
)
from skstablefs.plot import SelectionDisplay, StabilityDisplay


@pytest.fixture(params=[SubsampledXiSelector, OmnibusSelector], ids=["xi", "omnibus"])
def selector(request):
    return request.param


@pytest.fixture(params=[xi_regression, omnibus_regression], ids=["xi", "omnibus"])
def score(request):
    """Each score function, with few draws."""
    options = {"n_subsamples": 100} if request.param is xi_regression else {}
    return partial(request.param, n_permutations=1000, **options)


def curves(n=120, p=20):
    """A line and a U among noise, with the rows sorted by y."""
    rng = np.random.default_rng(0)
    y, X = np.sort(rng.uniform(-1, 1, n)), rng.normal(size=(n, p))
    X[:, 0] += 6 * y
    X[:, 1] += 12 * np.sign(X[:, 1]) * np.sqrt(y + 1)
    return X, y


@pytest.mark.parametrize("kernels", ["numpy", "numba"])
@pytest.mark.parametrize(
    ("n", "m"),
    [
        (30, 2),
        (30, 7),
        (300, 128),
        (300, None),
        pytest.param(70_000, None, marks=pytest.mark.slow),
    ],
)
def test_xi_matches_twin_and_scipy(n, m, kernels, monkeypatch):
    """The sizes straddle each width of keys and of counters."""
    if n > 2000 and not hasattr(stats, "chatterjeexi"):  # from SciPy 1.15
        pytest.skip("too large for the twin")
    monkeypatch.setenv("SKSTABLEFS_KERNELS", kernels)
    X, y = curves(n, 3)
    y = np.maximum(y.round(1 if m else 2), 0)
    options = {"subsample_size": m, "n_subsamples": 6, "n_permutations": 0}
    fitted = fit(SubsampledXiSelector, X, y, **options)
    if m is None and hasattr(stats, "chatterjeexi"):
        expected = [stats.chatterjeexi(x, y)[0] for x in X.T]
    else:
        subsamples = fitted.subsample_indices_ if m else [slice(None)]
        expected = [
            np.mean([naive.numeric_xi(x[rows], y[rows]) for rows in subsamples])
            for x in X.T
        ]
    assert_allclose(fitted.scores_, expected, rtol=0, atol=1e-12)


def test_only_the_order_of_y_counts(selector):
    X, y = curves()
    fitted = fit(selector, X, y)
    assert fitted.get_support(indices=True).tolist() == [0, 1]
    assert fitted.classes_ is None
    assert_same_fit(fitted, fit(selector, X, np.exp(y).tolist()))
    assert_same_fit(fitted, fit(selector, X, np.arange(120), target_type="continuous"))


def test_fractions_can_be_classes(selector):
    X, y = make_data(classes=3)
    fitted = fit(selector, X, y / 2, target_type="classes")
    assert fitted.classes_.tolist() == [0, 0.5, 1]
    assert_same_fit(fitted, fit(selector, X, y.astype(float)))


def test_diabetes(selector):
    data = load_diabetes()
    fitted = fit(selector, data.data, data.target, target_type="continuous")
    kept = set(fitted.get_feature_names_out(data.feature_names))
    assert kept >= {"bmi", "bp", "s3", "s4", "s5", "s6"}
    assert "sex" not in kept


@pytest.mark.filterwarnings("ignore:.*ξ is likely to miss")
@pytest.mark.parametrize(
    "selector", [SubsampledXiSelector, SubsampledAUCSelector, OmnibusSelector]
)
def test_many_whole_numbers_name_target_type(selector):
    X, y = load_diabetes(return_X_y=True)
    with pytest.warns(UserWarning, match="214 whole numbers.*target_type='continuous'"):
        selector(n_permutations=0).fit(X, y)
    with pytest.raises(ValueError, match=r"442 values.*target_type='continuous'"):
        selector().fit(X, np.arange(442))
    selector(n_permutations=0).fit(X, y.astype(str))
    selector(n_permutations=0).fit(X, np.arange(442) % 88)


@pytest.mark.parametrize(
    "call", [SubsampledAUCSelector().fit, auc_classif, xi_classif, omnibus_classif]
)
def test_those_for_classes_name_those_for_numbers(call):
    with pytest.raises(ValueError, match=r"OmnibusSelector or SubsampledXiSelector"):
        call(*curves())


@pytest.mark.parametrize(
    ("y", "parameters", "cause"),
    [
        ([0.5, np.nan, 1, 2], {}, r"no missing values \(NaN.*row 1"),
        ([0.5, np.inf, 1, 2], {}, "no infinity"),
        ([0.5] * 4, {}, "y is constant: 0.5"),
        ([3] * 4, {"target_type": "continuous"}, "y is constant: 3"),
        (list("abcd"), {"target_type": "continuous"}, "must hold numbers.*'a'"),
        ([0.5, "a", 1, 2], {}, "looks continuous"),
        ([0.5, 1, 2, 3], {"target_type": "numeric"}, "target_type must be 'auto'"),
        ([0.5, 1, 2, 3], {"target_type": None}, "target_type must be 'auto'"),
    ],
)
def test_bad_targets(selector, y, parameters, cause):
    with pytest.raises(ValueError, match=cause):
        selector(**parameters).fit(np.eye(4), y)


def test_what_xi_cannot_do_with_a_numeric_target():
    X, y = curves()
    with pytest.raises(ValueError, match="'all' needs two classes, but y is numeric"):
        xi_regression(X, y, n_subsamples="all")
    with pytest.warns(UserWarning, match="zero-heavy.*OmnibusSelector is stronger"):
        xi_regression(np.maximum(X, 1), y, n_permutations=9)


def test_too_few_rows_are_named(selector):
    X, y = curves(6, 50)
    cause = rf"too few rows \(6 in all\).*about {2 / factorial(6):.2g},.*A regressor"
    with pytest.warns(UserWarning, match=cause):
        selector(random_state=0).fit(X, y)


def tied_noise(rng):
    y = np.sort(rng.poisson(1.5, 80))
    return rng.poisson(np.geomspace(1, 5, 500), (80, 500)), y, {}


def batch_effects(rng):
    strata = np.arange(80) % 4
    X = rng.normal(size=(80, 500)) + rng.normal(size=(4, 500))[strata]
    return X, rng.normal(size=80) + strata, {"strata": strata}


def sizes_that_follow_y(rng):
    y = rng.random(100)
    groups = np.repeat(np.arange(100), 1 + rng.poisson(10 * y**2))
    return rng.normal(size=(len(groups), 500)), y[groups], {"groups": groups}


def visits(rng):
    groups = np.arange(80) // 4
    X = rng.normal(size=(80, 500)) + 2 * rng.normal(size=(20, 500))[groups]
    y = rng.normal(size=80) + 2 * rng.normal(size=20)[groups]
    return X, y, {"groups": groups, "strata": groups}


@pytest.mark.filterwarnings("ignore:.*(zero-heavy|ranges of y differ|visits)")
@pytest.mark.parametrize(
    "simulate", [tied_noise, batch_effects, sizes_that_follow_y, visits]
)
def test_noise_holds_the_level(score, simulate):
    rates, levels = [], np.array([0.05, 0.01])
    for seed in range(8):
        X, y, design = simulate(np.random.default_rng(seed))
        pvalues = score(X, y, random_state=seed, **design)[1]
        rates.append((pvalues[:, None] <= levels).mean(axis=0))
    assert_mean_at_most(rates, levels)


@pytest.mark.filterwarnings("ignore:.*ranges of y differ")
@pytest.mark.parametrize(
    "sizes", [1 + np.arange(1000) // 25, np.where(np.arange(1000) < 30, 1, 5)]
)
def test_kept_sizes_rise_with_y_in_no_bin_but_the_lowest(sizes):
    groups = np.repeat(np.arange(1000), sizes)
    fitted = fit(
        OmnibusSelector, groups[:, None], groups / 999, groups, n_permutations=0
    )
    kept = np.bincount(fitted.unit_indices_ + 1)[1:]
    bins = (np.arange(1000) + 0.5) * 15 // 1000
    trends = [
        stats.spearmanr(kept[bins == b], np.arange(1000)[bins == b])[0]
        for b in range(15)
    ]
    assert_mean_at_most(trends[1:], 0)
    assert np.ptp([kept[bins == b].mean() for b in range(15)]) < 0.1


def test_y_is_ranked_within_strata(score):
    X, y = curves()
    strata = np.arange(120) % 6
    plain = score(X, y, strata=strata, random_state=0)
    assert_array_equal(score(X, y + 9 * strata, strata=strata, random_state=0), plain)
    assert plain[1][:2].max() < 0.002


def test_a_group_has_one_value(selector):
    X, y = curves()
    groups = np.arange(120) // 2
    for strata in (None, groups % 3):
        with pytest.raises(ValueError, match=r"y varies in 60 of 60.*strata=groups"):
            selector().fit(X, y, groups, strata)
    fitted = fit(selector, X, y[2 * groups], groups, n_permutations=0)
    assert_array_equal(fitted.unit_indices_, groups)


def test_before_a_regressor_and_in_select_k_best(selector, score):
    X, y = curves()
    forest = RandomForestRegressor(10, random_state=0)
    model = make_pipeline(selector(random_state=0, min_pvalue=1), forest).fit(X, y)
    assert model[-1].n_features_in_ == 2
    assert SelectionDisplay.from_estimator(model).support.sum() == 2
    assert SelectKBest(score, k=2).fit(X, y).get_support()[:2].all()


def test_the_stability_tools(selector):
    """Plain folds of these sorted rows would each see a quarter of the curve."""
    X, y = curves(240)
    estimator = selector(random_state=0, min_pvalue=1)
    assert cross_val_stability(estimator, X, y).stable_features().tolist() == [0, 1]
    whole = selector(n_permutations=0, min_features=2, target_type="continuous")
    display = StabilityDisplay.from_estimator(whole, X, np.arange(240), cv=2)
    assert display.stable_counts[selector.__name__][1] == 2
    folds = KFold(2, shuffle=True, random_state=0)
    scores = cross_val_score(estimator, X, y, cv=folds, scoring=stability_scorer(2))
    assert scores.tolist() == [1, 1]
