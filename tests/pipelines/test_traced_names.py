"""Features keep their names through a pipeline."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import make_data
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.compose import ColumnTransformer
from sklearn.feature_selection import SelectKBest
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from skstablefs import SubsampledAUCSelector, cross_val_stability, stability_scorer

X, y = make_data(120, 12, shift=4)
NAMES = list("zyxwhgfedcba")  # sorted, the four markers come last
FRAME = pd.DataFrame(X, columns=NAMES)
BEST = SubsampledAUCSelector(n_permutations=0, min_features=4, random_state=0)
SORT = FunctionTransformer(lambda frame: frame[sorted(frame.columns)])


class SilentSort(TransformerMixin, BaseEstimator):
    """It records nothing of its input."""

    def fit(self, X, y=None):
        return self

    def transform(self, X):
        return X.sort_index(axis=1)


class SortThatClaimsOneToOne(OneToOneFeatureMixin, SilentSort):
    def fit(self, X, y=None):
        self.feature_names_in_, self.n_features_in_ = X.columns.to_numpy(), X.shape[1]
        return self


def framed(step):
    return step.set_output(transform="pandas")


def stable_names(steps, X=FRAME):
    report = cross_val_stability(make_pipeline(*steps, BEST), X, y)
    return report.feature_names[report.stable_features()].tolist()


SAME_FEATURES = {
    "sorted": [SORT],
    "sorted, then an array": [SORT, StandardScaler()],
    "sorted silently": [SilentSort()],
    "sorted silently twice": [framed(StandardScaler()), SilentSort(), SilentSort()],
    "sorted against its word": [SortThatClaimsOneToOne()],
    "sorted after a selector": [framed(SelectKBest(k=8)), SORT],
    "sorted in each fold's own order": [
        FunctionTransformer(lambda frame: frame[frame.iloc[0].sort_values().index])
    ],
    "sorted under stand-in names": [SelectKBest(k=11), framed(StandardScaler()), SORT],
    "some dropped": [FunctionTransformer(lambda frame: frame[list("abwxyz")])],
    "sorted by declaration": [
        ColumnTransformer(
            [("all", "passthrough", sorted(NAMES))], verbose_feature_names_out=False
        )
    ],
}


@pytest.mark.parametrize("case", SAME_FEATURES)
def test_columns_are_followed_by_name(case):
    report = cross_val_stability(make_pipeline(*SAME_FEATURES[case], BEST), FRAME, y)
    assert report.feature_names.tolist() == NAMES
    assert report.stable_features().tolist() == [0, 1, 2, 3]


def test_columns_of_polars_are_followed_too():
    frame = pl.DataFrame(dict(zip(NAMES, X.T, strict=True)))
    assert stable_names([SORT], frame) == NAMES[:4]


def test_the_scorer_follows_names():
    model = make_pipeline(*SAME_FEATURES["sorted in each fold's own order"], BEST)
    model.fit(FRAME[:60], y[:60])
    assert stability_scorer(adjusted=False)(model, FRAME[60:], y[60:]) == 1


def test_renamed_columns_are_new_features():
    rename = FunctionTransformer(lambda frame: frame.add_prefix("log_"))
    assert stable_names([rename, SORT]) == ["log_z", "log_y", "log_x", "log_w"]


@pytest.mark.filterwarnings("ignore:Skipping features without any observed")
def test_a_column_that_an_imputer_drops_shifts_no_index():
    gappy = np.column_stack([np.full(120, np.nan), X])
    report = cross_val_stability(make_pipeline(SimpleImputer(), BEST), gappy, y)
    assert report.stable_features().tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("later", ["passthrough", make_union(StandardScaler())])
def test_an_unknown_order_is_said_to_be_assumed(later):
    unnamed = FunctionTransformer(lambda frame: frame.sort_index(axis=1).to_numpy())
    with pytest.warns(UserWarning, match="'functiontransformer'.*assumed") as caught:
        stable_names([unnamed, later])
    assert len(caught) == 1


@pytest.mark.parametrize(
    "step",
    [
        FunctionTransformer(),
        FunctionTransformer(np.cbrt),
        FunctionTransformer(lambda X: 2 * X, feature_names_out="one-to-one"),
    ],
)
def test_a_known_order_gets_no_warning(step):
    assert stable_names([StandardScaler(), step]) == NAMES[:4]
