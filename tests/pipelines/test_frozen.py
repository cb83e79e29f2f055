"""A selector that is never refitted must not pass for a stable one."""

import pytest
from helpers import make_data
from sklearn.base import clone
from sklearn.feature_selection import SelectFromModel, SelectKBest, VarianceThreshold
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skstablefs import SubsampledAUCSelector, cross_val_stability, stability_scorer

X, y = make_data(120, 12, shift=4)
BEST = SubsampledAUCSelector(n_permutations=0, min_features=4, random_state=0)


def fitted(*steps):
    return clone(make_pipeline(*steps) if steps[1:] else steps[0]).fit(X, y)


FROZEN = {
    "selector": lambda: FrozenEstimator(fitted(BEST)),
    "step": lambda: make_pipeline(StandardScaler(), FrozenEstimator(fitted(BEST))),
    "pipeline": lambda: FrozenEstimator(fitted(StandardScaler(), BEST)),
    "inner pipeline": lambda: make_pipeline(
        VarianceThreshold(), FrozenEstimator(fitted(BEST, LogisticRegression()))
    ),
    "search": lambda: FrozenEstimator(
        GridSearchCV(make_pipeline(BEST, LogisticRegression()), {}, cv=2).fit(X, y)
    ),
    "model": lambda: SelectFromModel(FrozenEstimator(fitted(LogisticRegression()))),
    "prefit": lambda: SelectFromModel(fitted(LogisticRegression()), prefit=True),
}


@pytest.mark.parametrize("case", FROZEN)
def test_a_selector_that_cannot_be_refitted_is_refused(case):
    estimator = FROZEN[case]().fit(X, y)
    name = "prefit=True" if case == "prefit" else "FrozenEstimator"
    with pytest.raises(ValueError, match=f"{name}.*same features"):
        cross_val_stability(estimator, X, y)
    with pytest.raises(ValueError, match=f"{name}.*same features"):
        stability_scorer()(estimator, X, y)


def test_earlier_steps_may_be_frozen():
    scaler = FrozenEstimator(fitted(StandardScaler()))
    report = cross_val_stability(make_pipeline(scaler, BEST), X, y)
    assert report.stable_features().tolist() == [0, 1, 2, 3]
    narrowing = FrozenEstimator(fitted(SelectKBest(k=5)))
    with pytest.warns(UserWarning, match="SelectKBest.*FrozenEstimator"):
        cross_val_stability(make_pipeline(narrowing, BEST), X, y)
