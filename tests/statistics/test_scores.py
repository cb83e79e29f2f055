"""Scores against slow twins, SciPy and scikit-learn."""

import naive
import numpy as np
import pytest
from helpers import fit, make_data
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.metrics import roc_auc_score

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector


def scored(selector, X, y, **parameters):
    return fit(selector, X, y, n_permutations=0, **parameters)


def assert_close(actual, expected):
    assert_allclose(actual, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("classes", [2, 3, 5])
@pytest.mark.parametrize("m", [2, 3, 7])
@pytest.mark.parametrize("zeros", [0, 0.97])
def test_xi_matches_twin(classes, m, zeros):
    """With zeros, the twin enumerates every order of the floor."""
    X, y = make_data(40, 14, classes=classes, zeros=zeros)
    fitted = scored(SubsampledXiSelector, X, y, subsample_size=m, n_subsamples=25)
    for x, score in zip(X.T, fitted.scores_, strict=True):
        ranks = naive.floored_ranks(x, 0)
        expected = naive.mean_xi(ranks, y, fitted.subsample_indices_)
        assert_close(score, expected if np.ptp(x) else 0)


@pytest.mark.parametrize("classes", [2, 3])
def test_whole_sample_xi_averages_over_the_orders_of_the_floor(classes):
    X, y = make_data(9, 12, classes=classes, zeros=0.85)
    assert len({naive.height_of(x) for x in X.T}) >= 3
    fitted = scored(SubsampledXiSelector, X, y, subsample_size=None)
    ranks = [naive.floored_ranks(x, 0) for x in X.T]
    assert_close(fitted.scores_, [naive.xi(x, y) for x in ranks])


@pytest.mark.parametrize("classes", [2, 3, 5])
@pytest.mark.parametrize("m", [2, 7, None])
@pytest.mark.parametrize("zeros", [0, 0.97])
def test_auc_matches_twin(classes, m, zeros):
    X, y = make_data(40, 14, classes=classes, zeros=zeros)
    fitted = scored(SubsampledAUCSelector, X, y, subsample_size=m, n_subsamples=25)
    subsamples = fitted.subsample_indices_ if m else [np.arange(40)]
    aucs = np.transpose([naive.mean_aucs(x, y, subsamples) for x in X.T])
    assert_close(fitted.auc_, aucs[1] if classes == 2 else aucs)
    assert_close(fitted.scores_, [naive.auc_score(x, y, subsamples) for x in X.T])


# The sizes straddle each change of sorting method, counter width and packet width.
@pytest.mark.parametrize(
    ("n", "m"),
    [(60, 33), (300, 101), (300, 180), (300, 181), (32_768, 64), (32_769, 900)],
)
def test_single_subsamples_match_scipy_and_sklearn(n, m):
    X, y = make_data(n, 5, markers=2, shift=9)
    xi = scored(SubsampledXiSelector, X, y, subsample_size=m, n_subsamples=1)
    rows = xi.subsample_indices_[0]
    assert_close(xi.scores_, [naive.xi(x, y[rows]) for x in X[rows].T])
    if hasattr(stats, "chatterjeexi"):  # from SciPy 1.15
        assert_close(xi.scores_, [stats.chatterjeexi(x, y[rows])[0] for x in X[rows].T])

    X = X.round(1)
    auc = scored(SubsampledAUCSelector, X, y, subsample_size=m, n_subsamples=1)
    assert_close(auc.auc_, [roc_auc_score(y[rows], x) for x in X[rows].T])


@pytest.mark.parametrize("kernels", ["numpy", "numba"])
@pytest.mark.parametrize(("n", "m"), [(40, 7), (700, 5)], ids=["flags", "lists"])
def test_each_sweep_matches_twin(kernels, n, m, monkeypatch):
    monkeypatch.setenv("SKSTABLEFS_KERNELS", kernels)
    X, y = make_data(n, 6, zeros=0.9)
    options = {"subsample_size": m, "n_subsamples": 70}
    xi = scored(SubsampledXiSelector, X, y, **options)
    auc = scored(SubsampledAUCSelector, X, y, **options)
    rows = xi.subsample_indices_
    assert_close(
        xi.scores_, [naive.mean_xi(naive.floored_ranks(x, 0), y, rows) for x in X.T]
    )
    assert_close(auc.auc_, [naive.mean_aucs(x, y, rows)[1] for x in X.T])


@pytest.mark.parametrize(
    ("classes", "count"),
    [(2, 31), (3, 32), (3, 33), (3, 4096), (3, 17_000)],
    ids=["two runs", "a full span", "a new span", "a long queue", "wide entries"],
)
def test_the_kernels_agree_on_long_lists(selector, classes, count, monkeypatch):
    X, y = make_data(20, 6, classes=classes, zeros=0.7)
    scores = []
    for kernels in ("numpy", "numba"):
        monkeypatch.setenv("SKSTABLEFS_KERNELS", kernels)
        fitted = scored(selector, X, y, subsample_size=12, n_subsamples=count)
        scores.append(fitted.scores_.tolist())
    assert scores[0] == scores[1]


@pytest.mark.parametrize("m", [31, 32, 50, 85, 127, 128])
@pytest.mark.parametrize("n_first", [45, 65, 100])
def test_the_most_lost_pairs_fit_the_counters_of_a_sweep(m, n_first):
    x = np.maximum(np.arange(130.0)[::-1], 20)
    y = (np.arange(130) >= n_first).astype(int)
    options = {"subsample_size": m, "n_subsamples": 32}
    auc = scored(SubsampledAUCSelector, x[:, None], y, **options)
    assert_close(auc.auc_, naive.mean_aucs(x, y, auc.subsample_indices_)[1])


@pytest.mark.parametrize("m", [31, 32, 63, 64, 127, 128])
@pytest.mark.parametrize("period", [2, 130], ids=["most runs", "most of a class"])
def test_the_tallies_of_xi_fit_the_counters_of_a_sweep(m, period):
    x = np.maximum(np.arange(130.0)[::-1], 2)
    y = (np.arange(130) % period != period - 1).astype(int)
    options = {"subsample_size": m, "n_subsamples": 32}
    xi = scored(SubsampledXiSelector, x[:, None], y, **options)
    rows = xi.subsample_indices_
    assert_close(xi.scores_, [naive.mean_xi(naive.floored_ranks(x, 0), y, rows)])


@pytest.mark.parametrize("count", [256, 513, 1100])
@pytest.mark.parametrize(("n", "m"), [(40, 7), (700, 5)], ids=["flags", "lists"])
def test_the_kernels_agree_over_many_tiles(selector, n, m, count, monkeypatch):
    X, y = make_data(n, 12, zeros=0.7)
    scores = []
    for kernels in ("numpy", "numba"):
        monkeypatch.setenv("SKSTABLEFS_KERNELS", kernels)
        fitted = scored(selector, X, y, subsample_size=m, n_subsamples=count)
        scores.append(fitted.scores_.tolist())
    assert scores[0] == scores[1]


def test_many_class_auc_orders_features_as_kruskal_wallis():
    X, y = make_data(50, 30, classes=4)
    y[:12] = 0
    scores = scored(SubsampledAUCSelector, X, y, subsample_size=None).scores_
    ratio = (
        stats.kruskal(*(X[y == c] for c in range(4))).statistic / (scores - 0.5) ** 2
    )
    assert_allclose(ratio, ratio[0])


@pytest.mark.parametrize(("n", "small"), [(4, 2), (9, 1), (10, 5), (11, 3), (11, 8)])
@pytest.mark.parametrize("share", [0.2, 0.45, 0.8, 1.0])
def test_complete_statistics_match_enumeration(n, small, share):
    rng = np.random.default_rng(n)
    y = rng.permutation(np.arange(n) < small).astype(int)
    X = rng.normal(size=(n, 4))
    X[:, 0] = np.arange(n) // 2
    options = {"subsample_size": share, "n_subsamples": "all"}
    xi = scored(SubsampledXiSelector, X, y, **options)
    auc = scored(SubsampledAUCSelector, X, y, **options)
    every = naive.all_subsamples(n, xi.subsample_size_)
    assert xi.subsample_indices_ is None
    assert_close(
        xi.scores_, [naive.mean_xi(naive.untied_ranks(x, 0), y, every) for x in X.T]
    )
    assert_close(auc.auc_, [naive.mean_aucs(x, y, every)[1] for x in X.T])


def test_complete_xi_loses_nothing_by_dropping_far_pairs():
    X, y = make_data(300, 3, markers=1, shift=6)
    fitted = scored(SubsampledXiSelector, X, y, subsample_size=120, n_subsamples="all")
    assert_close(fitted.scores_, [naive.complete_xi(x, y, 120) for x in X.T])


def test_drawn_statistics_approach_the_complete_ones(selector):
    X, y = make_data(80, 60)
    complete = scored(selector, X, y, n_subsamples="all").scores_
    for count in (100, 10_000):
        error = scored(selector, X, y, n_subsamples=count).scores_ - complete
        # One subsample of 13 rows has a deviation below 0.3 for both statistics.
        assert 0 < np.sqrt(np.mean(error**2)) < 0.4 / np.sqrt(count)


def test_constant_columns_are_no_tests(selector):
    X, y = make_data()
    padded = np.hstack([np.full((60, 500), 3.0), X])
    plain, wide = fit(selector, X, y), fit(selector, padded, y)
    assert_array_equal(wide.qvalues_[500:], plain.qvalues_)
    assert_array_equal(wide.ranking_[500:], plain.ranking_)
    assert_array_equal(wide.is_constant_, np.arange(540) < 500)
    assert set(wide.pvalues_[:500]) == set(wide.qvalues_[:500]) == {1}
    assert set(wide.scores_[:500]) == {0.5 if hasattr(wide, "auc_") else 0}
    with pytest.warns(UserWarning, match="only 40 columns are not constant"):
        greedy = selector(min_features=100).fit(padded, y)
    assert_array_equal(greedy.get_support(indices=True), np.arange(500, 540))
