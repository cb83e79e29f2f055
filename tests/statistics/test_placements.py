"""The whole sample's AUC, DeLong's variance, and the score interval."""

import numpy as np
import pytest
from helpers import make_data
from numpy.testing import assert_allclose
from scipy import stats
from scipy.sparse import csc_array

from skstablefs._statistics.auc_estimates import AucEstimates
from skstablefs._statistics.placements import Sides, aucs_and_variances


def from_all_pairs(x, is_own, strata, groups):
    x, parts = np.nan_to_num(x, nan=-1e9), []
    for stratum in np.unique(strata):
        own, rest = (np.flatnonzero((strata == stratum) & k) for k in (is_own, ~is_own))
        if len(own) and len(rest):
            wins = (1 + np.sign(x[own, None] - x[rest])) / 2
            parts.append((wins.size / (len(own) + len(rest) + 1), wins, own, rest))
    total = sum(weight for weight, *_ in parts)
    auc = sum(weight / total * wins.mean() for weight, wins, *_ in parts)
    deviations, of_lone_units = np.zeros(len(x)), 0
    for weight, wins, own, rest in parts:
        if min(wins.shape) == 1:
            of_lone_units += (weight / total * (wins.mean() - auc)) ** 2
            continue
        for rows, placements in ((own, wins.mean(axis=1)), (rest, wins.mean(axis=0))):
            scale = weight / total / np.sqrt(len(rows) * (len(rows) - 1))
            deviations[rows] = scale * (placements - wins.mean())
    return auc, of_lone_units + np.sum(np.bincount(groups, deviations) ** 2)


@pytest.mark.parametrize("store", [np.asarray, csc_array])
@pytest.mark.parametrize("group_size", [1, 3])
@pytest.mark.parametrize("n_strata", [1, 3, 14])
def test_against_all_pairs(store, group_size, n_strata):
    X, y = make_data(90, 30, classes=3, zeros=1)
    X[:, 0], X[:, 1], X[::4, 2] = np.random.default_rng(0).random(90), -X[:, 20], np.nan
    strata, groups = np.arange(90) % n_strata, np.arange(90) // group_size
    contrasts = [Sides(y == label, strata) for label in range(3)]
    expected = [
        [from_all_pairs(x, y == label, strata, groups) for label in range(3)]
        for x in X.T
    ]
    for columns in (slice(None), slice(1)):  # the first has no ties
        found = aucs_and_variances(store(X[:, columns]), contrasts, groups)
        assert_allclose(found.T, expected[columns], atol=1e-14)


def test_pairs_give_wilsons_interval():
    contrast = Sides(np.arange(60) % 2 == 1, np.arange(60) // 2)
    wins = np.array([0, 4, 15, 30])
    ends = AucEstimates(contrast, wins / 30, np.zeros(4)).interval(0.01)
    expected = [stats.binomtest(k, 30).proportion_ci(0.99, "wilson") for k in wins]
    assert_allclose(np.transpose(ends), expected, atol=1e-12)


def test_an_auc_next_to_one_has_an_interval():
    contrast = Sides(np.arange(20) < 10, np.zeros(20, int))
    low, high = AucEstimates(contrast, np.array([1 - 1e-16]), np.zeros(1)).interval(
        0.05
    )
    assert 0.5 < low[0] < high[0] <= 1


def test_the_ends_solve_newcombes_equation_with_delongs_excess():
    m, n, auc = 15, 150, np.full(3, 0.8)
    modelled = 0.16 * (1 + 149 * 0.2 / 1.2 + 14 * 0.8 / 1.8) / (m * n)
    contrast = Sides(np.arange(m + n) < m, np.zeros(m + n, int))
    for end in AucEstimates(contrast, auc, modelled * np.array([0, 1, 3])).interval(
        0.05
    ):
        shape = 1 + ((m + n) / 2 - 1) * ((1 - end) / (2 - end) + end / (1 + end))
        variance = end * (1 - end) * shape / (m * n) * [1, 1, 3]
        assert_allclose(np.abs(auc - end) / np.sqrt(variance), stats.norm.isf(0.025))
