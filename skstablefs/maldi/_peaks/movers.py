"""Find the peaks that rise and fall as one, as a class's markers do, without labels.

A smooth curve can follow a run of adjacent markers but for the steps at its two ends.
Those steps give the run away.
"""

import numpy as np


def find_movers(logs: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """Return a mask of the columns whose common level varies most beyond a model.

    ``logs`` is (cores, peaks), and ``precision`` inverts the model's covariance of the
    peaks. Starting from no peak, each step flips the run of neighbours that adds most
    to the log likelihood. It must add more than the price of naming its two ends.
    """
    n_cores, n_peaks = logs.shape
    seen = np.cov(logs @ precision, rowvar=False)
    # In units of the usual peak's error, since the model knows its size only roughly.
    expected = precision * np.median(np.diag(seen) / np.diag(precision))
    moves, evidence = np.zeros(n_peaks, bool), 0.0
    while True:
        ratios = _after_flips(moves, seen) / (_after_flips(moves, expected) + 1e-9)
        ratios = np.maximum(np.triu(ratios, 1), 1)
        evidences = n_cores / 2 * (ratios - 1 - np.log(ratios))
        start, stop = np.unravel_index(evidences.argmax(), evidences.shape)
        if not evidences[start, stop] > evidence + 2 * np.log(n_peaks):
            # A set rises as the others fall, so take the smaller side.
            return ~moves if moves.mean() > 0.5 else moves
        moves[start:stop], evidence = ~moves[start:stop], evidences[start, stop]


def _after_flips(mask: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Return at [start, stop] the variance of the mask's sum, with that run flipped."""
    before = np.tri(len(mask) + 1, len(mask), -1) * np.where(mask, -1, 1)
    # The flipped mask is after[stop] - before[start].
    after = mask + before
    own = [((each @ covariance) * each).sum(axis=1) for each in (before, after)]
    return own[0][:, None] + own[1] - 2 * before @ covariance @ after.T
