"""A search may have sample weights, though the stability scorer takes none."""

import numpy as np
import pytest
from helpers import make_data
from numpy.testing import assert_array_equal
from sklearn.feature_selection import RFE
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, RandomizedSearchCV

from skstablefs import stability_scorer


@pytest.mark.filterwarnings("ignore:The scoring .* does not support sample_weight")
@pytest.mark.filterwarnings("ignore:The total space of parameters")
@pytest.mark.parametrize("search", [GridSearchCV, RandomizedSearchCV])
@pytest.mark.parametrize("others", [{}, {"accuracy": "accuracy"}])
def test_a_dict_of_scorers_with_sample_weights(search, others):
    X, y = make_data(160, 8, shift=3)
    results = search(
        RFE(LogisticRegression(), n_features_to_select=4),
        {"step": [4]},
        scoring={"stability": stability_scorer(adjusted=False)} | others,
        refit=False,
        cv=2,
        error_score="raise",
    ).fit(X, y, sample_weight=1 + np.arange(160) % 2)
    assert_array_equal(results.cv_results_["mean_test_stability"], 1)
