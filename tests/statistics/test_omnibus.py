"""The omnibus against its slow twin, classical tests and exact laws."""

from itertools import combinations, permutations, product
from math import perm

import naive
import numpy as np
import pytest
from helpers import assert_mean_at_most, fit, make_data
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skstablefs import OmnibusSelector, SubsampledAUCSelector, omnibus_classif
from skstablefs._statistics.omnibus.polynomials import rank_polynomials


def assert_matches(fitted, expected, tolerance=1e-6):
    scores, degrees = np.transpose(expected)
    assert_allclose(fitted.scores_, scores, rtol=0, atol=tolerance)
    assert_array_equal(fitted.degree_, degrees)


def varied(n, classes, zeros):
    """Columns whose class 1 is shifted, narrower, or at both ends and in the middle."""
    X, y = make_data(n, 9, classes=classes, markers=0)
    X[y == 1, 0::3] += 1
    X[y == 1, 1::3] /= 4
    X[y == 1, 2::3] = 2 * X[y == 1, 2::3].round() + X[y == 1, 2::3] / 9
    cuts = np.quantile(X, np.linspace(0, zeros, 9), axis=0).diagonal()
    return (np.maximum(X, cuts).round(1) if zeros else X), y


@pytest.mark.parametrize(("n", "classes"), [(9, 2), (90, 2), (90, 4)])
@pytest.mark.parametrize("zeros", [0, 0.85])
@pytest.mark.parametrize("is_balanced", [True, False])
def test_scores_match_twin(n, classes, zeros, is_balanced):
    X, y = varied(n, classes, zeros)
    if not is_balanced:
        y[(y == 0) & (np.arange(n) > n / 3)] = 1
    fitted = fit(OmnibusSelector, X, y, n_permutations=0)
    ranks = [naive.floored_ranks(x, 0, exact_up_to=64) for x in X.T]
    assert_matches(fitted, [naive.omnibus(each, y, np.zeros(n)) for each in ranks])


@pytest.mark.parametrize(("classes", "zeros"), [(2, 0), (2, 0.8), (3, 0.8)])
def test_scores_in_strata_match_twin(classes, zeros):
    X, y = varied(80, classes, zeros)
    strata = np.repeat([0, 1, 2], [14, 26, 40])
    fitted = fit(OmnibusSelector, X, y, strata=strata, n_permutations=0)
    ranks = [naive.stratified_ranks(x, strata, 0, exact_up_to=64) for x in X.T]
    assert_matches(fitted, [naive.omnibus(each, y, strata) for each in ranks])
    assert fitted.degree_.max() > 1


def test_pairs_match_twin_and_have_odd_degrees():
    y, pairs, X = np.arange(20) % 2, np.arange(20) // 2, []
    for x in np.random.default_rng(0).normal(size=(3000, 20)):
        if len(set(np.abs(np.diff(stats.rankdata(x))[::2]))) == 10:  # none is tied
            X.append(x)
    fitted = fit(OmnibusSelector, np.transpose(X), y, strata=pairs, n_permutations=0)
    ranks = [naive.signed_ranks(x, pairs) for x in X]
    assert_matches(fitted, [naive.omnibus(each, y, pairs) for each in ranks])
    assert set(fitted.degree_) <= {1, 3}


@pytest.mark.parametrize("n_strata", [1, 3])
@pytest.mark.parametrize("zeros", [0, 0.8])
def test_a_numeric_target_matches_twin(n_strata, zeros):
    rng, strata = np.random.default_rng(0), np.arange(70) % n_strata
    y = rng.normal(size=70).round(1)
    X = np.column_stack([y, y**2, y * rng.normal(size=70), np.sin(3 * y), 0 * y])
    X += rng.normal(size=X.shape) / 3
    X = np.maximum(X, np.quantile(X, zeros, axis=0))
    fitted = fit(OmnibusSelector, X, y, strata=strata, n_permutations=0)
    ranks = [
        naive.stratified_ranks(x, strata, 0, exact_up_to=64)
        if n_strata > 1
        else naive.floored_ranks(x, 0, exact_up_to=64)
        for x in X.T
    ]
    assert_matches(fitted, [naive.numeric_omnibus(r, y, strata) for r in ranks], 1e-3)


def test_degree_one_is_kruskal_wallis_and_spearman():
    X, y = make_data(60, 30, classes=3, zeros=0, markers=0)
    X[:, 15:] = np.maximum(X[:, 15:], 0)
    fitted = fit(OmnibusSelector, X, y, n_permutations=0)
    plain = fitted.degree_ == 1
    expected = [stats.kruskal(*(x[y == c] for c in range(3)))[0] for x in X.T[plain]]
    assert_allclose(fitted.scores_[plain], expected, atol=1e-9)
    assert plain.sum() > 20
    target = np.random.default_rng(1).normal(size=60)
    scores = fit(OmnibusSelector, X, target, n_permutations=0).scores_
    gains = scores - 59 * stats.spearmanr(target, X)[0][0, 1:] ** 2
    assert gains.min() > -1e-9
    assert np.median(gains) < 1e-9


@pytest.mark.parametrize(("height", "n"), [(36, 37), (36, 10**6), (5000, 10**7)])
def test_polynomials_stay_orthogonal_over_a_heavy_floor(height, n):
    sizes = np.append(np.ones(height), n - height)
    values = rank_polynomials(sizes, 6, 29).astype(float)
    covariance = np.cov(values.T, aweights=sizes, ddof=0)
    deviations = np.sqrt(covariance.diagonal())
    assert_allclose(covariance / np.outer(deviations, deviations), np.eye(6), atol=1e-6)


