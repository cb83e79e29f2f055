import pickle

import pytest
from sklearn.base import BaseEstimator

from skstablefs._utils.pickling import FillsNewParameters


class Plain(FillsNewParameters):
    def __init__(self, needed, old=1, *, new="default"):
        self.needed, self.old, self.new = needed, old, new


class Estimator(Plain, BaseEstimator):
    pass


@pytest.mark.parametrize("cls", [Plain, Estimator])
def test_only_absent_parameters_get_their_defaults(cls):
    stored = cls(0, old=None)
    stored.fitted_ = 3
    del stored.new
    loaded = pickle.loads(pickle.dumps(stored))
    assert vars(loaded) == {"needed": 0, "old": None, "new": "default", "fitted_": 3}
