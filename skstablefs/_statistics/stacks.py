"""Sorted columns, laid out for counting the units above each one in its stratum."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._engine.blocks import Block
from .._engine.kernels import get_kernels
from .sorting import sort_columns

_CELLS_PER_CHUNK = 2**16


class Stacks(NamedTuple):
    """Some columns, each stratum from its top down, and then one cell for the floor."""

    columns: np.ndarray
    units: np.ndarray  # of each cell but the last
    counts: np.ndarray  # 1, or 0 for padding. The last has all units not listed.
    strata: np.ndarray  # of each position
    ties: tuple[np.ndarray, np.ndarray] | None  # flat bounds of each cell's tie

    def above(self, counts: np.ndarray, totals: np.ndarray) -> np.ndarray:
        """Sum the counts above each cell in its stratum, and half of those tied."""
        sums = np.zeros((len(counts), counts.shape[1] + 1))
        np.cumsum(counts, axis=1, out=sums[:, 1:])
        if self.ties is None:
            doubled = sums[:, :-1] + sums[:, 1:]
        else:
            doubled = sums.take(self.ties[0]) + sums.take(self.ties[1])
        return doubled / 2 - self.spread(totals.cumsum() - totals)

    def spread(self, by_stratum: np.ndarray) -> np.ndarray:
        return by_stratum[..., self.strata] if self.strata[-1] else by_stratum

    def sum_strata(self, values: np.ndarray) -> np.ndarray:
        starts = np.flatnonzero(np.diff(self.strata, prepend=-1))
        return np.add.reduceat(values, starts, axis=1)


def stack_columns(
    block: Block, strata: np.ndarray, *, whole: bool = False
) -> Iterator[Stacks]:
    """Yield the columns a few at a time, to stay in cache.

    Without strata, the units on a floor are not listed, unless ``whole`` is true.
    """
    n, sizes = len(strata), np.bincount(strata)
    stacked = np.append(np.sort(strata), strata.max())
    for group in sort_columns(block, whole=whole or len(sizes) > 1):
        orders, falls, width = group.orders, group.falls, group.orders.shape[1]
        if strata.any():
            orders, falls, _ = get_kernels().stack_strata(
                orders, falls, strata, sizes.cumsum(), np.arange(n)
            )
        n_listed = group.n_above if width < n else np.full(len(orders), n)
        step = max(_CELLS_PER_CHUNK // width, 1)
        for start in range(0, len(orders), step):
            lanes = slice(start, start + step)
            counts = (np.arange(width + 1) < n_listed[lanes, None]).astype(float)
            counts[:, -1] = n - n_listed[lanes]
            yield Stacks(
                group.columns[lanes],
                orders[lanes],
                counts,
                stacked[: width + 1],
                _bounds_of_ties(falls[lanes]),
            )


def _bounds_of_ties(falls: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Return where each cell's tie starts and stops, in the flat running sums."""
    if falls.all():
        return None
    is_edge = np.ones((len(falls), falls.shape[1] + 1), bool)
    is_edge[:, :-1] = falls
    edges = np.flatnonzero(is_edge)
    n_passed = is_edge.cumsum().reshape(is_edge.shape)[:, :-1]
    return edges.take(n_passed - 1), edges.take(n_passed)
