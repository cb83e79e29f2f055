import pickle

import numpy as np
import pytest
from helpers import make_data, margin
from numpy.testing import assert_array_equal
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_selection import (
    RFE,
    SelectFromModel,
    SelectKBest,
    VarianceThreshold,
)
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score, cross_validate
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from skstablefs import SubsampledXiSelector, cross_val_stability, stability_scorer
from skstablefs._pvalues import null

X, y = make_data(160, 40, shift=3)
TRAIN, TEST = slice(80), slice(80, None)


def forest_pipeline():
    return Pipeline(
        [
            ("select", SubsampledXiSelector(n_subsamples=100, random_state=0)),
            ("forest", RandomForestClassifier(10, random_state=0)),
        ]
    )


def ranker(selector, keep, seed=0):
    return selector(
        n_subsamples=50, n_permutations=0, min_features=keep, random_state=seed
    )


def held_out_score(estimator, X=X, y=y, *arguments, **options):
    half = len(y) // 2
    fitted = estimator.fit(X[:half], y[:half])
    return stability_scorer(*arguments, **options)(fitted, X[half:], y[half:])


def test_the_overlap_is_that_of_the_two_top_sets(selector):
    tops = [
        set(np.argsort(-ranker(selector, 0).fit(X[rows], y[rows]).scores_)[:15])
        for rows in (TRAIN, TEST)
    ]
    expected = len(tops[0] & tops[1]) / 15
    assert held_out_score(ranker(selector, 15), adjusted=False) == expected
    assert held_out_score(ranker(selector, 3), X, y, 15, adjusted=False) == expected
    assert held_out_score(ranker(selector, 4)) == 1


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_cross_val_score(n_jobs):
    scores = cross_val_score(
        forest_pipeline(), X, y, scoring=stability_scorer(), n_jobs=n_jobs
    )
    assert scores.min() > 0.7


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_grid_search_with_stability_and_accuracy(n_jobs):
    search = GridSearchCV(
        forest_pipeline(),
        {"select__subsample_size": [8, 20], "select__n_subsamples": [20, 100]},
        scoring={"stability": stability_scorer(), "accuracy": "balanced_accuracy"},
        refit="stability",
        cv=3,
        n_jobs=n_jobs,
    ).fit(X, y)
    assert search.cv_results_["mean_test_stability"].min() > 0.7
    assert search.cv_results_["mean_test_accuracy"].min() > 0.9
    assert stability_scorer(4)(pickle.loads(pickle.dumps(search)), X, y) == 1


@pytest.mark.parametrize(
    "other",
    [
        SelectKBest(k=4),
        RFE(LogisticRegression(), n_features_to_select=4, step=9),
        SelectFromModel(LogisticRegression(), max_features=4),
    ],
)
def test_other_selectors(other):
    model = make_pipeline(
        VarianceThreshold(), make_pipeline(other, LogisticRegression())
    )
    results = cross_validate(model, X, y, cv=2, scoring={"stable": stability_scorer()})
    assert_array_equal(results["test_stable"], 1)


def test_scoring_changes_nothing_and_draws_no_null_table(monkeypatch):
    fitted = forest_pipeline().fit(X[TRAIN], y[TRAIN])
    before = pickle.dumps(fitted)
    monkeypatch.delattr(null, "_draw")
    stored = pickle.dumps(stability_scorer(10, random_state=3))
    assert b"skstablefs." not in stored
    score = pickle.loads(stored)(fitted, X[TEST], y[TEST])
    assert score == stability_scorer(10, random_state=3)(fitted, X[TEST], y[TEST])
    assert pickle.dumps(fitted) == before


NOISE = {
    "plain": lambda rng: rng.normal(size=(60, 300)),
    "constant": lambda rng: np.hstack(
        [np.zeros((60, 2000)), rng.normal(size=(60, 60))]
    ),
    "sparse": lambda rng: rng.poisson(np.geomspace(0.001, 1, 2000), (60, 2000)),
    "equal": lambda rng: np.repeat(rng.normal(size=(60, 20)), 100, axis=1),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", NOISE)
def test_noise_scores_about_zero(selector, kind):
    scores = [
        held_out_score(
            ranker(selector, 40, seed),
            NOISE[kind](np.random.default_rng(seed)),
            np.arange(60) % 2,
            random_state=seed,
        )
        for seed in range(20)
    ]
    assert abs(np.mean(scores)) <= margin(scores)


def test_shuffled_outbreak_scores_about_zero(selector, real_data):
    data, scores = real_data("ecoli_outbreak"), []
    for seed in range(20):
        labels = np.random.default_rng(seed).permutation(data["y"])
        scores.append(held_out_score(ranker(selector, 90, seed), data["X"], labels))
    assert abs(np.mean(scores)) <= margin(scores)


def test_everything_and_nothing_score_zero(selector):
    assert held_out_score(ranker(selector, 0)) == 0
    assert held_out_score(ranker(selector, 40)) == 0
    assert held_out_score(ranker(selector, 4), X, y, 40) == 0
    markers_and_empty_bins = np.hstack([X[:, :4], np.zeros((160, 50))])
    assert held_out_score(ranker(selector, 4), markers_and_empty_bins) == 0


def test_a_depth_of_p_values_is_no_concern_of_the_refits(selector):
    # The refits draw no permutations, and would warn that min_pvalue has no effect.
    assert held_out_score(selector(min_pvalue=1, max_features=4, random_state=0)) == 1


def test_nan_as_not_detected(selector):
    gappy, low = (np.where(X < 0.5, fill, X) for fill in (np.nan, 0))
    tolerant = ranker(selector, 10).set_params(missing="lowest")
    model = make_pipeline(StandardScaler(), tolerant)
    assert held_out_score(model, gappy) == held_out_score(model, low) > 0
    reports = [cross_val_stability(model, each, y) for each in (gappy, low)]
    assert_array_equal(reports[0].rankings, reports[1].rankings)
    assert reports[0].stable_features(4).tolist() == [0, 1, 2, 3]
    with pytest.raises(ValueError, match="missing='lowest'"):
        cross_val_stability(ranker(selector, 10), gappy, y)


def test_bad_input():
    with pytest.raises(ValueError, match="s must be an int from 1"):
        stability_scorer(0)
    with pytest.raises(ValueError, match="number of features, 40, got 41"):
        held_out_score(SelectKBest(), X, y, 41)
    with pytest.raises(ValueError, match="No selector was found"):
        held_out_score(LogisticRegression())
    with pytest.raises(ValueError, match="mask and no ranking"):
        held_out_score(SelectFromModel(LogisticRegression()), X, y, 4)
    with pytest.raises(ValueError, match=r"only one class.*StratifiedKFold"):
        stability_scorer()(SelectKBest().fit(X, y), X[y == 0], y[y == 0])
    with pytest.raises(RuntimeError, match="enable_metadata_routing=True"):
        stability_scorer().set_score_request(groups=True)
