"""The units of the moderated test, and the designs that it cannot test."""

import numpy as np

from ..._design.sample import Design
from ..._design.units import Units
from ..._utils.labels import holds_several, number_units
from ..._utils.messages import counted, listing, term
from ..._utils.rules import warn
from .layout import Layout


def pair_units(design: Design, units: Units) -> Units:
    """Make a stratum of each group that holds several classes.

    Its units are not independent. The single units of a stratum stay together.
    """
    if units.groups is None or not design.target.has_classes:
        return units
    cells = number_units(units.groups, units.strata)[0]
    is_paired = holds_several(cells, units.labels)[cells]
    if not is_paired.any():
        return units
    strata = number_units(np.where(is_paired, cells + 1, 0), units.strata)[0]
    kept = np.flatnonzero(holds_several(strata, units.labels)[strata])
    paired = units.take(kept, units.codes[kept], strata[kept])
    if n_lost := len(units.labels) - len(kept):
        lost = design.target.names[np.setdiff1d(units.codes, paired.codes)].tolist()
        untested = f" These classes were not tested: {listing(lost)}." if lost else ""
        warn(
            f"The tests left out {counted(n_lost, 'unit')} of {len(units.labels):,}. "
            f"Where {term('groups')} puts several classes in one group, they are "
            "compared within it. The other groups are compared with each other, and "
            f"these had no other class to be compared with.{untested}"
        )
    return paired


def lay_out(design: Design, units: Units) -> Layout:
    """Return the terms of the model, or say why it cannot be fitted."""
    target = design.target
    if target.has_classes and np.bincount(units.labels).min() < 2:
        raise ValueError(
            f"The moderated test needs at least 2 {units.noun} in each class, but has "
            f"{units.describe(target)}. Drop the class that is too small, or add "
            "samples."
        )
    # The labels of a numeric target rank it in each stratum, and so lose its steps.
    labels = units.labels if target.has_classes else units.codes
    covariates = np.empty((len(labels), 0))
    layout = Layout(labels, not target.has_classes, units.strata, covariates)
    if layout.full_model().freedom().item() < 1:
        raise ValueError(
            f"There are too few {units.noun} ({units.describe(target)}): the model "
            "fits them all exactly, and leaves nothing to measure the noise by. Add "
            "samples."
        )
    return layout
