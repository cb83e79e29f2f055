"""Keep the units' sizes from passing for an effect.

Mean mid-ranks are symmetric, so their sizes do not matter, unless many rows are tied on
the floor. With 90% zeros, a mean of 20 rows beats one of 2 with a chance of 0.76.
"""

from dataclasses import replace

import numpy as np

from .._design.depth import above_floor
from .._design.sample import Sample
from .._design.targets import Target
from .._design.units import Units
from .._engine.blocks import split_matrix, take_columns
from .._utils.containers import MatrixLike

# Up to these shares, simulated sizes moved the AUC by at most 0.003 and 0.05.
_HARMLESS_FLOOR = _HARMLESS_CUT = 0.25


def fair_units(
    sample: Sample, units: Units, unit_indices: np.ndarray | None
) -> list[tuple[Units, np.ndarray]]:
    """Return the units to take rank effects over, each with a mask of its columns.

    Units keep all their rows. But where the fit had to cut many, zero-heavy columns
    get the rows that it kept, as ``unit_indices`` lists them.
    """
    X, target = sample.X, sample.design.target
    is_distorted = np.zeros(X.shape[1], bool)
    if unit_indices is None or not _cuts_many(target, units, unit_indices):
        return [(units, ~is_distorted)]
    is_distorted = _count_above_floor(X) < (1 - _HARMLESS_FLOOR) * X.shape[0]
    both = (units, ~is_distorted), (replace(units, of_row=unit_indices), is_distorted)
    return [(each, columns) for each, columns in both if columns.any()]


def _cuts_many(target: Target, units: Units, unit_indices: np.ndarray) -> bool:
    """Tell whether a fit had these very units, and cut much of some class."""
    if not units.is_grouped or len(unit_indices) != len(units.of_row):
        return False
    is_cut = unit_indices != units.of_row
    n_kept = len(np.unique(unit_indices[unit_indices >= 0]))
    if np.any(unit_indices[is_cut] >= 0) or n_kept != len(units.labels):
        return False
    rows = np.flatnonzero(units.of_row >= 0)
    if not target.has_classes:
        return bool(is_cut[rows].mean() > _HARMLESS_CUT)
    labels = units.labels[units.of_row[rows]]
    shares = np.bincount(labels, is_cut[rows]) / np.bincount(labels)
    return bool(shares.max() > _HARMLESS_CUT)


def _count_above_floor(X: MatrixLike) -> np.ndarray:
    X, blocks = split_matrix(X)
    return np.hstack([above_floor(take_columns(X, b)).sum(axis=0) for b in blocks])
