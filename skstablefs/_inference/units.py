"""The units that are tested: single rows, or with groups their sets of replicates."""

from dataclasses import dataclass, replace

import numpy as np

from .._engine.blocks import Block
from .._engine.mrg32k3a import Stream
from .._statistics.sorting import mean_midranks
from .._utils.labels import number_units
from .._utils.messages import in_python, term
from .._utils.rules import warn
from .overlap import warn_of_overlap
from .sample import Sample, describe_classes
from .strata import rows_in_mixed_strata

# With fewer units of a class in a stratum, its quantiles are too coarse to match.
_ENOUGH_FOR_QUANTILES = 10


@dataclass(frozen=True)
class Units:
    """The independent units of a sample, numbered by first appearance."""

    of_row: np.ndarray  # −1 for a row left out
    classes: np.ndarray  # the codes of those that are tested
    labels: np.ndarray  # positions in `classes`
    strata: np.ndarray  # numbered by first appearance; all 0 if there are none
    is_grouped: bool

    @property
    def noun(self) -> str:
        return "units" if self.is_grouped else "rows"

    def describe(self, sample: Sample) -> str:
        return describe_classes(sample.y.names[self.classes], np.bincount(self.labels))

    def values(self, block: Block) -> Block:
        """Turn a block's rows into units: with groups, their mean mid-ranks."""
        rows = np.flatnonzero(self.of_row >= 0)
        if len(rows) < len(self.of_row):
            block = block[rows, :]
        return mean_midranks(block, self.of_row[rows]) if self.is_grouped else block


def find_units(sample: Sample, stream: Stream) -> Units:
    """Leave out the strata of one class, and make a unit of each (group, class)."""
    n = len(sample.y.codes)
    rows, strata = np.arange(n), np.zeros(n, np.intp)
    if sample.strata is not None:
        rows = rows_in_mixed_strata(sample, sample.strata)
        strata = number_units(sample.strata.codes[rows], strata[rows])[0]
    classes, labels = np.unique(sample.y.codes[rows], return_inverse=True)
    of_row = np.full(n, -1)
    of_row[rows] = np.arange(len(rows))
    units = Units(of_row, classes, labels, strata, is_grouped=False)
    if sample.groups is None:
        return units

    units = _grouped(units, rows, sample.groups.codes[rows], stream)
    if np.bincount(units.labels).min() < 2:
        raise ValueError(
            "Each class needs at least 2 units, but these groups give "
            f"{units.describe(sample)}. A unit is one group's rows of one class. "
            f"Check that {term('groups')} names the replicates, such as patients. If "
            "it does, drop the class that is too small, or add groups."
        )
    if (n_cut := np.count_nonzero(units.of_row[rows] < 0)) > n / 4:
        warn(
            f"{n_cut:,} of {n:,} rows were left out of the tests, because the "
            "classes differ in their rows per group, which would pass for a marker. "
            f"{in_python('unit_indices_ is -1 for them. ')}More even groups would give "
            "more power."
        )
    is_kept, groups = units.of_row >= 0, np.empty_like(units.labels)
    groups[units.of_row[is_kept]] = sample.groups.codes[is_kept]
    warn_of_overlap(groups, units.labels, units.strata)
    return units


def _grouped(
    single: Units, rows: np.ndarray, groups: np.ndarray, stream: Stream
) -> Units:
    """Merge single ``rows`` into units, each of which keeps a seeded draw of them."""
    numbers, labels = number_units(groups, single.labels)
    sizes, strata = np.bincount(numbers), np.empty_like(labels)
    strata[numbers] = single.strata
    kept_sizes = _matched_within_strata(sizes, labels, strata)

    shuffled = stream.permutation(len(rows))
    by_unit = shuffled[np.argsort(numbers[shuffled], kind="stable")]
    place = np.arange(len(rows)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    numbers[by_unit[place >= np.repeat(kept_sizes, sizes)]] = -1
    of_row = single.of_row.copy()
    of_row[rows] = numbers
    return replace(single, of_row=of_row, labels=labels, strata=strata, is_grouped=True)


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
