"""Groups that hold several classes, whose units are tested as independent.

Two units of one group are alike. That narrows the difference between their two
classes, which only costs power. But it also moves both classes together against a
third, which passes for a marker.
"""

import numpy as np
from scipy.linalg import orth

from .._utils.rules import warn
from .strata import holds_several

# A normal test with this much more variance than it allows for rejects twice too often
# at a level of 10⁻⁴. It gets all of that only if a group's units are identical.
_TOLERATED_INFLATION = 1.1


def warn_of_overlap(groups: np.ndarray, labels: np.ndarray, strata: np.ndarray) -> None:
    """Warn if the groups of these units could make p-values too small."""
    is_mixed = holds_several(groups, labels)
    if labels.max() < 2 or not is_mixed.any():
        return
    if worst_inflation(groups, labels, strata) > _TOLERATED_INFLATION:
        warn(
            f"P-values may be too small: {is_mixed.sum():,} groups hold some of the "
            "classes together, and not all groups hold the same ones. What sets a "
            "group apart then shows in several classes at once, and can pass for a "
            "marker. Test two classes at a time, or keep only one class of each group."
        )


def worst_inflation(
    groups: np.ndarray, labels: np.ndarray, strata: np.ndarray
) -> float:
    """Return the most that groups can multiply the variance of a contrast of classes.

    A contrast weights the units, and its weights sum to 0 in each stratum. Its
    variance is the sum of their squares, or at worst that of their sums by group.
    """
    contrasts = np.eye(labels.max() + 1)[labels]
    contrasts -= (_sums(contrasts, strata) / np.bincount(strata)[:, None])[strata]
    by_group = _sums(orth(contrasts, rcond=1e-9), groups)
    return float(np.linalg.norm(by_group, 2) ** 2)


def _sums(rows: np.ndarray, owners: np.ndarray) -> np.ndarray:
    return np.column_stack([np.bincount(owners, column) for column in rows.T])
