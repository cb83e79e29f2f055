"""The exact law of how many of a feature's gaps fall on one class.

Each unit has its own odds of a gap. Given a stratum's number of gaps, the class's share
of them follows Fisher's noncentral hypergeometric law, and the strata add up.
"""

import numpy as np
from scipy.special import logsumexp


def law_of_gaps(
    is_gap: np.ndarray, is_member: np.ndarray, log_odds: np.ndarray, strata: np.ndarray
) -> np.ndarray:
    """Return each feature's law of a class's count of gaps, given each stratum's."""
    law = np.ones((is_gap.shape[1], 1))
    for stratum in np.unique(strata[is_member]):
        is_inside = strata == stratum
        table = _laws_by_total(
            log_odds[is_inside & is_member], log_odds[is_inside & ~is_member]
        )
        law = _convolve(law, table[is_gap[is_inside].sum(axis=0)])
    return law


def _laws_by_total(own: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return the chance that x gaps are the class's own, in a row for each total."""
    of_others = _log_odds_of_counts(others)
    table = np.full((len(own) + len(others) + 1, len(own) + 1), -np.inf)
    for count, log_odds in enumerate(_log_odds_of_counts(own)):
        table[count : count + len(of_others), count] = log_odds + of_others
    return np.exp(table - logsumexp(table, axis=1, keepdims=True))


def _log_odds_of_counts(log_odds: np.ndarray) -> np.ndarray:
    """Return the log odds of 0, 1, 2 and more gaps among some units, against none."""
    counts = np.full(len(log_odds) + 1, -np.inf)
    counts[0] = 0
    for each in log_odds:
        counts[1:] = np.logaddexp(counts[1:], counts[:-1] + each)
    return counts


def _convolve(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return, row by row, the law of the sum of two independent counts."""
    short, long = sorted((first, second), key=lambda law: law.shape[1])
    law = np.zeros((len(long), short.shape[1] + long.shape[1] - 1))
    for count, chances in enumerate(short.T):
        law[:, count : count + long.shape[1]] += long * chances[:, None]
    return law
