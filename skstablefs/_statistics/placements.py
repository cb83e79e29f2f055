"""The whole sample's AUC of one class against the rest, with DeLong's variance.

A unit's *placement* is the share of its stratum's pairs with it that the class wins,
with ties as ½. The placements' mean is the stratum's AUC, and their scatter gives its
variance (DeLong, DeLong and Clarke-Pearson, 1988). Strata have van Elteren's weights,
to which those of the tests are close.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .._engine.blocks import Block
from .._engine.kernels import get_kernels
from .sorting import sort_columns

_CELLS_PER_CHUNK = 2**16


@dataclass(frozen=True)
class Contrast:
    """One class against the rest, within strata. Some stratum must hold both."""

    is_own: np.ndarray
    strata: np.ndarray

    @cached_property
    def n_own(self) -> np.ndarray:
        return np.bincount(self.strata, self.is_own)

    @cached_property
    def n_rest(self) -> np.ndarray:
        return np.bincount(self.strata, ~self.is_own)

    @cached_property
    def n_pairs(self) -> np.ndarray:
        """At least 1, to divide by. A stratum with no pair has no weight."""
        return np.maximum(self.n_own * self.n_rest, 1)

    @cached_property
    def weights(self) -> np.ndarray:
        weights = self.n_own * self.n_rest / (self.n_own + self.n_rest + 1)
        return weights / weights.sum()


class _Cells(NamedTuple):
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


def aucs_and_variances(
    block: Block, contrasts: list[Contrast], groups: np.ndarray | None
) -> np.ndarray:
    """Return both as (2, contrasts, columns), for a block with a row for each unit.

    The units of one group are not independent, so their deviations are added up before
    they are squared (Obuchowski, 1997).
    """
    strata, adder = contrasts[0].strata, None
    if groups is not None and np.bincount(groups).max() > 1:
        adder = csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
    results = np.empty((2, len(contrasts), block.shape[1]))
    for cells in _lay_out(block, strata, whole=adder is not None or bool(strata.any())):
        all_above = cells.above(cells.counts, np.bincount(strata))
        for i, contrast in enumerate(contrasts):
            results[:, i, cells.columns] = _measure(cells, all_above, contrast, adder)
    return results


def _measure(
    cells: _Cells, all_above: np.ndarray, contrast: Contrast, adder: csr_array | None
) -> tuple[np.ndarray, np.ndarray]:
    m, n, weights = contrast.n_own, contrast.n_rest, contrast.weights
    own = cells.counts.copy()
    own[:, :-1] *= contrast.is_own.take(cells.units)
    own[:, -1] = m.sum() - own[:, :-1].sum(axis=1)
    rest = cells.counts - own
    own_above = cells.above(own, m)
    by_stratum = cells.sum_strata(rest * own_above) / contrast.n_pairs
    auc = 0.5 + np.sum((by_stratum - 0.5) * weights, axis=1)

    # A lone unit has no scatter, so its stratum's distance from the AUC stands in.
    has_scatter = np.minimum(m, n) > 1
    distances = (by_stratum - auc[:, None]) * np.where(has_scatter, 0, weights)
    variance = np.square(distances).sum(axis=1)
    scales = np.where(has_scatter, weights / contrast.n_pairs, 0)
    own_scale, rest_scale = (scales * np.sqrt(k / np.maximum(k - 1, 1)) for k in (m, n))
    of_own = cells.spread(n * (1 - by_stratum)) - (all_above - own_above)
    of_own *= cells.spread(own_scale)
    of_rest = own_above - cells.spread(m * by_stratum)
    of_rest *= cells.spread(rest_scale)
    if adder is None:
        variance += np.einsum("ij,ij,ij->i", own, of_own, of_own)
        variance += np.einsum("ij,ij,ij->i", rest, of_rest, of_rest)
    else:
        by_unit = np.empty(cells.units.shape)
        deviations = (own * of_own + rest * of_rest)[:, :-1]
        np.put_along_axis(by_unit, cells.units, deviations, axis=1)
        variance += np.square(adder @ by_unit.T).sum(axis=0)
    return np.clip(auc, 0, 1), variance


def _lay_out(block: Block, strata: np.ndarray, *, whole: bool) -> Iterator[_Cells]:
    """Yield the columns a few at a time, to stay in cache."""
    n, sizes = len(strata), np.bincount(strata)
    stacked = np.append(np.sort(strata), strata.max())
    for group in sort_columns(block, whole=whole):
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
            yield _Cells(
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
