"""Find the peaks that rise and fall as one, as a class's markers do, without labels.

A smooth curve can follow a run of adjacent markers but for the steps at its two ends.
Those steps give the run away.
"""

import numpy as np

_LONE_STARTS = 3


def find_movers(logs: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """Return a mask of the columns whose common offset varies most beyond a model.

    ``logs`` is (cores, peaks), and ``precision`` inverts the model's covariance of the
    peaks.
    """
    n_cores, n_peaks = logs.shape
    seen = np.cov(logs @ precision, rowvar=False)
    errors = np.diag(seen) / np.diag(precision)
    # In units of the usual peak's error, since the model knows its spread only roughly.
    expected = precision * np.median(errors)
    # From no peak, a search can end on the gaps between some scattered markers.
    starts = [np.zeros(n_peaks, bool)]
    starts += [np.arange(n_peaks) == j for j in errors.argsort()[-_LONE_STARTS:]]
    ends = (_climb(start, seen, expected, n_cores) for start in starts)
    moves = max(ends, key=lambda end: end[1])[0]
    # A set rises as the others fall, so take the smaller side.
    return ~moves if moves.mean() > 0.5 else moves


def _climb(
    moves: np.ndarray, seen: np.ndarray, expected: np.ndarray, n_cores: int
) -> tuple[np.ndarray, float]:
    """Flip runs of neighbours in place, and return the mask with its log likelihood.

    Each flip is the best one, and must gain more than the price of naming its ends.
    """
    n_ends = 2 - np.eye(len(moves) + 1, k=1)  # a lone peak has one
    prices = n_ends * np.log(len(moves))
    while True:
        ratios = _after_flips(moves, seen) / (_after_flips(moves, expected) + 1e-9)
        ratios = np.maximum(np.triu(ratios), 1)
        evidences = n_cores / 2 * (ratios - 1 - np.log(ratios))
        gains = evidences - evidences[0, 0] - prices
        start, stop = np.unravel_index(gains.argmax(), gains.shape)
        if not gains[start, stop] > 0:
            return moves, float(evidences[0, 0])
        moves[start:stop] = ~moves[start:stop]


def _after_flips(mask: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Return at [start, stop] the variance of the mask's sum, with that run flipped."""
    before = np.tri(len(mask) + 1, len(mask), -1) * np.where(mask, -1, 1)
    # The flipped mask is after[stop] - before[start].
    after = mask + before
    own = [((each @ covariance) * each).sum(axis=1) for each in (before, after)]
    return own[0][:, None] + own[1] - 2 * before @ covariance @ after.T
