"""From the units to the model's terms, and the designs that no such model can test."""

import numpy as np

from ..._design.covariates import UnitCovariates
from ..._design.overlap import has_harmful_overlap
from ..._design.sample import Design
from ..._design.units import Units
from ..._utils.messages import term
from ..adjusted.basis import build_basis
from .terms import Terms


def find_terms(design: Design, units: Units) -> Terms:
    """Return the terms of the model, or say why it cannot be fitted."""
    target = design.target
    if target.has_classes:
        _check_classes(design, units)
    covariates = UnitCovariates.of(design.covariates, units.of_row)
    terms = Terms(
        # The labels of a numeric target rank it in each stratum, and lose its steps.
        labels=units.labels if target.has_classes else units.codes,
        is_numeric=not target.has_classes,
        strata=units.strata,
        covariates=covariates,
        basis=build_basis(covariates, units.strata),
    )
    freedom = terms.full_model().freedom().item()
    if freedom < 1:
        fewer = f", or pass fewer {term('covariates')}" if design.covariates else ""
        raise ValueError(
            f"There are too few {units.noun} ({units.describe(target)}): the model "
            "fits them all exactly, and leaves nothing to measure the noise by. Add "
            f"samples{fewer}."
        )
    if terms.null_model().freedom().item() == freedom:
        raise ValueError(
            f"The {term('covariates')} give away the {target.noun} of all the "
            f"{units.noun} ({units.describe(target)}), so no test can tell their "
            f"effects apart. Leave out those that follow from the {target.noun}."
        )
    return terms


def _check_classes(design: Design, units: Units) -> None:
    if np.bincount(units.labels).min() < 2:
        raise ValueError(
            f"The moderated test needs at least 2 {units.noun} in each class, but has "
            f"{units.describe(design.target)}. Drop the class that is too small, or "
            "add samples."
        )
    if has_harmful_overlap(units):
        raise ValueError(
            "The moderated test cannot compare these classes all at once: some share "
            f"their {term('groups')}, and others do not. Differences within a group "
            "and between groups have unlike noise. Compare two classes at a time."
        )
