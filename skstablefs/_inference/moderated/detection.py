"""Step 6: join a test that one class lacks the feature more often.

The F test sees only what was detected, and so misses a feature that is switched off.

A class that was measured less deeply lacks many features, and they are no markers. So a
unit's odds of a gap follow its share of gaps in all features. But many markers of one
side raise that share too, and the other features would then seem to lean the other way.
A feature must therefore stand out both with those odds and with even ones.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import logit

from ..adjusted.contrasts import class_tests, run_tests
from ..adjusted.score_test import ScoreTest
from .f_test import fit_features
from .gap_law import law_of_gaps
from .logs import Logs
from .terms import Terms

# The exact laws take a time that grows with the square of the units.
_MOST_UNITS_FOR_EXACT = 1000
# With fewer features, a unit's share of gaps tells more of each one than of its depth.
_LEAST_FEATURES_FOR_DEPTH = 30
# Equal chances, summed in another order, may differ by this share.
_ROUNDING = 1e-9

# Takes the F test's p-values and the gaps of some features, and joins them.
Join = Callable[[np.ndarray, np.ndarray], np.ndarray]


def join_detection(pvalues: np.ndarray, logs: Logs, terms: Terms) -> np.ndarray:
    """Return p-values for amount and detection together, by Bonferroni's rule."""
    join, joined = _choose_test(logs, terms), pvalues.copy()
    for columns, is_gap in logs.gaps():
        joined[columns] = np.minimum(join(pvalues[columns], is_gap), 1)
    return joined


def find_lacking(logs: Logs, terms: Terms) -> np.ndarray:
    """Tell, in a row for each class, which tested features none of its units has."""
    is_lacking = np.zeros((terms.n_targets, len(logs.summary.means)), bool)
    if not terms.is_numeric:
        members = np.hstack(terms.targets())
        for columns, is_gap in logs.gaps():
            is_lacking[:, columns] = members.T @ ~is_gap == 0
    return is_lacking


def find_excess_gaps(is_asked: np.ndarray, logs: Logs, terms: Terms) -> np.ndarray:
    """Return how much more often each class lacks these features, and 0 for others."""
    excess = np.zeros((terms.n_targets, len(is_asked)))
    for columns, is_gap in logs.gaps():
        if (is_own := is_asked[columns]).any():
            fits = fit_features(is_gap[:, is_own] * 1.0, np.ones(terms.n_units), terms)
            excess[:, columns[is_own]] = np.nan_to_num(fits.effects)
    return excess


def _choose_test(logs: Logs, terms: Terms) -> Join:
    all_odds = [np.zeros(terms.n_units)]
    if len(logs.with_gaps) >= _LEAST_FEATURES_FOR_DEPTH:
        all_odds.append(logit(logs.gap_shares))
    if not len(terms.basis) and terms.n_units <= _MOST_UNITS_FOR_EXACT:
        return partial(_join_exact_test, terms, all_odds)
    tests = []
    for log_odds in all_odds:
        covariates = terms.covariates
        if np.ptp(log_odds):
            numbers = np.column_stack([covariates.numbers, log_odds])
            covariates = replace(covariates, numbers=numbers)
        tests.append(class_tests(terms.labels, terms.strata, covariates))
    return partial(_join_score_test, tests)


def _join_score_test(
    tests: list[list[ScoreTest]], pvalues: np.ndarray, is_gap: np.ndarray
) -> np.ndarray:
    by_detection = np.max([run_tests(each, is_gap).pvalues for each in tests], axis=0)
    return 2 * np.minimum(pvalues, by_detection)


def _join_exact_test(
    terms: Terms, all_odds: list[np.ndarray], pvalues: np.ndarray, is_gap: np.ndarray
) -> np.ndarray:
    features, n_classes = np.arange(len(pvalues)), terms.n_targets
    best, all_tails = pvalues, []
    for label in range(n_classes):
        is_member = terms.labels == label
        laws = [law_of_gaps(is_gap, is_member, x, terms.strata) for x in all_odds]
        tails = n_classes * np.cumsum(np.flip(laws, 2), axis=2).max(axis=0)[:, ::-1]
        best = np.minimum(best, tails[features, is_gap[is_member].sum(axis=0)])
        all_tails.append(tails)
    # The second test costs only its chance of doing as well as the best p-value. With
    # few gaps it never can, and then it is free.
    limits = best[:, None] * (1 + _ROUNDING)
    costs = [np.where(tails <= limits, tails, 0).max(axis=1) for tails in all_tails]
    return best + sum(costs) / n_classes
