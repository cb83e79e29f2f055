"""Step 5: the moderated F test on the values that were detected."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc

from .least_squares import divide
from .logs import split_gaps
from .prior import Prior
from .terms import Terms


class Fits(NamedTuple):
    """The linear model of each feature. Features lie along the last axis."""

    explained: np.ndarray  # the sum of squares that the target accounts for
    target_freedom: np.ndarray
    unexplained: np.ndarray
    freedom: np.ndarray
    # For each class against the rest, or for a numeric target's normal scores:
    effects: np.ndarray  # NaN where there is nothing to compare
    effect_variances: np.ndarray  # in units of the feature's variance


def fit_features(logs: np.ndarray, weights: np.ndarray, terms: Terms) -> Fits:
    values, detected = split_gaps(logs)
    null = terms.null_model(detected * weights[:, None])
    targets = terms.targets()
    full = null.including(targets)
    rest = null.residuals(values)
    unexplained = full.squares(full.residuals(values), values)
    explained = np.maximum(null.squares(rest, values) - unexplained, 0)

    effects, variances = np.empty((2, len(targets), logs.shape[1]))
    for index, target in enumerate(targets):
        contrast = null.residuals(target)
        inverse = null.inverse_squares(contrast, target)
        variances[index] = np.where(inverse > 0, inverse, np.nan)
        effects[index] = null.dot(contrast, rest) * variances[index]
    freedom = np.broadcast_to(full.freedom(), explained.shape)
    target_freedom = null.freedom() - freedom
    return Fits(explained, target_freedom, unexplained, freedom, effects, variances)


def moderated_variances(fits: Fits, prior: Prior) -> np.ndarray:
    """Average each feature's own variance and the prior's, by their freedom."""
    squares = fits.unexplained + prior.freedom * prior.variances
    return divide(squares, fits.freedom + prior.freedom)


def f_test(fits: Fits, prior: Prior) -> tuple[np.ndarray, np.ndarray]:
    """Return the F statistics and their p-values."""
    variances = moderated_variances(fits, prior)
    scores = divide(fits.explained, fits.target_freedom * variances)
    above, below = fits.target_freedom, fits.freedom + prior.freedom
    pvalues = np.where(scores > 0, fdtrc(above, below, scores), 1)
    # Without a prior, a perfect fit has no variance to divide by. The score test takes
    # the variance under the null hypothesis, and its χ² is then the whole freedom.
    is_perfect = (variances == 0) & (fits.explained > 0) & (above > 0) & (below > 0)
    chi_squares = (above + below)[is_perfect]
    scores[is_perfect] = chi_squares / above[is_perfect]
    pvalues[is_perfect] = chdtrc(above[is_perfect], chi_squares)
    return scores, pvalues
