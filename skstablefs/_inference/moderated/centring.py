"""Step 2: each unit's shift, from how much of it was loaded.

A unit's median moves when many features rise, and all the others then seem to fall.
Strong markers vary more than the rest, so the quietest features hold few of them. Weak
ones do not, and are known by their shift between the classes.
"""

import numpy as np

from ..._scale.shifts import class_shifts, layouts_of
from ..._scale.steady import lie_far
from .least_squares import divide
from .logs import Logs, split_gaps
from .terms import Terms

# The quietest third of fewer features would be a single one.
LEAST_FEATURES = 6
_QUIET_SHARE = 1 / 3
# Gaps fall on low values, and bias a shift. So features with gaps serve only where
# fewer than this are complete, and then only the most complete.
_ENOUGH_COMPLETE = 30
_MOST_WITH_GAPS = 100
_MOST_ROUNDS = 20
# A step of this share of the shifts changes no test.
_SETTLED = 1e-4


def find_shifts(logs: Logs, terms: Terms) -> np.ndarray:
    """Return each unit's mean residual over the quietest third of the features."""
    n_detected = np.sort(logs.summary.n_detected[logs.summary.is_tested])
    least_detected = terms.n_units
    if np.count_nonzero(n_detected == terms.n_units) < _ENOUGH_COMPLETE:
        least_detected = n_detected[-_MOST_WITH_GAPS:][0]
    values, weights = split_gaps(logs.reference(least_detected))
    model = terms.null_model(weights)
    is_detected = np.broadcast_to(weights > 0, values.shape)
    freedom = model.freedom()

    residuals = np.ma.array(model.residuals(values), mask=~is_detected)
    shifts = np.ma.median(residuals, axis=1).filled(0)
    centred = np.where(is_detected, values - shifts[:, None], np.nan)
    is_candidate = ~_stand_apart(centred, terms)
    for _ in range(_MOST_ROUNDS):
        rest = model.residuals(values - shifts[:, None]) * weights
        variances = np.where(
            freedom > 0, divide(model.dot(rest, rest), freedom), np.inf
        )
        limit = np.quantile(variances[is_candidate], _QUIET_SHARE, method="lower")
        is_quiet = is_candidate & (variances <= limit)
        steps = divide(rest @ is_quiet, is_detected[:, is_quiet].sum(axis=1))
        shifts += steps
        if np.abs(steps).max() <= _SETTLED * np.abs(shifts).max():
            break
    return shifts


def _stand_apart(logs: np.ndarray, terms: Terms) -> np.ndarray:
    """Tell which features shift unlike most others, unless too few would remain."""
    is_apart = np.zeros(logs.shape[1], bool)
    if not (layouts := layouts_of(terms.classes, terms.strata, None)):
        return is_apart
    is_far = lie_far(class_shifts(logs * np.log(2), layouts))
    enough = max(LEAST_FEATURES, _QUIET_SHARE * len(is_far))
    return is_far if np.count_nonzero(~is_far) >= enough else is_apart
