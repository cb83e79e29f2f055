"""Two classes in strata that are all pairs: the signed form."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..._engine.blocks import Block
from ..._engine.kernels import Roster, get_kernels, unsigned_dtype
from ..._engine.splitmix import word_at
from ..sorting import mean_midranks, sort_columns
from .base import HeightRule, Ranked, Scheme, has_ties, mirror, pick


class Paired(Scheme):
    """The pair with the j-th largest difference takes the j-th slot from each end.

    Differences are those of mid-ranks, and the higher row goes on top. There is no
    floor.
    """

    def __init__(self, roster: Roster, strata: np.ndarray) -> None:
        super().__init__(roster, strata)
        by_pair = np.argsort(strata, kind="stable").astype(unsigned_dtype(roster.n))
        self._pairs = by_pair.reshape(-1, 2)
        self._partners = np.empty_like(by_pair)
        self._partners[self._pairs] = self._pairs[:, ::-1]

    def rank(self, block: Block, rule: HeightRule, seed: np.uint64) -> Iterator[Ranked]:
        n = self.roster.n
        midranks = mean_midranks(block, np.arange(n)).T
        first, second = (midranks.take(rows, axis=1) for rows in self._pairs.T)
        differences = second - first
        for group in sort_columns(np.abs(differences).T, whole=True):
            pairs, falls = group.orders, group.falls
            seeds = get_kernels().shuffle_ties(pairs, falls, seed)
            signed = np.take_along_axis(differences[group.columns], pairs, axis=1)
            is_zero = signed == 0
            orders = self._spread(
                pairs, np.where(is_zero, _coins(seeds, n // 2), signed > 0)
            )
            # Zero differences make one tie, across the middle.
            falls = np.hstack([falls[:, :-1], ~is_zero[:, -1:], falls[:, -2::-1]])
            is_tied, heights = has_ties(falls), np.full(len(pairs), n)
            yield Ranked(
                columns=group.columns,
                orders=orders,
                n_above=np.where(is_zero[:, 0], 0, n),
                heights=heights,
                scored_heights=heights,
                is_tied=is_tied,
                mirrored=partial(mirror, orders, falls, is_tied),
            )

    def _spread(self, pairs: np.ndarray, is_second_on_top: np.ndarray) -> np.ndarray:
        top = self._pairs.take(2 * pairs + is_second_on_top)
        return np.hstack([top, self._partners.take(top[:, ::-1])])

    def draw_orders(self, states: np.ndarray, height: int) -> np.ndarray:
        count = len(self._pairs)
        items = np.arange(count, dtype=self._pairs.dtype)
        pairs = get_kernels().shuffle(states, items, np.full(count, count), True)
        seeds = states[0] << np.uint64(32) | states[3]
        return self._spread(pairs, _coins(seeds, count))

    def propose(self, orders: np.ndarray, height: int, words: np.ndarray) -> np.ndarray:
        """Flip some pairs, and then let others trade their slots."""
        n, lane = self.roster.n, np.arange(len(orders))[:, None]
        # Flips and trades share the moves evenly, and a lone move may be either.
        n_flips = (words.shape[1] + int(words[0, 0] & np.uint64(1))) // 2
        slots, words = pick(words, n)
        flipped, ends = orders.copy(), slots[:, :n_flips]
        for end in (ends, n - 1 - ends):
            flipped[lane, end] = orders[lane, n - 1 - end]
        slots, rows = slots[:, n_flips:], pick(words[:, n_flips:], n)[0]
        return get_kernels().place_rows(
            flipped,
            np.dstack([slots, n - 1 - slots]).reshape(len(orders), -1),
            np.dstack([rows, self._partners[rows]]).reshape(len(orders), -1),
            n,
        )

    def slot_strata(self, height: int) -> np.ndarray:
        """All pairs are alike, so let the j-th stand for whichever holds its slots."""
        slots = np.arange(height)
        return np.minimum(slots, self.roster.n - 1 - slots)


def _coins(seeds: np.ndarray, count: int) -> np.ndarray:
    """Return ``count`` random bits for each seed."""
    words = word_at(~seeds[:, None], np.arange(count // 64 + 1, dtype=np.uint64))
    return np.unpackbits(words.astype("<u8").view(np.uint8), axis=1, count=count)
