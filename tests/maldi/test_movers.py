"""The peaks that move as one, under a known model."""

import numpy as np
import pytest

from skstablefs.maldi._peaks.movers import find_movers

PLACES = np.linspace(0, 1, 60)
GAIN = 0.05 * np.exp(-(((PLACES[:, None] - PLACES) / 0.2) ** 2) / 2)
COVARIANCE = 1 + GAIN + 0.15**2 * np.eye(60)


@pytest.mark.parametrize(
    "markers",
    [[], range(20, 30), np.r_[5:12, 40:47], [0, 3, 7, 13, 15, 18, 27, 29, 34, 57]],
    ids=["none", "a run", "two runs", "scattered"],
)
def test_the_markers_are_found_without_labels(markers):
    is_marker, mistakes = np.isin(range(60), markers), []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        logs = rng.multivariate_normal(np.zeros(60), COVARIANCE, 80, method="cholesky")
        logs[::2, is_marker] += np.log(1.35)
        moves = find_movers(logs, np.linalg.inv(COVARIANCE))
        mistakes.append(np.count_nonzero(moves != is_marker))
    # A peak too many or too few does no harm. A stretch of them leaks into the gain.
    assert max(mistakes) <= 3
