"""Groups that hold several classes, whose units one test would take as independent.

Two units of one group are alike. That narrows the difference between their two
classes, which only costs power. But it also moves both classes together against a
third, which passes for a marker. Such a study is split into two comparisons, each of
which is valid: one within the groups, and one between them.
"""

import numpy as np
from scipy.linalg import orth

from .._engine.mrg32k3a import Stream
from .._utils.labels import holds_several, number_linked, number_units
from .units import Units

# A normal test with this much more variance than it allows for rejects twice too often
# at p = 10⁻⁴. It gets all of that only if a group's units are identical.
_TOLERATED_INFLATION = 1.1


def has_harmful_overlap(units: Units) -> bool:
    """Tell whether the groups could make the p-values of one test too small."""
    groups, labels = units.groups, units.labels
    if groups is None or labels.max() < 2 or not holds_several(groups, labels).any():
        return False
    return worst_inflation(groups, labels, units.strata) > _TOLERATED_INFLATION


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


def split_overlap(units: Units, stream: Stream) -> list[Units]:
    """Return the units within groups and those between them, where they can be tested.

    Between groups, each gives one seeded unit. Classes that share groups count as one
    class there. If that leaves nothing to compare, as when all classes are linked, a
    group's class is the set of classes that it holds.
    """
    assert units.groups is not None
    groups, labels, strata = units.groups, units.labels, units.strata
    everything = np.arange(len(labels))
    within = _comparable(units, everything, labels, number_units(groups, strata)[0])

    shuffled = stream.permutation(len(labels))
    picked = np.sort(shuffled[np.unique(groups[shuffled], return_index=True)[1]])
    between = _comparable(units, picked, number_linked(labels, groups), strata)
    if between is None:
        holds = _sums(np.eye(labels.max() + 1)[labels], groups)
        sets = np.unique(holds, axis=0, return_inverse=True)[1].ravel()
        between = _comparable(units, picked, sets[groups], strata)
    return [each for each in (within, between) if each is not None]


def _comparable(
    units: Units, kept: np.ndarray, labels: np.ndarray, strata: np.ndarray
) -> Units | None:
    """Relabel the ``kept`` units, without classes of one unit or strata of one class.

    Leaving out either kind can make more of the other.
    """
    while len(kept):
        own_labels, own_strata = labels[kept], strata[kept]
        is_useful = np.bincount(own_labels)[own_labels] > 1
        is_useful &= holds_several(own_strata, own_labels)[own_strata]
        if is_useful.all():
            return units.take(kept, own_labels, own_strata)
        kept = kept[is_useful]
    return None
