"""No strata: every order of the rows is equally likely."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..._engine.blocks import Block
from ..._engine.kernels import Roster, get_kernels, unsigned_dtype
from ..sorting import sort_columns
from .base import HeightRule, Ranked, Scheme, mirror, shuffled_ties


class Free(Scheme):
    """A drawn order is a shuffle of the rows, as far as its height."""

    def __init__(self, roster: Roster) -> None:
        super().__init__(roster, np.zeros(roster.n, np.intp))
        self._all_rows = np.arange(roster.n)

    def rank(self, block: Block, rule: HeightRule, seed: np.uint64) -> Iterator[Ranked]:
        n, kernels = self.roster.n, get_kernels()
        ignores_floors = rule(np.ones(1, np.int64), n)[0] == n
        for group in sort_columns(block, whole=bool(ignores_floors)):
            orders, falls, n_above = group.orders, group.falls, group.n_above
            heights = rule(n_above, n)
            if orders.shape[1] == n:
                is_tied = shuffled_ties(orders, falls, seed)
            else:
                seeds = kernels.shuffle_ties(orders, falls, seed)
                if (heights > n_above).any():
                    kernels.draw_from_floor(orders, n_above, seeds, n)
                n_falls = falls.view(np.uint8).sum(axis=1, dtype=np.uint32)
                is_tied = n_falls - (n_above < orders.shape[1]) <= n_above
            yield Ranked(
                columns=group.columns,
                orders=orders,
                n_above=n_above,
                heights=heights,
                scored_heights=np.where(heights < n, n_above, n),
                is_tied=is_tied,
                mirrored=partial(mirror, orders, falls, is_tied),
            )

    def draw_orders(self, states: np.ndarray, height: int) -> np.ndarray:
        return self._shuffle(states, height, by_lane=True)

    def _shuffle(self, states: np.ndarray, size: int, *, by_lane: bool) -> np.ndarray:
        n = self.roster.n
        items = np.arange(n, dtype=unsigned_dtype(n))
        return get_kernels().shuffle(states, items, np.full(size, n), by_lane)

    def propose(self, orders: np.ndarray, height: int, words: np.ndarray) -> np.ndarray:
        n = self.roster.n
        rows = self._all_rows if height < n else self.roster.rows
        return get_kernels().place_at_random(orders, words, rows, n)


class FreeRanks(Free):
    """Without a floor, it shuffles the ranks instead, which subsamples read faster.

    An order then lists only the rows that some subsample holds.
    """

    def draw_orders(self, states: np.ndarray, height: int) -> np.ndarray:
        if height < self.roster.n:
            return super().draw_orders(states, height)
        ranks = self.draw_ranks(states).T
        rows = self.roster.rows.astype(ranks.dtype)
        return rows[np.argsort(ranks, axis=1, kind="stable")[:, ::-1]].copy()

    def draw_ranks(self, states: np.ndarray) -> np.ndarray:
        return self._shuffle(states, len(self.roster.rows), by_lane=False)
