"""The selectors and score functions as scikit-learn users meet them."""

import sys
from functools import partial

import numpy as np
import pytest
from helpers import empty_selections_allowed, fit, make_data
from numpy.testing import assert_array_equal
from sklearn.feature_selection import SelectFdr, SelectKBest
from sklearn.utils.estimator_checks import parametrize_with_checks

from skstablefs import (
    AdjustedRankSelector,
    ModeratedSelector,
    OmnibusSelector,
    SubsampledAUCSelector,
    SubsampledXiSelector,
    auc_classif,
    omnibus_classif,
    xi_classif,
)

SELECTORS = (SubsampledXiSelector, SubsampledAUCSelector)


@parametrize_with_checks(
    [
        selector(**parameters)
        for selector in SELECTORS
        for parameters in ({}, {"min_features": 1}, {"subsample_size": None})
    ]
    + [OmnibusSelector(), OmnibusSelector(min_features=1, target_type="continuous")]
    + [AdjustedRankSelector(), AdjustedRankSelector(min_features=1, missing="lowest")]
)
def test_common_checks(estimator, check):
    with empty_selections_allowed():
        check(estimator)


@pytest.mark.filterwarnings("ignore:The samples were not put on one scale")
@parametrize_with_checks(
    [ModeratedSelector(), ModeratedSelector(min_features=1, target_type="continuous")]
)
def test_common_checks_of_the_moderated_test(estimator, check):
    with empty_selections_allowed():
        check(estimator)


class TwoClasses:
    """The common checks pass three classes to any transformer; "all" takes two."""

    def fit(self, X, y, groups=None):
        if y is not None and np.ndim(np.asarray(y)) == 1:
            y = np.asarray(y) == np.asarray(y)[:1]
        return super().fit(X, y, groups)


class CompleteXi(TwoClasses, SubsampledXiSelector):
    pass


class CompleteAuc(TwoClasses, SubsampledAUCSelector):
    pass


@pytest.mark.filterwarnings("ignore:.*zero-heavy")
@parametrize_with_checks(
    [CompleteXi(n_subsamples="all"), CompleteAuc(n_subsamples="all")]
)
def test_common_checks_of_the_complete_statistics(estimator, check):
    with empty_selections_allowed():
        check(estimator)


@pytest.mark.parametrize(
    ("n", "size", "m"),
    [
        (2, "auto", 2),
        (200, "auto", 21),
        (2000, "auto", 50),
        (40, 0.25, 10),
        (40, 0.01, 2),
    ],
)
def test_subsample_size(selector, n, size, m):
    fitted = fit(selector, *make_data(n, 2), subsample_size=size, n_permutations=0)
    assert fitted.subsample_size_ == m
    assert fitted.subsample_indices_.shape == (1000, m)


def test_too_large_a_subsample_warns(selector):
    with pytest.warns(UserWarning, match="subsample_size=99 is more than the 60 rows"):
        fitted = selector(subsample_size=99, n_permutations=0).fit(*make_data())
    assert fitted.subsample_size_ == 60


@pytest.mark.parametrize(
    ("limits", "kept"),
    [
        ({}, 4),
        ({"min_features": 9}, 9),
        ({"min_features": 2}, 4),
        ({"max_features": 3}, 3),
    ],
)
def test_limits_move_along_the_ranking(selector, limits, kept):
    fitted = selector(alpha=0.01, random_state=0, **limits).fit(*make_data())
    assert_array_equal(fitted.get_support(), fitted.ranking_ <= kept)


def test_the_mask_is_fixed_in_fit(selector):
    fitted = fit(selector, *make_data())
    before = fitted.get_support()
    assert_array_equal(fitted.set_params(alpha=1e-9).get_support(), before)


@pytest.mark.parametrize("least", [0, 4])
@pytest.mark.parametrize("size", ["auto", None])
def test_no_permutations_only_ranks(selector, least, size):
    fitted = selector(subsample_size=size, n_permutations=0, min_features=least)
    fitted.fit(*make_data(shift=4))
    assert np.isnan(fitted.pvalues_).all()
    assert np.isnan(fitted.qvalues_).all()
    assert fitted.get_support(indices=True).tolist() == list(range(least))


