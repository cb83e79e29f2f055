"""Step 6: join a test that one class lacks the feature more often.

The F test sees only what was detected, and so misses a feature that is switched off.
"""

import numpy as np
from scipy.special import logit, logsumexp, ndtr

from .layout import Layout
from .least_squares import divide

# The exact laws take a time that grows with the square of the units.
_MOST_UNITS_FOR_EXACT = 200
# Equal chances, summed in another order, may differ by this share.
_ROUNDING = 1e-9


def join_detection(
    pvalues: np.ndarray, is_gap: np.ndarray, gap_shares: np.ndarray, layout: Layout
) -> np.ndarray:
    """Return p-values for amount and detection together, by Bonferroni's rule.

    A class that was measured less deeply lacks many features, and they are no markers.
    So a unit's odds of a gap follow its share of gaps in all features.
    """
    log_odds = logit(gap_shares)
    if layout.covariates.size or layout.n_units > _MOST_UNITS_FOR_EXACT:
        by_score = _score_test(is_gap, log_odds, layout)
        return np.minimum(2 * np.minimum(pvalues, by_score), 1)

    features, n_classes = np.arange(len(pvalues)), layout.n_targets
    best, all_tails = pvalues, []
    for label in range(n_classes):
        is_member = layout.labels == label
        law = _law_of_gaps(is_gap, is_member, log_odds, layout.strata)
        tails = n_classes * np.cumsum(law[:, ::-1], axis=1)[:, ::-1]
        best = np.minimum(best, tails[features, is_gap[is_member].sum(axis=0)])
        all_tails.append(tails)
    # The second test costs only its chance of doing as well as the best p-value. With
    # few gaps it never can, and then it is free.
    limits = best[:, None] * (1 + _ROUNDING)
    costs = [np.where(tails <= limits, tails, 0).max(axis=1) for tails in all_tails]
    return np.minimum(best + sum(costs) / n_classes, 1)


def _law_of_gaps(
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


def _score_test(is_gap: np.ndarray, log_odds: np.ndarray, layout: Layout) -> np.ndarray:
    null, gaps = layout.null_model(), is_gap.astype(float)
    rest = null.residuals(gaps)
    variances = null.squares(rest, gaps) / null.freedom()
    best = np.zeros(is_gap.shape[1])
    for target in layout.targets():
        axis = null.including([target]).axes[-1]
        best = np.maximum(
            best, divide(np.abs(null.dot(axis, rest)), np.sqrt(variances))
        )
    return np.minimum(layout.n_targets * ndtr(-best) * 2, 1)
