"""The units that are tested: single rows, or with groups their sets of replicates."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._engine.blocks import Block
from .._statistics.sorting import mean_midranks
from .._utils.labels import number_units
from .._utils.messages import term
from .numeric_units import check_steady_groups, rank_within_strata
from .sample import Sample, describe_classes
from .strata import rows_in_mixed_strata


@dataclass(frozen=True)
class Units:
    """The independent units of a sample, numbered by first appearance."""

    of_row: np.ndarray  # −1 for a row left out
    classes: np.ndarray  # the codes of those that are tested
    labels: np.ndarray  # positions in `classes`
    strata: np.ndarray  # numbered by first appearance; all 0 if there are none
    groups: np.ndarray | None  # None where each unit is a single row
    # If so, the labels rank the target within strata, and the classes mean nothing.
    is_numeric: bool = False

    @property
    def is_grouped(self) -> bool:
        return self.groups is not None

    @property
    def noun(self) -> str:
        return "units" if self.is_grouped else "rows"

    def describe(self, sample: Sample) -> str:
        if self.is_numeric:
            return f"{len(self.labels):,} in all"
        return describe_classes(sample.y.names[self.classes], np.bincount(self.labels))

    def values(self, block: Block) -> Block:
        """Turn a block's rows into units: with groups, their mean mid-ranks."""
        rows = np.flatnonzero(self.of_row >= 0)
        if len(rows) < len(self.of_row):
            block = block[rows, :]
        return mean_midranks(block, self.of_row[rows]) if self.is_grouped else block

    def take(self, kept: np.ndarray, labels: np.ndarray, strata: np.ndarray) -> Self:
        """Return the ``kept`` units, which rise, under new labels and strata."""
        numbers = np.full(len(self.labels) + 1, -1)  # the last is for rows left out
        numbers[kept] = np.arange(len(kept))
        return type(self)(
            numbers[self.of_row],
            *np.unique(labels, return_inverse=True),
            strata=number_units(strata, np.zeros_like(strata))[0],
            groups=None if self.groups is None else self.groups[kept],
        )


def find_units(sample: Sample) -> Units:
    """Leave out the strata of one class, and make a unit of each (group, class).

    Each value of a numeric target counts as a class here.
    """
    if sample.is_numeric:
        check_steady_groups(sample)
    units = _units_by_class(sample)
    if sample.is_numeric:
        ranks = rank_within_strata(units.labels, units.strata)
        return replace(units, labels=ranks, is_numeric=True)
    if units.is_grouped and np.bincount(units.labels).min() < 2:
        raise ValueError(
            "Each class needs at least 2 units, but these groups give "
            f"{units.describe(sample)}. A unit is one group's rows of one class. "
            f"Check that {term('groups')} names the replicates, such as patients. If "
            "it does, drop the class that is too small, or add groups."
        )
    return units


def _units_by_class(sample: Sample) -> Units:
    n = len(sample.y.codes)
    rows, strata = np.arange(n), np.zeros(n, np.intp)
    if sample.strata is not None:
        rows = rows_in_mixed_strata(sample, sample.strata)
        strata = number_units(sample.strata.codes[rows], strata[rows])[0]
    classes, labels = np.unique(sample.y.codes[rows], return_inverse=True)
    of_row = np.full(n, -1)
    if sample.groups is None:
        of_row[rows] = np.arange(len(rows))
        return Units(of_row, classes, labels, strata, groups=None)

    groups = sample.groups.codes[rows]
    of_row[rows] = number_units(groups, labels)[0]
    firsts = np.unique(of_row[rows], return_index=True)[1]
    return Units(of_row, classes, labels[firsts], strata[firsts], groups[firsts])
