"""Covariates and survival pass through pipelines, searches, scorers and folds."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from sklearn import config_context
from sklearn.model_selection import GridSearchCV, KFold, StratifiedKFold
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

from skstablefs import (
    AdjustedRankSelector,
    cross_val_stability,
    marker_table,
    stability_scorer,
)

RNG = np.random.default_rng(0)
AGE, RISK = RNG.normal(size=(2, 400))
# Columns 0 and 1 are markers, and the next three follow age, which matters more.
X = RNG.normal(size=(400, 30))
X[:, :2] += 3 * RISK[:, None]
X[:, 2:5] += 3 * AGE[:, None]
TIMES = RNG.exponential(np.exp(-2.5 * AGE - 1.5 * RISK))
TARGETS = {
    "classes": np.median(TIMES) > TIMES,
    "survival": np.rec.fromarrays([TIMES < 3, TIMES.clip(max=3)]),
}
COLUMNS = {"age": AGE, "sex": RNG.choice(["f", "m"], 400)}
TABLES = {
    "pandas": pd.DataFrame(COLUMNS),
    "polars": pl.DataFrame(COLUMNS),
    "records": np.rec.fromarrays(list(COLUMNS.values())),
}

every_target = pytest.mark.parametrize("y", TARGETS.values(), ids=TARGETS)
every_table = pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)


def pipeline(selector):
    return Pipeline([("scale", StandardScaler()), ("select", selector)])


@every_target
@every_table
@pytest.mark.parametrize("cv", [2, StratifiedKFold(2)], ids=["int", "splitter"])
def test_the_folds_are_adjusted(y, table, cv):
    steps = pipeline(AdjustedRankSelector())
    report = cross_val_stability(
        steps, X, y, cv=cv, params={"select__covariates": table}
    )
    assert report.stable_features(2).tolist() == [0, 1]


@every_target
def test_without_covariates_the_folds_agree_on_age(y):
    report = cross_val_stability(AdjustedRankSelector(), X, y, cv=2)
    assert report.stable_features(3).tolist() == [2, 3, 4]


@every_target
@every_table
def test_a_search_routes_them_to_the_fit_and_to_the_scorer(y, table):
    with config_context(enable_metadata_routing=True):
        steps = pipeline(AdjustedRankSelector().set_fit_request(covariates=True))
        scorer = stability_scorer(2).set_score_request(covariates=True)
        search = GridSearchCV(
            steps,
            {"select__alpha": [0.01]},
            scoring=pickle.loads(pickle.dumps(scorer)),
            cv=KFold(2),
            error_score="raise",
        ).fit(X, y, covariates=table)
        report = cross_val_stability(steps, X, y, cv=2, params={"covariates": table})
    assert search.best_score_ == 1
    assert report.stable_features(2).tolist() == [0, 1]
    found = marker_table(search.best_estimator_, X, y, covariates=table)
    assert_array_equal(np.flatnonzero(found["selected"]), [0, 1])


@every_target
def test_the_scorer_warns_if_it_gets_none(y):
    fitted = AdjustedRankSelector().fit(X, y, covariates=AGE)
    with pytest.warns(UserWarning, match=r"set_score_request\(covariates=True\)"):
        assert stability_scorer(2, adjusted=False)(fitted, X, y) == 0


@pytest.mark.filterwarnings("ignore:No features were selected")
def test_no_shuffle_of_a_small_fold_makes_a_covariate_equal_the_class():
    y, sex = np.arange(6) % 2, np.array(list("fffmmm"))
    fitted = AdjustedRankSelector().fit(X[:6], y, covariates=sex)
    for seed in range(3):
        assert (
            stability_scorer(2, random_state=seed)(fitted, X[:6], y, covariates=sex)
            == 1
        )
