"""The warning about unequal depth, and its remedies."""

import re
import warnings
from functools import partial

import numpy as np
import pytest
from helpers import assert_mean_at_most, errors_and_power, fit
from scipy.sparse import csc_matrix, csr_array

from benchmarks.simulations.hard_studies import REMEDIES, cells
from skstablefs import ModeratedSelector, SubsampledAUCSelector, auc_classif

QUICK = {"n_subsamples": 20, "n_permutations": 0}
small = partial(cells, n=480, p=200)


@pytest.mark.parametrize("n_donors", [None, 24])
def test_unequal_depth_warns_and_equal_depth_does_not(selector, n_donors):
    X, y, _, groups, *_ = small(np.random.default_rng(0), 1.6, n_donors)
    with pytest.warns(UserWarning, match="differ in depth: class . is detected"):
        selector(**QUICK).fit(X, y, groups)
    X, y, _, groups, *_ = small(np.random.default_rng(0), 1, n_donors)
    selector(**QUICK).fit(X, y, groups)


@pytest.mark.parametrize(
    "store", [csr_array, csc_matrix, lambda X: np.where(X > 0, X - 5, np.nan), np.sign]
)
def test_any_form_of_floor_gives_the_same_warning(store):
    X, y, *_ = small(np.random.default_rng(0))
    with pytest.warns(UserWarning, match="depth") as caught:
        auc_classif(X, y, **QUICK)
    with pytest.warns(UserWarning, match=re.escape(str(caught[0].message))):
        auc_classif(store(X), y, missing="lowest", **QUICK)


@pytest.mark.parametrize(("factor", "word"), [(1.6, "more"), (0.6, "less")])
def test_the_odd_one_of_several_classes_is_named(factor, word):
    X, y, *_ = small(np.random.default_rng(0), factor)
    names = np.array(["a", "b", "c", "d"])[np.arange(len(y)) % 8 // 2]
    names[y == 1] = "z"
    with pytest.warns(UserWarning, match=f"class 'z' is detected {word} often"):
        auc_classif(X, names, **QUICK)


def test_markers_of_one_direction_are_not_depth():
    rng, y = np.random.default_rng(0), np.arange(400) % 2
    auc_classif(rng.poisson(0.3 + np.outer(y, np.arange(200) < 40)), y, **QUICK)


def test_depth_that_only_differs_between_strata_is_harmless():
    X, deep, *_ = small(np.random.default_rng(0), 3)
    y = deep ^ (np.arange(len(deep)) % 10 < 2)
    with pytest.warns(UserWarning, match="depth"):
        auc_classif(X, y, **QUICK)
    X = np.random.default_rng(0).poisson(0.2 + deep[:, None], X.shape)
    auc_classif(X, y, strata=deep, **QUICK)


@pytest.mark.parametrize(
    ("design", "name"), [(key, name) for key in REMEDIES for name in REMEDIES[key]]
)
def test_each_remedy_holds_the_false_discovery_rate(selector, design, name):
    options = {"n_donors": 24 if design == "donors" else None}
    results = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        X, y, _, groups, strata, _ = small(
            rng, remedy=REMEDIES[design][name], **options
        )
        fitted = fit(selector, X, y, groups, strata, n_subsamples=100, min_pvalue=1)
        results.append(errors_and_power(fitted.get_support(), 10))
    errors, power = np.transpose(results)
    assert_mean_at_most(errors, 0.05)
    assert power.mean() > 0.3


@pytest.mark.parametrize(
    "name", ["arcene", "basehock", "driams_penicillin", "ecoli_outbreak"]
)
def test_real_data_does_not_warn(real_data, name):
    data = real_data(name)
    SubsampledAUCSelector(**QUICK).fit(data["X"], data["y"], data.get("groups"))


@pytest.mark.filterwarnings("ignore:No features were selected")
@pytest.mark.parametrize("depth", [1, 1.5])
def test_the_moderated_test_warns_of_logged_cells_and_not_of_their_counts(depth):
    rng, donors = np.random.default_rng(0), np.arange(1200) % 12
    y = donors % 2
    counts = rng.poisson(np.outer(depth**y, rng.lognormal(-1, 0.7, 100)))
    ModeratedSelector(random_state=0).fit(counts, y, donors)
    logs = np.log1p(1e4 * counts / counts.sum(axis=1, keepdims=True))
    with warnings.catch_warnings(record=True, action="always") as caught:
        ModeratedSelector(random_state=0).fit(logs, y, donors)
    assert any("differ in depth" in str(x.message) for x in caught) == (depth > 1)
