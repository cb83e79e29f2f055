"""The peaks that move as one, under a known model."""

import numpy as np
import pytest
from helpers import assert_mean_at_most
from scipy.stats import chi2

from skstablefs.maldi._peaks.movers import find_movers

PLACES = np.linspace(0, 1, 60)
GAIN = 0.05 * np.exp(-(((PLACES[:, None] - PLACES) / 0.2) ** 2) / 2)
COVARIANCE = 1 + GAIN + 0.15**2 * np.eye(60)


def misses_a_stretch(markers, seed):
    """A peak too many or too few does no harm. A stretch leaks into the gain."""
    rng, is_marker = np.random.default_rng(seed), np.isin(range(60), markers)
    logs = rng.multivariate_normal(np.zeros(60), COVARIANCE, 80, method="cholesky")
    logs[::2, is_marker] += np.log(1.35)
    moves = find_movers(logs, np.linalg.inv(COVARIANCE))
    return np.count_nonzero(moves != is_marker) > 3


@pytest.mark.parametrize(
    "markers",
    [range(20, 30), np.r_[5:12, 40:47], [0, 3, 7, 13, 15, 18, 27, 29, 34, 57]],
    ids=["a run", "two runs", "scattered"],
)
def test_the_markers_are_found_without_labels(markers):
    assert not any(misses_a_stretch(markers, seed) for seed in range(30))


def test_noise_seldom_has_a_run():
    # Each of 1,830 runs, from each of four starts, may pay its price by chance.
    chance = 4 * 1830 * chi2.sf(4 * np.log(60), 1) / 2
    assert_mean_at_most([misses_a_stretch([], seed) for seed in range(200)], chance)
