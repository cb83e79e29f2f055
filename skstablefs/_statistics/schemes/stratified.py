"""Strata: each is ranked alone, and rows trade places only within it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..._engine.blocks import Block
from ..._engine.kernels import Roster, get_kernels, unsigned_dtype
from ..._engine.mrg32k3a import Stream
from ..sorting import sort_columns
from .base import HeightRule, Ranked, Scheme, has_ties, mirror, pick, shuffled_ties


class Stratified(Scheme):
    """The r-th of a stratum's s rows takes the slot (r + ½) / s of one pooled order.

    A *stack* lists the rows stratum by stratum, each from its top down.
    """

    def __init__(self, roster: Roster, strata: np.ndarray, stream: Stream) -> None:
        super().__init__(roster, strata)
        sizes = np.bincount(strata)
        self._stack = np.argsort(strata, kind="stable").astype(unsigned_dtype(roster.n))
        owners = strata[self._stack]
        self._ends, self._sizes = sizes.cumsum()[owners], sizes[owners]
        shares = (np.arange(roster.n) - self._ends + self._sizes + 0.5) / self._sizes
        # One order of equal slots throughout would favour markers of one direction.
        turns = stream.permutation(len(sizes))[owners] * np.where(shares < 0.5, 1, -1)
        self._pooling = np.lexsort((turns, shares))  # each slot's place in a stack

    def rank(self, block: Block, rule: HeightRule, seed: np.uint64) -> Iterator[Ranked]:
        n, slot_of = self.roster.n, np.argsort(self._pooling)
        ends = np.unique(self._ends)
        for group in sort_columns(block, whole=True):
            stacks, falls, n_above = get_kernels().stack_strata(
                group.orders, group.falls, self.strata, ends, slot_of
            )
            is_tied = shuffled_ties(stacks, falls, seed)
            # As without strata, a minimum that only one row holds is no floor.
            has_floor = has_ties(falls[:, ends - 1])
            yield Ranked(
                columns=group.columns,
                orders=stacks.take(self._pooling, axis=1),
                n_above=n_above,
                heights=np.where(has_floor, rule(n_above, n), n),
                scored_heights=np.full_like(n_above, n),
                is_tied=is_tied,
                mirrored=partial(self._mirror, stacks, falls, is_tied),
            )

    def _mirror(
        self, stacks: np.ndarray, falls: np.ndarray, is_tied: np.ndarray
    ) -> np.ndarray:
        return mirror(stacks, falls, is_tied).take(self._pooling, axis=1)

    def draw_orders(self, states: np.ndarray, height: int) -> np.ndarray:
        stacks = get_kernels().shuffle(states, self._stack, self._ends, True)
        return stacks.take(self._pooling[:height], axis=1)

    def propose(self, orders: np.ndarray, height: int, words: np.ndarray) -> np.ndarray:
        slots, words = pick(words, height)
        places = self._pooling[slots]
        rows = self._stack[self._ends[places] - 1 - pick(words, self._sizes[places])[0]]
        return get_kernels().place_rows(
            orders, slots, rows.astype(np.int64), self.roster.n
        )

    def slot_strata(self, height: int) -> np.ndarray:
        return self.strata[self._stack[self._pooling[:height]]]
