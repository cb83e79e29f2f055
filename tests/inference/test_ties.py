"""Zero-heavy columns, small classes and missing values."""

from itertools import combinations

import naive
import numpy as np
import pandas as pd
import pytest
from helpers import assert_mean_at_most, assert_same_fit, fit, make_data
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats
from sklearn.utils import get_tags

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector, auc_classif


@pytest.mark.parametrize(
    "mean", [1, *(pytest.param(m, marks=pytest.mark.slow) for m in (0.05, 0.3, 5))]
)
def test_tied_noise_holds_its_level_at_each_seed(selector, mean):
    y, p, draws, seeds = np.repeat([0, 1], 100), 3000, 4000, 20
    X = np.random.default_rng(0).poisson(mean, (200, p))
    options = {"n_subsamples": 100, "n_permutations": draws}
    rates = [
        np.mean(fit(selector, X, y, random_state=seed, **options).pvalues_ <= 0.05)
        for seed in range(seeds)
    ]
    # Columns and permutations each add their own error.
    error = np.sqrt(0.05 * 0.95 * (1 / p + 1 / draws))
    assert max(rates) < 0.05 + stats.norm.isf(0.001 / seeds) * error


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("selector", "size"),
    [
        (SubsampledAUCSelector, None),
        pytest.param(SubsampledAUCSelector, "auto", marks=pytest.mark.slow),
        pytest.param(SubsampledXiSelector, "auto", marks=pytest.mark.slow),
    ],
)
def test_rare_events_hold_their_level_at_each_count(selector, size, sign):
    y, counts, levels = np.arange(400) < 20, np.arange(1, 31), [0.001, 0.01, 0.05]
    rates = []
    for seed in range(20):
        places = np.random.default_rng(seed).random((400, 6000)).argsort(axis=0)
        X = sign * (places < np.repeat(counts, 200)).astype(np.int8)
        options = {"subsample_size": size, "n_subsamples": 100, "n_permutations": 4999}
        pvalues = fit(selector, X, y, random_state=seed, **options).pvalues_
        rates.append(np.mean(pvalues.reshape(30, 200, 1) <= levels, axis=1))
    assert_mean_at_most(rates, np.array(levels))


@pytest.mark.parametrize(("n", "n1"), [(9, 4), (10, 5), (12, 2), (11, 8)])
def test_the_whole_sample_law_matches_enumeration(n, n1):
    y = np.arange(n) < n1
    for n_above in range(1, n + 1):
        values = np.maximum(np.arange(n) + 1.0 - (n - n_above), 0)
        X = np.column_stack(
            [
                values[[*ones, *np.setdiff1d(range(n), ones)]]
                for ones in combinations(range(n), n1)
            ]
        )
        distances = np.array([abs(naive.auc(x, y) - 0.5) for x in X.T])
        expected = np.mean(distances >= distances[:, None] - 1e-12, axis=1)
        fitted = fit(SubsampledAUCSelector, X, y, subsample_size=None)
        assert_allclose(fitted.pvalues_, expected, rtol=1e-9)
        assert fitted.n_permutations_ == 0


@pytest.mark.slow
def test_the_auc_finds_the_markers_of_small_classes():
    sizes = [1500, 1200, 900, 600, 400, 200, 100, 60, 25, 15]
    y = np.repeat(np.arange(10), sizes)
    is_marker = y[:, None] == np.arange(300) // 5
    X = np.random.default_rng(0).poisson(np.where(is_marker, 4, 0.2))
    assert fit(SubsampledAUCSelector, X, y).get_support()[:50].all()
    with pytest.warns(UserWarning, match="15 of 5,000.*subsample_size.*AUCSelector"):
        SubsampledXiSelector(n_permutations=0).fit(X, y)


@pytest.mark.parametrize("held", [np.asarray, pd.DataFrame, sparse.csr_array])
@pytest.mark.parametrize(
    "design", [{}, {"groups": np.arange(60) // 3}, {"strata": np.arange(60) % 3}]
)
def test_nan_can_be_the_lowest_value(selector, held, design):
    X, y = make_data(p=12, zeros=0.6)
    is_missing = np.random.default_rng(1).random(X.shape) < np.linspace(1, 0, 12)
    options = design | {"n_subsamples": 40, "n_permutations": 300}
    holed = np.where(is_missing, np.nan, X)
    fitted = fit(selector, held(holed), y, missing="lowest", **options)
    assert_same_fit(fit(selector, np.where(is_missing, -99, X), y, **options), fitted)
    assert fitted.is_constant_[0]


def test_a_peak_that_one_class_lacks_is_found_and_passed_on(selector):
    X, y = make_data(markers=0)
    X[y == 1, 0] = np.nan
    fitted = fit(selector, X, y, missing="lowest")
    assert_array_equal(fitted.transform(X), X[:, :1])
    assert get_tags(fitted).input_tags.allow_nan
    assert not get_tags(selector()).input_tags.allow_nan
    assert auc_classif(X, y, missing="lowest", subsample_size=None)[0][0] == 1
    X[3, 5] = np.inf
    with pytest.raises(ValueError, match="infinity in column 5, row 3"):
        fitted.fit(X, y)
