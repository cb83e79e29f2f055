"""The tail of a sum, from its cumulant generating function.

O. E. Barndorff-Nielsen, "Inference on full or partial parameters based on the
standardized signed log likelihood ratio", Biometrika 73, 1986.

H. E. Daniels, "Tail probability approximations", International Statistical Review 55,
1987.
"""

import numpy as np
from scipy.special import exprel, ndtr

from .joint import JointLaw

_MOST_STEPS = 60
# A saddlepoint is found once the tilted mean is this many deviations from the sum.
_TOLERANCE = 1e-4
# A step may multiply the point by this much. Far out, the curvature is nearly 0.
_MOST_GROWTH = 4
# If a tilt of this many deviations does not reach the sum, no outcome does.
_FURTHEST_TILT = 300
_TINY = 1e-300


def upper_tails(
    law: JointLaw, rows: np.ndarray, sums: np.ndarray, *, is_cautious: bool
) -> np.ndarray:
    """Return the chance that each row's sum against the residuals reaches ``sums``.

    The rows are scaled so that their sums have variance 1. The answer is r*, or
    Chernoff's bound where that is smaller or r* fails, as it does for the most extreme
    outcome. A cautious tail is corrected for continuity, and is never smaller than that
    of the likelihood ratio.
    """
    tails, left = np.empty(len(sums)), np.arange(len(sums))
    s, low, high = sums, np.zeros(len(sums)), np.full(len(sums), np.inf)
    for _ in range(_MOST_STEPS):
        if not len(left):
            break
        value, slope, curvature = law.cumulants(rows[left], s)
        gap, deviation = slope - sums[left], np.sqrt(np.maximum(curvature, _TINY))
        is_solved = np.abs(gap) < _TOLERANCE * deviation

        root = np.sqrt(2 * np.maximum(s * sums[left] - value, 1e-12))
        bound = np.exp(-(root**2) / 2)
        shift = np.log(s * deviation / root) / root
        if is_cautious:
            shift = np.minimum(shift + _for_continuity(deviation) / root, 0)
        tails[left] = np.where(is_solved, np.minimum(ndtr(-root - shift), bound), bound)

        # Newton's step, or bisection where that leaves what is known of the point.
        low, high = np.where(gap < 0, s, low), np.where(gap > 0, s, high)
        goes_on = ~is_solved & (low < _FURTHEST_TILT)
        step = -gap / np.maximum(deviation**2, 1e-12)
        proposed = np.minimum(s + step, _MOST_GROWTH * s)
        s = np.where((low < proposed) & (proposed < high), proposed, (low + high) / 2)
        left, s, low, high = left[goes_on], s[goes_on], low[goes_on], high[goes_on]
    return tails


def _for_continuity(deviation: np.ndarray) -> np.ndarray:
    """Return the logarithm of Daniels' factor (1 − exp(−sδ)) / sδ, for jumps of δ.

    A few deaths among the few patients who have a feature are a Poisson count, whose
    variance a tilt of s multiplies by exp(sδ). Where a tilt adds no variance, δ is 0.
    Without this, a feature that 3% have passed twice as often as it should.
    """
    return np.log(exprel(-np.maximum(2 * np.log(deviation), 0)))
