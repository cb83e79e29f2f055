"""The chance that another seed decides each feature the other way.

A seed draws the subsamples, orders the ties, rounds the floors and cuts the units. No
formula covered all that, so the features nearest the threshold are scored once more,
under another seed. They show how far a seed moves z = Φ⁻¹(1 − p/2).
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from ..._engine.blocks import dense_lanes
from ..._pvalues.fdr import Fdr
from ..._pvalues.null import PLAIN_DRAWS
from ..._pvalues.pvalues import PValues
from ..._pvalues.tail import PLAIN_LEADERS

# This many features give the variance to about an eighth, at a few percent of a fit.
_MOST_RETESTED = 128
# Exact laws have no rounded floors, so their features move less, and are judged apart.
_ENOUGH_OF_A_KIND = 8
# A bound that is not this many times below the threshold hides how safe a feature is.
_CLEAR_OF_THRESHOLD = 10
# The variance of log p over seeds at the tail's first level, and for each decade below.
_FIRST_LEVEL_VARIANCE = 1 / PLAIN_LEADERS
_VARIANCE_PER_DECADE = 0.025


def estimate_seed_risk(
    pvalues: PValues,
    is_tested: np.ndarray,
    fdr: Fdr,
    retest: Callable[[np.ndarray], np.ndarray],
    n_rows: int,
) -> np.ndarray:
    """Return each feature's risk, or NaN for all if it cannot be estimated.

    ``retest`` gives the p-values of some columns under another seed, or NaN.
    """
    risk, unknown = np.zeros(len(is_tested)), np.full(len(is_tested), np.nan)
    if not is_tested.any():
        return risk
    n_selected = fdr.count_selected(pvalues.values[is_tested])
    threshold = max(n_selected, 1) * fdr.lone_threshold(int(is_tested.sum()))
    if (pvalues.values[pvalues.is_bound] > threshold / _CLEAR_OF_THRESHOLD).any():
        return unknown

    z = _z(pvalues.values)
    leads = z - _z(threshold)
    resolved = np.flatnonzero(is_tested & ~pvalues.is_bound)
    by_nearness = resolved[np.argsort(np.abs(leads[resolved]), kind="stable")]
    # Less than a whole block, so that the tails fit into memory beside it.
    nearest = by_nearness[: min(_MOST_RETESTED, max(3 * dense_lanes(n_rows) // 4, 1))]
    moves = _z(retest(nearest)) - z[nearest] if len(nearest) else np.empty(0)
    if len(moves) and np.isnan(moves).all():
        return unknown

    for is_exact in (True, False):
        own = is_tested & (pvalues.is_exact == is_exact)
        drift, variance = _mean_and_variance(moves, own[nearest])
        if not is_exact:
            variance += 2 * _variance_of_permutations(threshold)
        distances = np.where(leads[own] >= 0, 1, -1) * (leads[own] + drift)
        risk[own] = ndtr(-distances / np.sqrt(variance)) if variance else distances < 0
    return risk


def _mean_and_variance(moves: np.ndarray, is_alike: np.ndarray) -> tuple[float, float]:
    """Describe the known moves of one kind of feature, or of all if those are few.

    The mean is below 0 where most features near the threshold got there by luck.
    """
    is_known = ~np.isnan(moves)
    if np.count_nonzero(is_known & is_alike) >= _ENOUGH_OF_A_KIND:
        is_known &= is_alike
    known = moves[is_known]
    return (known.mean(), known.var()) if len(known) else (0.0, 0.0)


def _z(pvalues: np.ndarray | float) -> np.ndarray:
    return -ndtri(pvalues / 2)


def _variance_of_permutations(pvalue: float) -> float:
    """Return the variance of z that other permutations would give, at this p-value."""
    decades = np.log10(PLAIN_LEADERS / PLAIN_DRAWS / pvalue)
    of_log_p = (1 - pvalue) / (PLAIN_DRAWS * pvalue)
    if decades > 0:
        of_log_p = _FIRST_LEVEL_VARIANCE + _VARIANCE_PER_DECADE * decades
    z = _z(pvalue)
    return float(of_log_p / (z + 1 / z) ** 2)
