"""The null table: the statistic of plain random permutations, a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._engine.blocks import permutation_blocks, whole_vectors
from .._engine.kernels import get_kernels
from .._engine.mrg32k3a import Stream
from .._engine.workers import Workers
from .._statistics.base import TOLERANCE, Statistic
from .._statistics.schemes import Scheme

PLAIN_DRAWS = 5120  # in the table that a tail starts from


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
        blocks = permutation_blocks(count, self.scheme.roster.n, self.statistic.cost)
        tasks = ((self, heights, block) for block in blocks)
        return workers.run_blocks(_draw, tasks, blocks, "permutations")

    def plain_tables(self, heights: np.ndarray, workers: Workers) -> np.ndarray:
        """Return the draws that the tails start from, as (heights, draws)."""
        tables, start = np.empty((len(heights), PLAIN_DRAWS)), 0
        for block in self.tables(heights, PLAIN_DRAWS, workers):
            tables[:, start : start + block.shape[1]] = block
            start += block.shape[1]
        return tables

    def orders(self, draws: np.ndarray, height: int) -> np.ndarray:
        """Return the orders behind some of the plain draws."""
        states = _first_states(self.stream)[:, draws]
        return self.scheme.draw_orders(states, height)


def count_exceedances(table: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """Count the entries of a sorted table that reach each observed statistic."""
    return len(table) - np.searchsorted(table, observed - TOLERANCE)


@lru_cache(maxsize=1)
def _first_states(stream: Stream) -> np.ndarray:
    return stream.substreams(0, PLAIN_DRAWS)


def _draw(null: Null, heights: np.ndarray, draws: range) -> np.ndarray:
    """Return the statistic of permutations ``draws``, at rising ``heights``."""
    states = null.stream.substreams(draws.start, draws.stop)
    lanes = whole_vectors(get_kernels().BEST_CELLS // null.scheme.roster.n)
    return np.hstack(
        [
            null.statistic.tabulate(null.scheme, states[:, i : i + lanes], heights)
            for i in range(0, len(draws), lanes)
        ]
    )
