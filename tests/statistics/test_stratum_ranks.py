"""Ranks within strata, and the concordance that is built on them."""

import naive
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.sparse import csc_array

from skstablefs._statistics.concordance import concordances
from skstablefs._statistics.stratum_ranks import midranks, normal_scores


def tied_values(rng, n):
    return np.column_stack([rng.normal(size=n), rng.poisson(0.7, n), np.zeros(n)])


@pytest.mark.parametrize("n_strata", [1, 3, 25])
@pytest.mark.parametrize("container", [np.asarray, csc_array])
def test_normal_scores_are_those_of_each_stratum_alone(n_strata, container):
    rng = np.random.default_rng(0)
    X = tied_values(rng, 60)
    strata = np.unique(rng.integers(0, n_strata, 60), return_inverse=True)[1]
    scores = normal_scores(midranks(container(X)), strata).T
    for stratum in np.unique(strata):
        own = X[strata == stratum]
        expected = stats.norm.ppf((stats.rankdata(own, axis=0) - 0.5) / len(own))
        assert_allclose(scores[strata == stratum], expected, atol=1e-14)


@pytest.mark.parametrize("n_strata", [1, 4])
@pytest.mark.parametrize("n_times", [3, 1000])
def test_concordance_counts_each_pair(n_strata, n_times):
    rng = np.random.default_rng(0)
    X, is_event = tied_values(rng, 50), rng.random(50) < 0.6
    times, strata = rng.integers(0, n_times, 50), rng.integers(0, n_strata, 50)
    expected = [naive.concordance(x, is_event, times, strata) for x in X.T]
    assert_allclose(concordances(X, is_event, times, strata), expected)


def test_without_a_pair_there_is_no_concordance():
    only_the_last = np.array([False, False, True])
    assert np.isnan(concordances(np.eye(3), only_the_last, np.arange(3))).all()
