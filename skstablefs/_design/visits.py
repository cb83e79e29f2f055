"""Repeated visits: every test takes the samples of one patient as exchangeable.

Two are, as either may come first. Of three, the first is more like the second than like
the third, so a feature that merely drifts passes for one that follows the target.
"""

import numpy as np

from .._utils.labels import number_units
from .._utils.messages import term
from .._utils.rules import warn
from .targets import Target

_MANY_VISITS = 3
# Patients who hold a smaller share of the units hardly move a p-value.
_HARMLESS_SHARE = 0.1


def warn_of_visits(
    target: Target, codes: np.ndarray, groups: np.ndarray | None, strata: np.ndarray
) -> None:
    """Warn if the units' groups or strata look like patients with many visits."""
    if groups is not None and _has_many(groups).mean() > _HARMLESS_SHARE:
        owners = term("groups")
    elif _look_like_patients(strata, codes):
        owners = term("strata")
    else:
        return
    warn(
        f"Some labels in {owners} hold three {target.plural} or more. If those are a "
        "patient's visits, and visits that are close in time are alike, p-values can "
        "be ten times too small. Compare two visits at a time, or reduce each patient "
        "to one number, such as a slope. Samples with no order, such as the regions of "
        "one tissue, are not affected."
    )


def _has_many(owners: np.ndarray) -> np.ndarray:
    return np.bincount(owners)[owners] >= _MANY_VISITS


def _look_like_patients(strata: np.ndarray, codes: np.ndarray) -> bool:
    """Tell whether most strata hold the same few values once each, as in a schedule.

    A batch holds a class many times, or values of a numeric target that others lack.
    """
    cells = number_units(strata, codes)[0]
    has_repeats = np.bincount(strata, np.bincount(cells)[cells] > 1)[strata] > 0
    is_visit = _has_many(strata) & ~has_repeats
    if is_visit.mean() <= 1 / 2:
        return False
    n_values, longest = (
        len(np.unique(codes[is_visit])),
        np.bincount(strata[is_visit]).max(),
    )
    return bool(n_values <= min(2 * longest, is_visit.sum() / 2))
