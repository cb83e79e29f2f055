"""The null table: the statistic of plain random permutations, a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._engine.blocks import permutation_blocks, whole_vectors
from .._engine.kernels import get_kernels
from .._engine.mrg32k3a import Stream
from .._engine.workers import Workers
from .._statistics.base import Statistic
from .._statistics.schemes import Scheme

# Equal statistics may differ by rounding, and must still count as exceedances.
TOLERANCE = 1e-10


@dataclass(frozen=True)
class Null:
    """The permutations that all features share. The i-th comes from substream i."""

    statistic: Statistic
    scheme: Scheme
    stream: Stream

    def tables(
        self, heights: np.ndarray, count: int, workers: Workers
    ) -> Iterator[np.ndarray]:
        """Yield the statistic of the first ``count`` draws, as (heights, a block)."""
        blocks = permutation_blocks(count, self.scheme.design.n, self.statistic.cost)
        tasks = ((self, heights, block) for block in blocks)
        return workers.run_blocks(_draw, tasks, blocks, "permutations")

    def orders(self, draws: np.ndarray, height: int) -> np.ndarray:
        """Return the orders behind some entries of a table."""
        states = self.stream.substreams(0, int(draws.max()) + 1)[:, draws]
        return self.scheme.draw_orders(states, height)


def count_exceedances(table: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """Count the entries of a sorted table that reach each observed statistic."""
    return len(table) - np.searchsorted(table, observed - TOLERANCE)


def _draw(null: Null, heights: np.ndarray, draws: range) -> np.ndarray:
    """Return the statistic of permutations ``draws``, at rising ``heights``."""
    statistic, scheme, n = null.statistic, null.scheme, null.scheme.design.n
    floored = heights[heights < n]
    all_states = null.stream.substreams(draws.start, draws.stop)
    lanes = whole_vectors(get_kernels().BEST_CELLS // n)
    tables = []
    for start in range(0, len(draws), lanes):
        states, sums = all_states[:, start : start + lanes], []
        if len(floored):
            orders = scheme.draw_orders(states, int(floored[-1]))
            steps = np.repeat(floored[:, None], len(orders), axis=1)
            sums.append(statistic.sum_floored(orders, steps))
        if heights[-1] == n:
            sums.append(statistic.sum_ranks(scheme.draw_ranks(states))[None])
        tables.append(statistic.combine(np.concatenate(sums)))
    return np.hstack(tables)
