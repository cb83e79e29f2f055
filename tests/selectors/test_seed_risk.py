"""seed_risk_, against the decisions that really change between seeds."""

import pickle
from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.sparse import csr_array
from sklearn.base import clone

from skstablefs import (
    OmnibusSelector,
    SubsampledAUCSelector,
    SubsampledXiSelector,
    marker_table,
)

N = 120
ROWS = np.arange(N)
Y = ROWS % 2
WHOLE_AUC = SubsampledAUCSelector(subsample_size=None, random_state=0)


def graded(n_features=1500):
    """Return shifts of every size, so that many features lie near the threshold."""
    noise = np.random.default_rng(0).normal(size=(N, n_features))
    return noise + np.outer(Y - 0.5, np.linspace(-1.2, 1.2, n_features))


@pytest.mark.filterwarnings("ignore:.*rows were left out")
@pytest.mark.parametrize(
    ("selector", "spoil", "design"),
    [
        (SubsampledXiSelector(n_subsamples=200), np.asarray, {}),
        (OmnibusSelector(), np.asarray, {}),
        (WHOLE_AUC, np.round, {}),
        (WHOLE_AUC, lambda X: X.clip(0.5), {"strata": ROWS // 6}),
        (WHOLE_AUC, np.asarray, {"groups": np.where(Y, ROWS // 4 * 4 + 1, ROWS)}),
    ],
    ids=["subsamples", "permutations", "ties", "floors in strata", "cut units"],
)
def test_it_foretells_the_changes(selector, spoil, design):
    X = spoil(graded())
    # With no other noise, all features share the permutations' one error for each seed.
    n_seeds = 30 if isinstance(selector, OmnibusSelector) else 5
    fits = [
        clone(selector).set_params(random_state=seed).fit(X, Y, **design)
        for seed in range(n_seeds)
    ]
    risks = [
        a.seed_risk_[a.get_support() != b.get_support()]
        for a, b in permutations(fits, 2)
    ]
    expected = np.mean([fit.seed_risk_.sum() for fit in fits])
    assert 0.5 < expected / np.mean([len(each) for each in risks]) < 2
    assert np.mean(np.concatenate(risks) >= 0.05) > 0.65


def test_an_exact_law_without_ties_has_no_risk():
    assert not clone(WHOLE_AUC).fit(graded(200), Y).seed_risk_.any()


def test_sparse_input_has_the_same_risk_and_a_constant_column_none():
    X = graded(200).clip(0)
    X[:, 0] = 0
    dense, sparse = (
        OmnibusSelector(random_state=0).fit(each, Y).seed_risk_
        for each in (X, csr_array(X))
    )
    assert_array_equal(dense, sparse)
    assert dense[0] == 0 < dense.max() <= 1


@pytest.mark.parametrize(
    "parameters",
    [
        {"n_permutations": 0, "min_features": 1},
        {"n_permutations": 2000},
        {"min_auc": 0.6},
        {"min_pvalue": 1},
    ],
)
def test_it_is_nan_where_it_cannot_be_estimated(parameters):
    selector = SubsampledAUCSelector(n_subsamples=100, random_state=0, **parameters)
    assert np.isnan(selector.fit(graded(100), Y).seed_risk_).all()


def test_it_is_nan_in_a_pickle_from_before_it():
    selector = clone(WHOLE_AUC)
    assert not hasattr(pickle.loads(pickle.dumps(selector)), "seed_risk_")
    del selector.fit(graded(20), Y).seed_risk_
    assert_array_equal(pickle.loads(pickle.dumps(selector)).seed_risk_, [np.nan] * 20)


def test_it_is_the_last_column_of_the_table():
    X = graded(100).round()
    selector = clone(WHOLE_AUC).fit(X, Y)
    name, column = marker_table(selector, X, Y).popitem()
    assert name == "seed_risk"
    assert column.any()
    assert_array_equal(column, selector.seed_risk_)
