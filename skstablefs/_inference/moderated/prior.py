"""Step 4: what all features together say about the variance of each.

The variances follow a scaled inverse χ² law, which is fitted by the moments of their
logs (Smyth, 2004). Its scale follows a feature's mean and its share of gaps.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, polygamma

# With fewer features there is nothing to borrow, and the test is the plain F test.
_LEAST_FEATURES = 10
_LEAST_FOR_TREND = 50
# The trend is a broken line, which bends at these quantiles of the features' means.
_KNOTS = (0.01, 0.25, 0.5, 0.75, 0.99)
# Variances are never all equal, so a feature's own always keeps some say.
_MOST_FREEDOM = 50
_LEAST_FREEDOM = 0.1
# The logs' variance is the trigamma of half the freedom. This table inverts that.
_HALVES = np.geomspace(_MOST_FREEDOM / 2, _LEAST_FREEDOM / 2, 500)
_TRIGAMMAS = polygamma(1, _HALVES)
# Rounded values can agree by chance, and the log of such a variance would dominate.
_LEAST_SHARE_OF_MEDIAN = 1e-5
# A typical variance of the true log variances. It only weights the features.
_TYPICAL_SPREAD = 0.5


class Prior(NamedTuple):
    """It counts as ``freedom`` more residuals, with these ``variances``."""

    freedom: float
    variances: np.ndarray


def fit_prior(
    squares: np.ndarray, freedom: np.ndarray, means: np.ndarray, gaps: np.ndarray
) -> Prior:
    """Fit the prior to each feature's sum of squared residuals."""
    return prior_fitter(squares > 0, freedom, means, gaps)(squares)


def prior_fitter(
    varies: np.ndarray, freedom: np.ndarray, means: np.ndarray, gaps: np.ndarray
) -> Callable[[np.ndarray], Prior]:
    """Return what fits the prior to any sums of squares, of these same features."""
    is_used = varies & (freedom > 0)
    n_used = np.count_nonzero(is_used)
    if n_used < _LEAST_FEATURES:
        return lambda squares: Prior(0.0, np.zeros(len(squares)))
    # The log of a sample variance has a known bias, and a known variance: its noise.
    halves, which = np.unique(freedom[is_used] / 2, return_inverse=True)
    biases, noise = _log_bias(halves)[which], polygamma(1, halves)[which]
    weights = 1 / (noise + _TYPICAL_SPREAD)
    shares = weights**2 / np.sum(weights**2)
    terms = np.ones((len(means), 1))
    if n_used >= _LEAST_FOR_TREND:
        terms = np.column_stack([terms, *_hats(means, is_used), gaps, gaps > 0])
    to_slopes = _ridge_regression(terms[is_used], weights)

    def fit(squares: np.ndarray) -> Prior:
        variances = squares[is_used] / freedom[is_used]
        least = max(_LEAST_SHARE_OF_MEDIAN * np.median(variances), np.finfo(float).tiny)
        logs = np.log(np.maximum(variances, least)) - biases
        trend = terms @ (to_slopes @ logs)
        scatter = (logs - trend[is_used]) ** 2 * n_used / (n_used - terms.shape[1])
        half = float(np.interp(shares @ (scatter - noise), _TRIGAMMAS, _HALVES))
        return Prior(2 * half, np.exp(trend + _log_bias(half)))

    return fit


def _log_bias(half_freedom: np.ndarray | float) -> np.ndarray:
    return digamma(half_freedom) - np.log(half_freedom)


def _hats(means: np.ndarray, is_used: np.ndarray) -> list[np.ndarray]:
    """Return a term for each knot, which is 1 there and falls to 0 at the next."""
    knots = np.unique(np.quantile(means[is_used], _KNOTS))
    return [np.interp(means, knots, heights) for heights in np.eye(len(knots))]


def _ridge_regression(terms: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the matrix that turns values into their slopes on the terms.

    All but the first are shrunk a little, since some rest on few features.
    """
    penalty = np.eye(terms.shape[1])
    penalty[0, 0] = 0
    weighted = terms.T * weights
    return np.linalg.solve(weighted @ terms + penalty, weighted)