@pytest.mark.parametrize(("sizes", "height"), [((30, 20), 7), ((9, 8, 7), 5)])
def test_few_slots_get_exact_pvalues(sizes, height):
    """Each column is one labelling of the slots, so the columns make up the law."""
    y, starts = np.repeat(range(len(sizes)), sizes), np.cumsum([0, *sizes])
    labellings = np.array(list(product(range(len(sizes)), repeat=height)))
    X, chances = np.zeros((len(y), len(labellings))), []
    for column, labels in zip(X.T, labellings, strict=True):
        column[starts[labels] + np.arange(height)] = np.arange(height, 0, -1)
        ways = [perm(size, np.sum(labels == c)) for c, size in enumerate(sizes)]
        chances.append(np.prod(ways) / perm(len(y), height))
    fitted = fit(OmnibusSelector, X, y)
    reaches = fitted.scores_ > fitted.scores_[:, None] - 1e-10
    assert_allclose(fitted.pvalues_, reaches @ chances)
    assert fitted.n_permutations_ == 0
    assert fitted.degree_.max() == 2


@pytest.mark.filterwarnings("ignore:.*differ in depth")
def test_a_rare_class_above_a_floor_takes_degree_one_and_its_law():
    """Higher degrees would reward a lone row of that class, and hide these markers."""
    y = np.arange(1000) < 10
    rng = np.random.default_rng(0)
    X = rng.random((1000, 40)) * (rng.random((1000, 40)) < 0.04 + 0.4 * y[:, None])
    fitted = fit(OmnibusSelector, X, y)
    auc = fit(SubsampledAUCSelector, X, y, subsample_size=None)
    assert_allclose(fitted.pvalues_, auc.pvalues_)
    assert set(fitted.degree_) == {1}


def test_pvalues_in_strata_match_all_permutations():
    y, strata = np.array([0, 1, 2, 0, 1, 2, 1, 1, 0]), np.repeat([0, 1], [4, 5])
    orders = product(permutations(range(4)), permutations(range(4, 9)))
    X = np.transpose([[*a, *b] for a, b in orders])
    fitted = fit(OmnibusSelector, X, y, strata=strata, n_permutations=20_000)
    truth = (fitted.scores_ > fitted.scores_[:, None] - 1e-10).mean(axis=1)
    # Dvoretzky, Kiefer and Wolfowitz's bound, which fails with a chance of 0.001.
    assert np.abs(fitted.pvalues_ - truth).max() < np.sqrt(np.log(2000) / 40_000)


def test_mirrored_columns_and_renamed_classes_score_alike():
    X = np.transpose(
        [
            np.argsort([*top, *np.setdiff1d(range(16), top)])
            for top in list(combinations(range(16), 8))[::99]
        ]
    )
    y = np.arange(16) % 2
    scores = [
        fit(OmnibusSelector, *data, n_permutations=0).scores_
        for data in ((X, y), (-X, y), (X, 1 - y))
    ]
    assert np.ptp(scores, axis=0).max() < 1e-11


@pytest.mark.parametrize("design", ["rows", "strata", "pairs"])
def test_tied_noise_in_sorted_rows_holds_the_level(design):
    y, rows = np.repeat([0, 1], 30), np.arange(60)
    strata = {"rows": None, "strata": rows % 3, "pairs": rows % 30}[design]
    rates, levels = [], np.array([0.05, 0.01])
    for seed in range(8):
        rng = np.random.default_rng(seed)
        X = rng.poisson(np.geomspace(0.2, 5, 1000), (60, 1000))
        if strata is not None:
            X = X + rng.poisson(0.5, (30, 1000))[strata]
        options = {"strata": strata, "n_permutations": 2000, "random_state": seed}
        rates.append((omnibus_classif(X, y, **options)[1][:, None] <= levels).mean(0))
    assert_mean_at_most(rates, levels)
    assert np.all(np.mean(rates, axis=0) > levels / 2)


def test_each_kind_of_difference_is_found_and_named():
    X, y = make_data(400, 50, markers=1, shift=0.7)
    X[y == 1, 1] *= 2
    X[y == 1, 2] = np.sign(X[y == 1, 2]) * 0.7 + X[y == 1, 2] / 6
    X[:, 3] = 7
    fitted = fit(OmnibusSelector, X, y, alpha=0.01)
    assert fitted.get_support(indices=True).tolist() == [0, 1, 2]
    assert fitted.degree_[[0, 1, 3]].tolist() == [1, 2, 0]
    assert fitted.degree_[2] > 2
    assert (fitted.scores_[3], fitted.pvalues_[3]) == (0, 1)


def test_missing_values_are_the_floor():
    X, y = make_data(zeros=0.9)
    holed = np.where(X == 0, np.nan, X)
    assert_array_equal(
        omnibus_classif(holed, y, missing="lowest", random_state=0),
        omnibus_classif(X, y, random_state=0),
    )


def test_the_score_function_has_no_subsamples():
    with pytest.raises(TypeError, match="omnibus_classif has no option 'n_subsamples'"):
        omnibus_classif(*make_data(), n_subsamples=10)


@pytest.mark.parametrize(
    "name", ["arcene", "driams_penicillin", "ecoli_outbreak", "basehock"]
)
@pytest.mark.slow
def test_seeds_agree_on_real_data(name, real_data):
    data = real_data(name)
    masks = [
        fit(
            OmnibusSelector, data["X"], data["y"], random_state=s, min_pvalue=1
        ).get_support()
        for s in range(4)
    ]
    shares = [(a & b).sum() / (a | b).sum() for a, b in combinations(masks, 2)]
    assert np.mean(shares) >= 0.9
