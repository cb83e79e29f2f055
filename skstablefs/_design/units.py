"""The units that are tested: single rows, or with groups their sets of replicates."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._engine.blocks import Block
from .._statistics.sorting import mean_midranks
from .._utils.labels import number_units
from .sample import Design
from .strata import rows_in_mixed_strata
from .targets import Target
from .visits import warn_of_visits


@dataclass(frozen=True)
class Units:
    """The independent units of a sample, numbered by first appearance."""

    of_row: np.ndarray  # −1 for a row left out
    codes: np.ndarray  # each unit's class or value, as a position in the target's names
    labels: np.ndarray  # what the tests see of those, from 0 and with no gaps
    strata: np.ndarray  # numbered by first appearance; all 0 if there are none
    groups: np.ndarray | None  # None where each unit is a single row

    @property
    def is_grouped(self) -> bool:
        return self.groups is not None

    @property
    def classes(self) -> np.ndarray:
        """The code of each label, where the target has classes."""
        return np.unique(self.codes)

    @property
    def sizes(self) -> np.ndarray:
        """The number of rows that each unit keeps."""
        return np.bincount(self.of_row[self.of_row >= 0])

    @property
    def noun(self) -> str:
        return "units" if self.is_grouped else "rows"

    def describe(self, target: Target) -> str:
        return target.describe_units(self.codes)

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
            codes=labels,
            labels=np.unique(labels, return_inverse=True)[1],
            strata=number_units(strata, np.zeros_like(strata))[0],
            groups=None if self.groups is None else self.groups[kept],
        )


def find_units(design: Design) -> Units:
    """Leave out the strata of one class, and make a unit of each (group, class).

    Each value of a numeric target counts as a class here.
    """
    target, n = design.target, len(design.target.codes)
    if design.groups is not None:
        target.check_groups(design.groups, design.strata)
    rows, strata, codes = np.arange(n), np.zeros(n, np.intp), target.codes
    if design.strata is not None:
        rows = rows_in_mixed_strata(design, design.strata)
        strata = number_units(design.strata.codes[rows], strata[rows])[0]
        codes = codes[rows]
    groups, of_row = None, np.full(n, -1)
    if design.groups is None:
        of_row[rows] = np.arange(len(rows))
    else:
        groups = design.groups.codes[rows]
        of_row[rows] = number_units(groups, codes)[0]
        firsts = np.unique(of_row[rows], return_index=True)[1]
        codes, strata, groups = codes[firsts], strata[firsts], groups[firsts]
    labels = target.label_units(codes, strata, is_grouped=groups is not None)
    warn_of_visits(target, codes, groups, strata)
    return Units(of_row, codes, labels, strata, groups)
