"""Replicates: which rows form a unit, with sizes matched between the classes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._engine.mrg32k3a import Stream
from .._utils.labels import number_units


@dataclass(frozen=True)
class Units:
    """The independent units of a sample, numbered by first appearance."""

    of_row: np.ndarray  # −1 for a row left out
    labels: np.ndarray
    sizes: np.ndarray
    rows: np.ndarray  # the rows kept, unit by unit

    @classmethod
    def build(cls, groups: np.ndarray, labels: np.ndarray, stream: Stream) -> Self:
        """Make a unit of each (group, class) pair. Both are integer codes."""
        of_row, unit_labels = number_units(groups, labels)
        sizes = np.bincount(of_row)
        kept_sizes = _matched_sizes(sizes, unit_labels)

        shuffled = stream.permutation(len(of_row))
        by_unit = shuffled[np.argsort(of_row[shuffled], kind="stable")]
        place = np.arange(len(of_row)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        is_kept = place < np.repeat(kept_sizes, sizes)
        of_row[by_unit[~is_kept]] = -1
        return cls(of_row, unit_labels, kept_sizes, by_unit[is_kept])


def _matched_sizes(sizes: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Cut each unit to the smallest size that any class has at the unit's quantile.

    A mean of many rows has another law than a mean of few, and a test would report
    that difference as a marker.
    """
    by_size = np.argsort(sizes, kind="stable")
    classes = [by_size[labels[by_size] == c] for c in range(labels.max() + 1)]
    matched = sizes.copy()
    for own in classes:
        doubled_places = 2 * np.arange(len(own)) + 1
        for other in classes:
            peers = other[doubled_places * len(other) // (2 * len(own))]
            matched[own] = np.minimum(matched[own], sizes[peers])
    return matched
