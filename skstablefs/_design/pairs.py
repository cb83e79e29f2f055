"""Partly paired samples: some groups hold several classes, and the others hold one."""

import numpy as np

from .._utils.labels import holds_several, number_units
from .._utils.rules import warn
from .overlap import has_harmful_overlap
from .sample import Design
from .units import Units


def pair_units(units: Units, design: Design) -> Units:
    """Make a stratum of each group that holds several classes in one stratum.

    The single units keep their strata, and are left out where those now hold one class.
    Units whose overlap needs two comparisons, as in ``overlap.py``, stay as they are.
    """
    if units.groups is None or not design.target.has_classes:
        return units
    cells = number_units(units.groups, units.strata)[0]
    is_paired = holds_several(cells, units.labels)[cells]
    if not is_paired.any() or has_harmful_overlap(units):
        return units
    strata = np.where(is_paired, units.strata.max() + 1 + cells, units.strata)
    is_kept = holds_several(strata, units.labels)[strata]
    if len(np.unique(units.labels[is_kept])) <= units.labels.max():
        return units  # a class would have no other to be compared with
    if np.mean(~is_kept) > 1 / 4:
        warn(
            f"{np.sum(~is_kept):,} of {len(is_kept):,} units were left out of the "
            f"tests ({design.target.describe_units(units.codes[~is_kept])}). Groups "
            "that hold several classes are compared within themselves, and these "
            "single units have no single unit of another class to be compared with."
        )
    kept = np.flatnonzero(is_kept)
    return units.take(kept, units.codes[kept], strata[kept])
