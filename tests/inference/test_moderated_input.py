"""What ModeratedSelector makes of its input, and what it says."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn import config_context
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from skstablefs import (
    ModeratedSelector,
    SubsampledAUCSelector,
    cross_val_stability,
    marker_table,
)
from skstablefs._utils.references import cited_in

Y = np.repeat(["a", "b"], 4)
MAY_BE_EMPTY = pytest.mark.filterwarnings("ignore:No features were selected")


def make_logs(y=Y, p=200):
    """The first five features are 8 times higher in class b."""
    rng = np.random.default_rng(0)
    logs = rng.normal(20, 2, p) + rng.normal(0, 0.2, (len(y), p))
    logs[y == "b", :5] += 3
    return logs


def make_counts():
    return np.random.default_rng(0).poisson(2 ** (make_logs() - 16)) * 1.0


@pytest.mark.parametrize(
    ("X", "kind"),
    [
        (2 ** make_logs(), "amounts"),
        (np.round(2 ** make_logs()), "amounts"),
        (2 ** (make_logs() - 30), "amounts"),
        (make_logs(), "logs"),
        (make_logs() - 20, "logs"),
        (make_counts(), "counts"),
    ],
)
def test_the_kind_of_values_is_recognised_and_described(X, kind):
    selector = ModeratedSelector(random_state=0).fit(X, Y)
    assert selector.log_ == (kind != "logs")
    assert f"taken as {kind}" in selector._describe().sentences[0]
    assert selector.get_support()[:5].all()
    assert np.median(selector.log2_fold_change_[:5]) == pytest.approx(3, abs=0.4)


def test_zeros_and_nan_are_the_same_gaps_in_amounts_and_in_their_logs():
    logs = make_logs()
    is_gap = np.random.default_rng(1).random(logs.shape) < 0.1
    expected = ModeratedSelector().fit(np.where(is_gap, np.nan, logs), Y).pvalues_
    for X in (logs * ~is_gap, 2**logs * ~is_gap, np.where(is_gap, np.nan, 2**logs)):
        assert_allclose(ModeratedSelector().fit(X, Y).pvalues_, expected, rtol=1e-6)


def test_zeros_are_values_in_logs_of_counts_plus_one():
    X = np.log2(make_counts() + 1)
    X[:4, 0] = 0
    selector = ModeratedSelector(center=False).fit(X, Y)
    assert selector.log2_fold_change_[0] == pytest.approx(X[4:, 0].mean(), rel=0.01)


def test_negative_amounts_warn():
    X = 2 ** make_logs()
    X[0, 7] = -1
    with pytest.warns(UserWarning, match="1 negative value.*log=False"):
        ModeratedSelector().fit(X, Y)


def test_a_unit_is_the_mean_of_its_rows_before_the_log():
    X = 2 ** make_logs()
    rows = np.vstack([0.5 * X, 1.5 * X, np.full_like(X, np.nan)])
    groups = np.tile(np.arange(8), 3)
    selector = ModeratedSelector().fit(rows, Y[groups], groups)
    plain = ModeratedSelector().fit(X, Y)
    assert_allclose(selector.pvalues_, plain.pvalues_, rtol=1e-6)
    assert_allclose(selector.sample_weights_, plain.sample_weights_[groups])


@pytest.mark.parametrize("X", [2 ** make_logs(), make_counts()], ids=["logs", "counts"])
@pytest.mark.parametrize("groups", [None, np.array([0, 0, 1, 2, 3, 3, 4, 5])])
def test_all_containers_give_one_result_and_stay_unchanged(X, groups):
    X = X * (np.random.default_rng(1).random(X.shape) < 0.95)
    before = X.copy()
    expected = ModeratedSelector(random_state=0).fit(X, Y, groups).pvalues_
    for container in (sparse.csr_matrix, sparse.csc_array, pd.DataFrame):
        held = container(X)
        selector = ModeratedSelector(random_state=0).fit(held, Y, groups)
        assert_allclose(selector.pvalues_, expected, rtol=1e-9)
        assert_array_equal(held.toarray() if sparse.issparse(held) else held, before)


def test_loading_order_and_seed_change_nothing():
    X = 2 ** make_logs()
    expected = ModeratedSelector(random_state=0).fit(X, Y).qvalues_
    loaded = X * np.array([1, 2, 0.5, 1, 3, 1, 1 / 3, 1])[:, None]
    selector = ModeratedSelector().fit(loaded[::-1, ::-1], Y[::-1])
    assert_allclose(selector.qvalues_[::-1], expected, rtol=1e-6)


def test_the_table_keeps_the_columns_of_the_auc_and_adds_its_own_last():
    X = 2 ** make_logs()
    ranks = SubsampledAUCSelector(n_permutations=0, random_state=0).fit(X, Y)
    selector = pickle.loads(pickle.dumps(ModeratedSelector().fit(X, Y)))
    table, released = marker_table(selector, X, Y), marker_table(ranks, X, Y)
    del released["seed_risk"]  # which only the permutation tests have
    assert list(table) == [*released, "fold_low", "fold_high"]
    assert_array_equal(table["log2_fold_change"], selector.log2_fold_change_)
    for each in (table, released):
        assert_allclose(each["log2_fold_change"][:5], 3, atol=0.5)
    assert_array_equal(table["higher_in"][:5], "b")


def test_each_of_three_classes_is_set_against_the_rest():
    y = np.repeat(["a", "b", "c"], 3)
    X, selector = make_logs(y), ModeratedSelector().fit(make_logs(), Y)
    table = marker_table(selector.fit(X, y), X, y)
    assert not hasattr(selector, "log2_fold_change_")
    for name, change in {"a": -1.5, "b": 3, "c": -1.5}.items():
        assert np.all(table[f"fold_low_{name}"][:5] < change)
        assert np.all(table[f"fold_high_{name}"][:5] > change)
        assert_allclose(table[f"log2_fold_change_{name}"][:5], change, atol=0.5)
    assert selector._word_difference(table, 0) == "higher in b"


def test_the_description_tells_only_what_ran():
    X, age = make_logs(), pd.Series([1, 5, 2, 6, 3, 7, 4, 8], name="age")
    plain = ModeratedSelector(center=False).fit(X, Y)._describe()
    X[0, 9] = np.nan
    whole = ModeratedSelector().fit(X, Y, covariates=age)._describe()
    for words in ("centred", "not imputed", "age"):
        assert words in " ".join(whole.sentences)
        assert words not in " ".join(plain.sentences)
    assert len(cited_in(" ".join([whole.statistic, *whole.sentences]))) == 3


def test_covariates_reach_it_through_a_pipeline_and_its_folds():
    y = np.repeat(["a", "b"], 24)
    X = make_logs(y)
    age = np.random.default_rng(1).normal(size=48) + 2 * (y == "b")
    X[:, 5:10] += 2 * age[:, None]
    assert ModeratedSelector().fit(X, y).get_support()[5:10].all()
    with config_context(enable_metadata_routing=True):
        selector = ModeratedSelector(alpha=0.001).set_fit_request(covariates=True)
        pipeline = make_pipeline(selector, LogisticRegression())
        pipeline.fit(X, y, covariates=age)
        report = cross_val_stability(pipeline, X, y, cv=4, params={"covariates": age})
    assert_array_equal(selector.get_support(indices=True), range(5))
    assert_array_equal(np.flatnonzero(report.selection_frequency), range(5))


def test_swapped_samples_empty_the_list_and_are_named():
    y = np.repeat(["a", "b"], 3)
    X = make_logs(y, p=500)
    X[:, :5] = X[:, 5:10]
    X[3:, 10:30] += 1.2
    X[[0, 1, 3], 30:130] += 3
    selector = ModeratedSelector()
    selector._row_names = ["a1", "a2", "a3", "b1", "b2", "b3"]
    sides = "'a1', 'a2', 'b1'", "'a3', 'b2', 'b3'"
    either = f"({sides[0]} against {sides[1]}|{sides[1]} against {sides[0]})"
    with pytest.warns(UserWarning, match=f"1 of 9 other.* sets {either}.*swapped"):
        selector.fit(X, y)
    assert selector.qvalues_.min() == 0.1


def test_a_shallow_sample_is_named_and_an_empty_one_refused():
    X = make_counts()
    X[2] = np.random.default_rng(0).binomial(X[2].astype(int), 0.2)
    with pytest.warns(UserWarning, match="drop the shallow: group 'C'"):
        ModeratedSelector(random_state=0).fit(X, Y, groups=list("ABCDEFGH"))
    X[2] = 0
    with pytest.raises(ValueError, match=r"no counts.*row 2.*center=False"):
        ModeratedSelector().fit(X, Y)


def test_a_sample_with_no_values_is_named_and_does_no_harm():
    X = make_logs()
    X[2] = np.nan
    with pytest.warns(UserWarning, match="No tested feature was detected in row 2"):
        assert ModeratedSelector().fit(X, Y).get_support()[:5].all()


@pytest.mark.parametrize("p", [1, 5])
def test_too_few_features_are_not_centred(p):
    with pytest.warns(UserWarning, match="one scale.*center=False"):
        selector = ModeratedSelector().fit(make_logs()[:, :p], Y)
    assert_allclose(selector.log2_fold_change_, 3, atol=0.5)


def test_two_against_two_beside_columns_that_cannot_be_tested():
    X = make_logs(Y[2:6])
    X[:, 5], X[:, 6], X[:2, 7] = 20, np.nan, np.nan
    selector = ModeratedSelector().fit(X, Y[2:6])
    assert selector.get_support()[:5].all()
    assert_array_equal(np.flatnonzero(selector.is_constant_), [5, 6, 7])
    assert_array_equal(selector.qvalues_[5:8], 1)


@pytest.mark.parametrize(
    "X", [np.full((8, 9), np.nan), np.ones((8, 9)), sparse.csr_array((8, 9))]
)
def test_nothing_to_test_warns(X):
    with pytest.warns(UserWarning, match="every column is constant"):
        assert not ModeratedSelector().fit(X, Y).get_support().any()


@MAY_BE_EMPTY
def test_rounding_errors_of_centring_are_no_evidence():
    X = np.outer([1, 3, 2, 5, 5, 2, 3, 1.1], 2 ** make_logs()[0])
    assert_array_equal(ModeratedSelector().fit(X, Y).pvalues_, 1)


def test_a_perfect_fit_without_a_prior_is_found():
    y = np.arange(40) % 2
    selector = ModeratedSelector(center=False, log=False).fit(y[:, None], y)
    assert 1e-12 < selector.pvalues_[0] < 1e-8


@pytest.mark.parametrize(
    ("parameters", "design", "message"),
    [
        ({"log": "yes"}, {}, "log must be True, False or 'auto'"),
        ({"center": "no"}, {}, "center must be True or False"),
        ({}, {"y": list("aaaaaaab")}, "at least 2 rows in each class.*1 of class 'b'"),
        ({}, {"covariates": np.eye(8)[:, 1:7]}, "too few rows.*fewer covariates"),
        ({}, {"covariates": np.c_[range(8), np.arange(8) % 4]}, "give away the class"),
        (
            {},
            {"y": list("abababcc"), "groups": [0, 0, 1, 1, 2, 2, 3, 4]},
            "two classes at a time",
        ),
    ],
)
def test_what_cannot_be_tested_is_refused(parameters, design, message):
    with pytest.raises(ValueError, match=message):
        ModeratedSelector(**parameters).fit(make_logs(), **{"y": Y} | design)


def test_values_that_would_overflow_are_refused():
    with pytest.raises(ValueError, match=r"too large.*log=True"):
        ModeratedSelector(log=False).fit(make_logs() * 1e200, Y)


def test_thousands_of_pairs_need_little_memory():
    y, pairs = np.tile(["a", "b"], 4000), np.arange(8000) // 2
    X = make_logs(y, p=15)
    X[np.random.default_rng(1).random(X.shape) < 0.1] = np.nan
    tracemalloc.start()
    selector = ModeratedSelector().fit(X, y, strata=pairs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * X.nbytes  # one number for each row and pair would be 270 times
    assert selector.pvalue_is_bound_[:5].all()
    assert selector.pvalues_.min() > 0
