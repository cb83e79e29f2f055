"""The units that are tested: single rows, or with groups their sets of replicates."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._engine.blocks import Block
from .._engine.mrg32k3a import Stream
from .._statistics.sorting import mean_midranks
from .._utils.labels import number_units
from .._utils.messages import in_python, term
from .._utils.rules import warn
from .numeric_units import check_steady_groups, deciles, rank_within_strata
from .sample import Sample, describe_classes
from .strata import rows_in_mixed_strata

# With fewer units of a class in a stratum, its quantiles are too coarse to match.
_ENOUGH_FOR_QUANTILES = 4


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


def match_sizes(units: Units, coords: np.ndarray | None, stream: Stream) -> Units:
    """Cut units so that the classes have like sizes. Each keeps a seeded draw of rows.

    With ``coords``, it keeps those nearest to a seeded one. Neighbours are alike, so
    the mean of a scatter would vary less than that of a small, compact unit.
    """
    if not units.is_grouped:
        return units
    rows = np.flatnonzero(units.of_row >= 0)
    sizes = np.bincount(units.of_row[rows])
    labels = deciles(units.labels) if units.is_numeric else units.labels
    kept_sizes = _matched_within_strata(sizes, labels, units.strata)

    shuffled = rows[stream.permutation(len(rows))]
    by_unit = shuffled[np.argsort(units.of_row[shuffled], kind="stable")]
    starts = np.repeat(np.cumsum(sizes) - sizes, sizes)
    if coords is not None:
        offsets = coords.take(by_unit, axis=0) - coords.take(by_unit[starts], axis=0)
        distances = np.einsum("ij,ij->i", offsets, offsets)
        by_unit = by_unit[np.lexsort((distances, starts))]
    of_row = units.of_row.copy()
    of_row[by_unit[np.arange(len(rows)) - starts >= np.repeat(kept_sizes, sizes)]] = -1
    return replace(units, of_row=of_row)


def warn_of_cut_rows(sample: Sample, uncut: Units, units: Units) -> None:
    n, n_cut = len(units.of_row), np.count_nonzero(units.of_row != uncut.of_row)
    if n_cut <= n / 4:
        return
    advice = ""
    if sample.coords is None:
        advice = in_python(
            " If the rows are pixels, pass their coords, or p-values may be far too "
            "small."
        )
    compared = "deciles of y" if units.is_numeric else "classes"
    warn(
        f"{n_cut:,} of {n:,} rows were left out of the tests, because the {compared} "
        "differ in their rows per group, which would pass for a marker. "
        f"{in_python('unit_indices_ is -1 for them. ')}More even groups would give "
        f"more power.{advice}"
    )


def _matched_within_strata(
    sizes: np.ndarray, labels: np.ndarray, strata: np.ndarray
) -> np.ndarray:
    """Match by quantile in large strata, and cut to the smallest unit in the others."""
    if not strata.any():
        return _matched_sizes(sizes, labels)
    smallest = np.full(strata.max() + 1, sizes.max())
    np.minimum.at(smallest, strata, sizes)
    matched = smallest[strata]
    cells = number_units(strata, labels)[0]
    is_scarce = np.bincount(cells)[cells] < _ENOUGH_FOR_QUANTILES
    for stratum in np.setdiff1d(strata, strata[is_scarce]):
        own = strata == stratum
        matched[own] = _matched_sizes(sizes[own], labels[own])
    return matched


def _matched_sizes(sizes: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Cut each unit to the smallest size that any class has at the unit's quantile.

    A mean of many rows has another law than a mean of few, and a test would report
    that difference as a marker.
    """
    by_size = np.argsort(sizes, kind="stable")
    classes = [by_size[labels[by_size] == c] for c in np.unique(labels)]
    matched = sizes.copy()
    for own in classes:
        doubled_places = 2 * np.arange(len(own), dtype=np.int64) + 1
        for other in classes:
            peers = other[doubled_places * len(other) // (2 * len(own))]
            matched[own] = np.minimum(matched[own], sizes[peers])
    return matched
