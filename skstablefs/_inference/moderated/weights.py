"""Step 3: less weight for a unit that is noisy in most features.

The idea is that of Ritchie et al., "Empirical array quality weights in the analysis of
microarray data", BMC Bioinformatics 7, 2006.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .least_squares import LeastSquares, divide
from .logs import Logs, split_gaps
from .terms import Terms

_LEAST_DETECTED_SHARE = 0.75
# With one degree of freedom, a feature's residuals cannot tell its units apart.
_LEAST_FREEDOM = 2
# Fewer features cannot tell a noisy unit from an unlucky one.
_LEAST_FEATURES = 20
# Each unit starts as if it had been ordinary in this many features.
_PRIOR_FEATURES = 10
_ROUNDS = 6


class Weights(NamedTuple):
    """An ordinary unit has the weight 1, and none has more."""

    final: np.ndarray
    blind: np.ndarray  # found without the labels


def weigh_units(logs: Logs, terms: Terms) -> Weights:
    """Count a unit as noisy only if it is so both with and without the labels.

    With labels alone, a unit that merely resembles the other class would lose its
    say, and the classes would seem further apart than they are.
    """
    reference = logs.reference(_LEAST_DETECTED_SHARE * terms.n_units)
    blind = _precisions(reference, terms.null_model)
    return Weights(np.maximum(blind, _precisions(reference, terms.full_model)), blind)


def _precisions(
    logs: np.ndarray, make_model: Callable[[np.ndarray], LeastSquares]
) -> np.ndarray:
    """Adjust the weights until each unit has its due share of the residuals."""
    weights = np.ones(len(logs))
    is_useful = make_model(~np.isnan(logs) * 1.0).freedom() >= _LEAST_FREEDOM
    if np.count_nonzero(is_useful) < _LEAST_FEATURES:
        return weights
    values, detected = split_gaps(logs[:, is_useful])
    for _ in range(_ROUNDS):
        model = make_model(detected * weights[:, None])
        rest = model.residuals(values)
        precisions = divide(model.freedom(), model.squares(rest, values))
        found = (model.weights * rest**2) @ precisions
        due = (detected - model.leverages()) * (precisions > 0)
        weights *= (due.sum(axis=1) + _PRIOR_FEATURES) / (found + _PRIOR_FEATURES)
        weights /= np.median(weights)
    return np.minimum(weights, 1)