@pytest.mark.parametrize(
    ("data", "parameters", "cause"),
    [
        (make_data(markers=0), {}, "no signal"),
        (make_data(), {"n_permutations": 100}, "too few permutations"),
        (
            make_data(),
            {"alpha": 1e-9, "n_permutations": 100},
            "past the limit of 100,000,000",
        ),
        (make_data(8, shift=9), {}, r"too few rows \(4 of class 0, 4 of class 1\)"),
        ((np.ones((60, 3)), np.arange(60) % 2), {}, "every column is constant"),
    ],
)
def test_an_empty_selection_names_its_cause(selector, data, parameters, cause):
    with pytest.warns(UserWarning, match=f"{cause}.*min_features") as caught:
        selector(random_state=0, **parameters).fit(*data)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("selector", "sizes", "parameters", "cause"),
    [
        (SubsampledXiSelector, [50, 50], {"subsample_size": 2}, "too coarse"),
        (SubsampledXiSelector, [4995, 5], {"n_subsamples": 2}, "too coarse"),
        (
            SubsampledAUCSelector,
            [50, 9],
            {"subsample_size": None, "alpha": 1e-4},
            "too coarse",
        ),
        (SubsampledXiSelector, [3, 3, 3], {"alpha": 0.9}, "too few rows"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*ξ is likely to miss")
def test_a_perfect_marker_out_of_reach_is_not_called_noise(
    selector, sizes, parameters, cause
):
    y = np.repeat(range(len(sizes)), sizes)
    X = np.random.default_rng(0).normal(size=(len(y), 100))
    X[:, 0] += 20 * y
    with pytest.warns(UserWarning, match=cause):
        selector(random_state=0, **parameters).fit(X, y)


def test_min_features_does_not_hide_too_few_permutations(selector):
    with pytest.warns(UserWarning, match="may have been missed.*n_permutations=856 "):
        selector(n_permutations=100, min_features=9, random_state=0).fit(
            *make_data(shift=4, p=40, seed=1)
        )


def test_complete_xi_warns_on_zero_heavy_data():
    with pytest.warns(UserWarning, match="zero-heavy.*drawn design"):
        SubsampledXiSelector(n_subsamples="all", random_state=0).fit(
            *make_data(zeros=0.9)
        )


@pytest.mark.parametrize(
    ("score", "twin"),
    [
        (xi_classif, SubsampledXiSelector),
        (auc_classif, SubsampledAUCSelector),
        (omnibus_classif, OmnibusSelector),
    ],
)
def test_score_functions(score, twin):
    X, y = make_data(shift=4)
    groups = np.arange(60) // 2
    scores, pvalues = score(X, y, groups=groups, random_state=0)
    fitted = fit(twin, X, y, groups)
    assert_array_equal(scores, fitted.scores_)
    assert_array_equal(pvalues, fitted.pvalues_)
    seeded = partial(score, random_state=0)
    for consumer in (SelectKBest(seeded, k=4), SelectFdr(seeded, alpha=0.002)):
        assert consumer.fit(X, y).get_support(indices=True).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("score", [xi_classif, auc_classif])
def test_select_fdr_finds_a_lone_marker(score):
    X, y = make_data(60, 3000, markers=1, shift=4)
    fitted = SelectFdr(partial(score, random_state=0), alpha=0.001).fit(X, y)
    assert fitted.get_support(indices=True).tolist() == [0]


@pytest.mark.parametrize(
    ("hide_tqdm", "last"), [(False, "5120/5120"), (True, "5,120 of 5,120")]
)
def test_progress(hide_tqdm, last, monkeypatch, capsys):
    if hide_tqdm:
        monkeypatch.setitem(sys.modules, "tqdm", None)
    fit(SubsampledXiSelector, *make_data())
    assert capsys.readouterr() == ("", "")
    fit(SubsampledXiSelector, *make_data(), verbose=1)
    shown = capsys.readouterr().err
    assert "features" in shown
    assert last in shown
    assert "in the tail" in shown
