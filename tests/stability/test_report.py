"""``cross_val_stability`` and its report."""

import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import make_data
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.feature_selection import (
    RFE,
    SelectFromModel,
    SelectKBest,
    VarianceThreshold,
)
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import (
    GroupKFold,
    KFold,
    LeaveOneGroupOut,
    PredefinedSplit,
    ShuffleSplit,
    StratifiedKFold,
)
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from skstablefs import StabilityReport, SubsampledXiSelector, cross_val_stability

X, y = make_data(120, 30, shift=4)
XI = SubsampledXiSelector(n_subsamples=100, n_permutations=2000, random_state=0)
NAMES = [f"gene{j}" for j in range(30)]


class NeverFitted(LogisticRegression):
    def fit(self, X, y, sample_weight=None):
        raise AssertionError("a step after the selector was fitted")


def test_counts_match_set_intersection():
    X, y = make_data(240, 30)  # no perfect markers, whose scores would tie
    report = cross_val_stability(XI, X, y)
    fits = [
        clone(XI).fit(X[rows], y[rows]) for _, rows in StratifiedKFold(4).split(X, y)
    ]
    assert_array_equal(report.supports, [fitted.get_support() for fitted in fits])
    for s in range(1, 31):
        shared = set.intersection(*(set(np.argsort(-f.scores_)[:s]) for f in fits))
        assert report.stable_counts[s - 1] == len(shared)
        assert report.stable_features(s).tolist() == sorted(shared)


def test_measures_of_a_small_case():
    report = StabilityReport(np.array([[1, 1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 0]], bool))
    # Frequencies 1, 1/3, 1/3, 0 give a mean p(1 - p) of 1/9, and k/d is 5/12.
    assert report.nogueira == pytest.approx(1 - (3 / 2) * (1 / 9) / (5 / 12 * 7 / 12))
    assert report.jaccard == pytest.approx((1 / 3 + 1 / 2 + 1 / 2) / 3)
    assert report.selection_frequency == pytest.approx([1, 1 / 3, 1 / 3, 0])
    assert report.stable_features().tolist() == [0]


def test_nogueira_is_kuncheva_at_equal_sizes():
    report = cross_val_stability(SelectKBest(k=9), X, y)
    overlaps = np.array([np.sum(a & b) for a, b in combinations(report.supports, 2)])
    assert report.nogueira == pytest.approx(np.mean((overlaps * 30 - 81) / (9 * 21)))


def test_undefined_measures_are_explained():
    with pytest.warns(UserWarning, match="undefined.*selected nothing") as caught:
        report = StabilityReport(np.zeros((3, 5), bool))
    assert len(caught) == 2
    assert np.isnan([report.nogueira, report.jaccard]).all()
    with pytest.warns(UserWarning, match="Nogueira.*all features"):
        assert StabilityReport(np.ones((3, 5), bool)).jaccard == 1


def test_earlier_selectors_do_not_shift_indices():
    gappy = np.hstack([np.zeros((120, 4)), X])
    for column, (_, rows) in enumerate(StratifiedKFold(4).split(X, y)):
        gappy[rows[0], : column + 1] = 1  # each fold drops other columns
    inner = make_pipeline(StandardScaler(), "passthrough", XI, NeverFitted())
    nested = make_pipeline(
        VarianceThreshold(), FunctionTransformer(np.cbrt), inner, PCA()
    )
    report = cross_val_stability(nested, gappy, y)
    assert report.stable_features(4).tolist() == [4, 5, 6, 7]
    assert report.supports.shape == (4, 34)
    assert not hasattr(inner[0], "mean_")


def test_constant_columns_rank_last():
    # Their score is that of a column without signal, and noise often scores lower.
    report = cross_val_stability(XI, np.hstack([X, np.zeros((120, 10))]), y)
    assert report.stable_features(30).tolist() == list(range(30))


def test_an_int_cv_with_groups_balances_the_classes():
    groups = np.arange(120) // 15
    labels = groups % 2  # GroupKFold deals equal groups in turn: one class to a fold
    folds = []

    def record_groups(X, y):
        folds.append((np.bincount(y).tolist(), set(X[:, 0])))
        return np.arange(2.0)

    recorder = SelectKBest(record_groups, k=1)
    cross_val_stability(recorder, np.c_[groups, groups], labels, cv=4, groups=groups)
    assert [sizes for sizes, _ in folds] == [[15, 15]] * 4
    assert [len(present) for _, present in folds] == [2] * 4


def test_equal_scores_do_not_agree_by_position():
    flat = SelectKBest(lambda X, y: np.ones(X.shape[1]), k=5)
    assert cross_val_stability(flat, np.tile(X, 30), y).stable_counts[89] <= 2


