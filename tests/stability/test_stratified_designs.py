"""Strata reach the selector and the scorer, and the folds must not take them apart."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from helpers import margin
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import UnsetMetadataPassedError
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    PredefinedSplit,
    StratifiedKFold,
    cross_val_score,
)
from sklearn.pipeline import Pipeline

from skstablefs import SubsampledAUCSelector, cross_val_stability, stability_scorer

# Two slides of 32 patients with two rows each. The classes are 3:1 and 1:3.
PATIENTS = np.repeat(np.arange(64), 2)
SLIDES = np.where(PATIENTS < 32, "left", "right")
y = ((PATIENTS % 4 == 0) ^ (PATIENTS >= 32)).astype(int)
FOLDS = PredefinedSplit(PATIENTS // 4 % 2)
PAIRS, TISSUE = np.repeat(np.arange(64), 2), np.arange(128) % 2


def simulate(labels, seed=0, shift=4):
    """Columns 0 and 1 are markers, and 2 to 5 differ between the slides."""
    X = np.random.default_rng(seed).normal(size=(128, 20))
    X[:, :2] += shift * labels[:, None]
    X[SLIDES == "right", :6] += [-4, -4, 9, 9, 9, 9]
    return X


X = simulate(y)


def model(keep=2, **requests):
    selector = SubsampledAUCSelector(
        n_subsamples=100, n_permutations=0, min_features=keep, random_state=0
    )
    if requests:
        selector.set_fit_request(**requests)
    return Pipeline([("select", selector), ("classify", LogisticRegression())])


@pytest.fixture
def routing():
    with sklearn.config_context(enable_metadata_routing=True):
        yield


@pytest.fixture
def fits(monkeypatch):
    """The labels of every fit of the selector, and its numbers of units and strata."""
    seen, store = [], SubsampledAUCSelector._store

    def spy(self, found, fdr):
        labels = found.units.labels
        seen.append((labels, (len(labels), self.n_strata_)))
        store(self, found, fdr)

    monkeypatch.setattr(SubsampledAUCSelector, "_store", spy)
    return seen


def sizes(fits):
    return [counts for _, counts in fits]


@pytest.mark.parametrize(
    "strata", [SLIDES, SLIDES.tolist(), pd.Series(SLIDES, index=-np.arange(128))]
)
def test_the_report_fits_within_strata(strata):
    blind = cross_val_stability(model(), X, y, cv=FOLDS)
    assert not blind.supports[:, :2].all()
    report = cross_val_stability(
        model(), X, y, cv=FOLDS, params={"select__strata": strata}
    )
    assert report.stable_features().tolist() == [0, 1]


def test_without_routing(fits):
    params = {"select__strata": SLIDES, "select__groups": PATIENTS}
    cross_val_score(model(), X, y, cv=FOLDS, params=params)
    cross_val_stability(model(), X, y, cv=FOLDS, params=params)
    GridSearchCV(model(), {}, cv=FOLDS).fit(X, y, **params)
    assert sizes(fits) == [(32, 2)] * 6 + [(64, 2)]


@pytest.mark.parametrize("name", ["strata", "slides"])
@pytest.mark.parametrize("is_bare", [False, True])
def test_with_routing(routing, fits, name, is_bare):
    requests = {"groups": "patients", "strata": name == "strata" or name}
    estimator = model(**requests)["select"] if is_bare else model(**requests)
    scorer = stability_scorer().set_score_request(**requests)
    params = {"patients": PATIENTS, name: SLIDES}
    scoring = {"stability": pickle.loads(pickle.dumps(scorer))}
    search = GridSearchCV(estimator, {}, cv=FOLDS, scoring=scoring, refit=False)
    assert search.fit(X, y, **params).cv_results_["mean_test_stability"] == 1
    cross_val_stability(estimator, X, y, cv=FOLDS, params=params)
    assert sizes(fits) == [(32, 2)] * (2 * 12 + 2)


def test_one_request_leaves_the_other_alone(routing):
    scorer = stability_scorer().set_score_request(groups="patients")
    requests = scorer.set_score_request(strata=True).get_metadata_routing()
    assert requests.score.requests == {
        "groups": "patients",
        "strata": True,
        "coords": False,
        "covariates": False,
    }
    with pytest.raises(ValueError, match="alias"):
        scorer.set_score_request(groups=False, strata="not a name")
    assert scorer.get_metadata_routing().score.requests == requests.score.requests


def test_the_scorer_has_no_default_request(routing):
    options = {"scoring": stability_scorer(), "params": {"strata": SLIDES}}
    with pytest.raises(UnsetMetadataPassedError):
        cross_val_score(model(strata=True), X, y, cv=FOLDS, **options)


def test_routed_strata_are_not_taken_for_replicates(routing):
    # The slides span the folds, which would get a warning if they were groups.
    report = cross_val_stability(
        model(strata=True), X, y, cv=FOLDS, params={"strata": SLIDES}
    )
    assert report.stable_features().tolist() == [0, 1]


def test_lost_strata_and_groups_warn():
    fitted = model().fit(X, y, select__strata=SLIDES)
    with pytest.warns(UserWarning, match=r"scorer got none.*strata=True"):
        stability_scorer()(fitted, X, y)
    params = {"select__strata": SLIDES}
    with pytest.warns(UserWarning, match="selector got none"):
        cross_val_stability(model(), X, y, cv=2, groups=PATIENTS, params=params)


@pytest.mark.parametrize("groups", [None, PATIENTS])
def test_the_scorer_shuffles_within_strata(fits, groups):
    fitted = model().fit(X, y, select__groups=groups, select__strata=SLIDES)
    stability_scorer()(fitted, X, y, groups, SLIDES)
    labels = np.array([each for each, _ in fits[1:]])
    assert len(np.unique(labels, axis=0)) == 11
    assert_array_equal(labels.reshape(11, 2, -1).mean(axis=2), [[0.25, 0.75]] * 11)


def test_strata_keep_a_batch_effect_from_scoring_as_stable():
    """That holds even for a selector that knows nothing of them."""
    train, test = next(FOLDS.split())
    scores = []
    for seed in range(20):
        X = simulate(y, seed, shift=0)
        held_out = SelectKBest(k=8).fit(X[train], y[train]), X[test], y[test]
        scorer = stability_scorer(random_state=seed)
        scores.append([scorer(*held_out), scorer(*held_out, strata=SLIDES[test])])
    blind, within = np.transpose(scores)
    assert blind.mean() > margin(blind)
    assert abs(within.mean()) <= margin(within)


def test_one_stratum_scores_as_none():
    fitted, scorer = model(keep=8).fit(X[::2], y[::2]), stability_scorer()
    score = scorer(fitted, X[1::2], y[1::2])
    assert 0 < score < 1
    assert scorer(fitted, X[1::2], y[1::2], strata=np.zeros(64)) == score


def test_pairs_stay_whole_with_groups(routing):
    X, paired = simulate(TISSUE), model(groups=False, strata="groups")
    rows = np.random.default_rng(0).permutation(128)
    data, params = (X[rows], TISSUE[rows]), {"groups": PAIRS[rows]}
    report = cross_val_stability(paired, *data, params=params)
    assert report.stable_features().tolist() == [0, 1]
    scorer = stability_scorer().set_score_request(groups=False, strata="groups")
    scores = cross_val_score(
        paired, *data, cv=GroupKFold(2), scoring=scorer, params=params
    )
    assert_array_equal(scores, 1)


@pytest.mark.filterwarnings("ignore:.*their strata hold one class each")
def test_folds_that_take_pairs_apart():
    X, params = simulate(TISSUE), {"select__strata": PAIRS}
    shuffled = StratifiedKFold(2, shuffle=True, random_state=0)
    with pytest.warns(UserWarning, match="take the strata apart.*groups="):
        cross_val_stability(model(), X, TISSUE, cv=shuffled, params=params)
    apart = PredefinedSplit((PAIRS + TISSUE) % 2)
    with pytest.raises(ValueError, match=r"Fold 1 of 2 has no stratum.*groups="):
        cross_val_stability(model(), X, TISSUE, cv=apart, params=params)
    fitted, rows = model().fit(X, TISSUE, **params), next(apart.split())[1]
    with pytest.raises(ValueError, match=r"held-out fold has no stratum.*groups="):
        stability_scorer()(fitted, X[rows], TISSUE[rows], strata=PAIRS[rows])


@pytest.mark.parametrize(
    ("groups", "strata", "message"),
    [
        (None, SLIDES[1:], "strata must have one entry"),
        (None, [None, *SLIDES[1:]], "strata must have no missing"),
        (None, y, "No test can tell a class from a batch"),
    ],
)
def test_bad_strata(groups, strata, message):
    params = {"select__groups": groups, "select__strata": strata}
    with pytest.raises(ValueError, match=message):
        cross_val_stability(model(), X, y, cv=FOLDS, params=params)
    fitted = model().fit(X, y, select__groups=groups, select__strata=SLIDES)
    with pytest.raises(ValueError, match="no stratum" if strata is y else message):
        stability_scorer()(fitted, X, y, groups, strata)


def test_the_scorer_leaves_the_requests_of_the_selector(routing):
    fitted = model(strata="slides").fit(X, y, slides=SLIDES)
    stability_scorer()(fitted, X, y, strata=SLIDES)
    assert clone(fitted).fit(X, y, slides=SLIDES)["select"].n_strata_ == 2
