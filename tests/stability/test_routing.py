"""Groups reach the selector, the splitter and the scorer by each documented way."""

import pickle

import numpy as np
import pytest
import sklearn
from numpy.testing import assert_array_equal
from sklearn.exceptions import UnsetMetadataPassedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    cross_val_score,
    cross_validate,
)
from sklearn.pipeline import Pipeline

from skstablefs import SubsampledAUCSelector, cross_val_stability, stability_scorer

PATIENTS = np.repeat(np.arange(48), 3)
ARRAYS = PATIENTS // 12
y = (PATIENTS // 4 + PATIENTS) % 2
X = np.random.default_rng(0).normal(size=(144, 10)) + 3 * np.outer(y, np.arange(10) < 2)
GRID = {"select__subsample_size": [4, 6]}


@pytest.fixture
def routing():
    with sklearn.config_context(enable_metadata_routing=True):
        yield


@pytest.fixture
def fits(monkeypatch):
    """The rows and the units of every fit of the selector."""
    seen, store = [], SubsampledAUCSelector._store

    def spy(self, found, fdr):
        units = found.units.of_row if found.units.is_grouped else None
        seen.append(None if units is None else (len(units), units.max() + 1))
        store(self, found, fdr)

    monkeypatch.setattr(SubsampledAUCSelector, "_store", spy)
    return seen


def model(request=None):
    selector = SubsampledAUCSelector(n_permutations=0, min_features=2, random_state=0)
    if request is not None:
        selector.set_fit_request(groups=request)
    return Pipeline([("select", selector), ("classify", LogisticRegression())])


def test_without_routing(fits):
    params = {"select__groups": PATIENTS}
    folds = {"cv": GroupKFold(4), "groups": ARRAYS}
    model().fit(X, y, **params)
    assert fits == [(144, 48)]
    cross_val_score(model(), X, y, params=params, **folds)
    assert fits[1:] == [(108, 36)] * 4
    cross_val_stability(model(), X, y, params=params, **folds)
    assert fits[5:] == [(36, 12)] * 4
    GridSearchCV(model(), GRID, cv=GroupKFold(4)).fit(X, y, groups=ARRAYS, **params)
    assert fits[9:] == [(108, 36)] * 8 + [(144, 48)]


@pytest.mark.parametrize(
    ("request_", "params"),
    [
        (True, {"groups": PATIENTS}),
        ("patients", {"groups": ARRAYS, "patients": PATIENTS}),
    ],
    ids=["by patient", "by array"],
)
def test_with_routing(routing, fits, request_, params):
    scorer = stability_scorer().set_score_request(groups=request_)
    scorer = pickle.loads(pickle.dumps(scorer))
    scored_fold = [(108, 36)] + [(36, 12)] * 11
    scores = cross_val_score(
        model(request_), X, y, cv=GroupKFold(4), scoring=scorer, params=params
    )
    assert_array_equal(scores, 1)
    assert fits == scored_fold * 4
    fits.clear()
    scoring = {"stability": scorer, "accuracy": "balanced_accuracy"}
    search = GridSearchCV(
        model(request_), GRID, cv=GroupKFold(4), scoring=scoring, refit="stability"
    )
    search.fit(X, y, **params)
    assert fits == scored_fold * 8 + [(144, 48)]
    fits.clear()
    cross_val_stability(model(request_), X, y, params=params)
    assert fits == [(36, 12)] * 4


def test_a_bare_selector_with_routing(routing, fits):
    selector = model("patients")["select"]
    scorer = stability_scorer(adjusted=False).set_score_request(groups="patients")
    params = {"groups": ARRAYS, "patients": PATIENTS}
    cross_validate(selector, X, y, cv=GroupKFold(2), scoring=scorer, params=params)
    cross_val_stability(
        selector, X, y, cv=2, groups=ARRAYS, params={"patients": PATIENTS}
    )
    assert fits == [(72, 24)] * 6


def test_routed_metadata_of_later_steps_is_left_out(routing, fits):
    weighted = model(True)
    weighted["classify"].set_fit_request(sample_weight=True)
    cross_val_stability(weighted, X, y, params={"groups": PATIENTS, "sample_weight": y})
    assert fits == [(36, 12)] * 4
    with pytest.raises(TypeError, match="gruops"):
        cross_val_stability(weighted, X, y, params={"gruops": PATIENTS})


def test_there_is_no_default_request(routing):
    with pytest.raises(UnsetMetadataPassedError):
        model().fit(X, y, groups=PATIENTS)
    options = {"cv": GroupKFold(2), "params": {"groups": PATIENTS}}
    with pytest.raises(UnsetMetadataPassedError):
        cross_val_score(model(True), X, y, scoring=stability_scorer(), **options)


def test_lost_groups_warn():
    with pytest.warns(UserWarning, match="selector got none"):
        cross_val_stability(model(), X, y, groups=PATIENTS)
    fitted = model().fit(X, y, select__groups=PATIENTS)
    with pytest.warns(UserWarning, match="scorer got none"):
        stability_scorer()(fitted, X, y)


@pytest.mark.parametrize(
    ("request_", "name"), [(None, "select__groups"), ("patients", "patients")]
)
def test_groups_that_span_folds_warn(request_, name):
    rows = np.argsort(np.arange(144) % 3, kind="stable")  # as pixels in raster order
    with (
        sklearn.config_context(enable_metadata_routing=request_ is not None),
        pytest.warns(UserWarning, match="48 of the selector's groups have rows in sev"),
    ):
        cross_val_stability(
            model(request_), X[rows], y[rows], params={name: PATIENTS[rows]}
        )


def test_the_scorer_shuffles_whole_units(monkeypatch):
    fitted, shuffled = model().fit(X, y, select__groups=PATIENTS), []
    fit = SubsampledAUCSelector.fit

    def spy(self, X, y, groups=None):
        shuffled.append(y)
        return fit(self, X, y, groups)

    monkeypatch.setattr(SubsampledAUCSelector, "fit", spy)
    stability_scorer()(fitted, X, y, groups=PATIENTS)
    assert len(np.unique(shuffled, axis=0)) == 11
    assert not np.ptp(np.reshape(shuffled, (11, 48, 3)), axis=2).any()