@pytest.mark.parametrize(
    "held", [sparse.coo_matrix(X), X.tolist(), pd.DataFrame(X, index=-np.arange(120))]
)
def test_any_input_in_parallel(held):
    report = cross_val_stability(
        XI, held, pd.Series(y, index=np.arange(120)[::-1]), n_jobs=2
    )
    assert_array_equal(report.rankings, cross_val_stability(XI, X, y).rankings)


@pytest.mark.parametrize("library", [pd, pl])
def test_a_printed_report_names_the_features(library):
    frame = library.DataFrame(dict(zip(NAMES, X.T, strict=True)))
    report = cross_val_stability(
        make_pipeline(StandardScaler(), SelectKBest(k=4)), frame, y
    )
    lines = str(report).splitlines()
    assert lines[0] == "Stability of 30 features over 4 folds"
    rows = dict(map(str.strip, line.split(":")) for line in lines[1:])
    assert rows["selected in every fold"] == "4"
    assert sorted(rows["by name"].split(", ")) == NAMES[:4]
    assert rows["in every fold's top 3"] == str(report.stable_counts[2])
    stored = pickle.dumps(report)
    assert b"skstablefs." not in stored
    assert str(pickle.loads(stored)) == str(report)


@pytest.mark.parametrize(
    ("cv", "groups"),
    [
        (KFold(3), None),
        (PredefinedSplit(np.arange(120) % 3), None),
        (list(KFold(3).split(X)), None),
        (3, np.arange(120) // 5),
        (GroupKFold(3), [("array", i // 5) for i in range(120)]),
        (LeaveOneGroupOut(), np.arange(120) % 3),
    ],
)
def test_any_splitter(cv, groups):
    report = cross_val_stability(SelectKBest(k=4), X, y, cv=cv, groups=groups)
    assert_array_equal(report.supports, [np.arange(30) < 4] * 3)


@pytest.mark.parametrize(
    "options",
    [{"fit_on": "train"}, {"cv": ShuffleSplit(3, test_size=0.5, random_state=0)}],
)
def test_overlapping_folds_warn(options):
    with pytest.warns(UserWarning, match="folds overlap"):
        cross_val_stability(SelectKBest(), X, y, **options)


def test_a_selector_with_only_a_ranking():
    report = cross_val_stability(
        RFE(LogisticRegression(), n_features_to_select=4), X, y
    )
    assert report.stable_features(4).tolist() == [0, 1, 2, 3]


def test_a_selector_with_only_a_mask():
    selector = SelectFromModel(LogisticRegression(), max_features=4)
    with pytest.warns(UserWarning, match="mask and no ranking"):
        report = cross_val_stability(selector, X, y)
    assert report.stable_counts is None
    assert report.nogueira == 1
    assert "mask and no ranking" in str(report)
    with pytest.raises(ValueError, match="no top 4"):
        report.stable_features(4)


def test_parameters_of_later_steps_are_left_out():
    model = Pipeline([("select", XI), ("model", NeverFitted())])
    report = cross_val_stability(model, X, y, params={"model__sample_weight": y + 1})
    assert report.stable_features(4).tolist() == [0, 1, 2, 3]
    with pytest.raises(KeyError, match="selcet"):
        cross_val_stability(model, X, y, params={"selcet__groups": y})


@pytest.mark.parametrize(
    ("estimator", "options", "message"),
    [
        (make_pipeline(LogisticRegression()), {}, "No selector was found"),
        (XI, {"cv": 1}, "at least 2 splits"),
        (XI, {"cv": ShuffleSplit(1)}, "at least 2 splits"),
        (
            XI,
            {"cv": PredefinedSplit(y)},
            "Fold 1 of 2 holds only one class.*Stratified",
        ),
        (XI, {"fit_on": "both"}, "fit_on must be"),
        (XI, {"groups": [1, 2]}, "groups must have one entry"),
        (
            make_pipeline(PCA(0.9), SelectKBest(k=1)),
            {"cv": PredefinedSplit(np.arange(120) > 12)},
            "different features from fold to fold",
        ),
    ],
)
def test_bad_input(estimator, options, message):
    with pytest.raises(ValueError, match=message):
        cross_val_stability(estimator, X, y, **options)


@pytest.mark.parametrize("s", [0, 31, 2.5])
def test_bad_top_size(s):
    with pytest.raises(ValueError, match="from 1 to the number of features, 30"):
        cross_val_stability(SelectKBest(), X, y).stable_features(s)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        (([[0, 2], [1, 2]],), "supports"),
        ((np.eye(3, dtype=bool), [[1, 3, 3]] * 3), "rankings"),
        ((np.eye(3, dtype=bool), None, ["a"]), "feature_names"),
    ],
)
def test_bad_report(arguments, name):
    with pytest.raises(ValueError, match=f"{name} must be"):
        StabilityReport(*arguments)
