"""The null table: the statistic of random permutations, drawn a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._engine.blocks import Workers, permutation_blocks, whole_vectors
from .._engine.kernels import get_kernels
from .._engine.mrg32k3a import Stream
from .._statistics.base import Statistic

# Equal statistics may differ by rounding, and must still count as exceedances.
_TOLERANCE = 1e-10


@dataclass(frozen=True)
class NullTable:
    """Permutations shared by all features. Only counts are kept, never the table."""

    statistic: Statistic
    stream: Stream
    workers: Workers

    def count_exceedances(
        self,
        observed: np.ndarray,
        floor_sizes: np.ndarray,
        draws: range,
        enough: np.ndarray | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Count the ``draws`` that reach each statistic, in its own bucket.

        Also returns the number of the draw, from 1, at which each count became
        ``enough``, or 0 if it never did.
        """
        buckets = np.unique(floor_sizes)
        bars = observed - _TOLERANCE
        by_bar = np.argsort(bars)  # sorted look-ups are faster
        members = [by_bar[floor_sizes[by_bar] == size] for size in buckets]
        counts = np.zeros(len(observed), np.int64)
        reached_at = np.zeros(len(observed), np.int64)
        for block, tables in self._tables(buckets, draws):
            for own, table in zip(members, tables, strict=True):
                new = len(table) - np.searchsorted(np.sort(table), bars[own])
                if enough is not None:
                    missing = enough[own] - counts[own]
                    done = (missing > 0) & (missing <= new)
                    if done.any():
                        at = _nth_exceedance(table, bars[own[done]], missing[done])
                        reached_at[own[done]] = block.start + 1 + at
                counts[own] += new
        return counts, reached_at

    def _tables(
        self, buckets: np.ndarray, draws: range
    ) -> Iterator[tuple[range, np.ndarray]]:
        blocks = permutation_blocks(draws, self.statistic.design.n, self.statistic.cost)
        tasks = ((self.statistic, self.stream, buckets, block) for block in blocks)
        return self.workers.run(_draw, tasks, blocks, "permutations")


def _draw(
    statistic: Statistic, stream: Stream, buckets: np.ndarray, draws: range
) -> np.ndarray:
    """Return the statistic of permutations ``draws``, as (buckets, draws)."""
    design, kernels = statistic.design, get_kernels()
    states = stream.substreams(draws.start, draws.stop)
    lanes = whole_vectors(kernels.BEST_CELLS // design.n)
    tables = []
    for start in range(0, len(draws), lanes):
        ranks = kernels.shuffle(
            states[:, start : start + lanes], design.n, len(design.rows)
        )
        floor_sizes = np.repeat(buckets[:, None], ranks.shape[1], axis=1)
        tables.append(statistic.evaluate(ranks, floor_sizes))
    return np.hstack(tables)


def _nth_exceedance(table: np.ndarray, bars: np.ndarray, nth: np.ndarray) -> np.ndarray:
    """Return where ``table`` reaches each bar for the ``nth`` time."""
    candidates = np.flatnonzero(table >= bars.min())
    so_far = np.cumsum(table[candidates] >= bars[:, None], axis=1)
    return candidates[(so_far >= nth[:, None]).argmax(axis=1)]
