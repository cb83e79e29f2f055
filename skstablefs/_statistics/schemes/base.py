"""What a fit needs to know about a scheme."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from ..._engine.blocks import Block
from ..._engine.kernels import Roster, get_kernels
from ..._engine.splitmix import HALF, below

# Turns the rows above each column's minimum, of n in all, into its height.
HeightRule = Callable[[np.ndarray, int], np.ndarray]


@dataclass(frozen=True)
class Ranked:
    """Some columns of a block, as orders with their ties shuffled."""

    columns: np.ndarray
    orders: np.ndarray
    n_above: np.ndarray  # 0 for a constant column
    heights: np.ndarray  # at which the columns are tested
    # Ties count ½ in the mean of `orders` and `mirrored`, at `scored_heights`.
    scored_heights: np.ndarray
    is_tied: np.ndarray
    mirrored: Callable[[], np.ndarray]  # the tied columns, with each tie reversed


class Scheme(ABC):
    """Turns a column into an order of the rows, and draws orders of the same kind.

    Under the null hypothesis, a column's order must be as likely as any drawn one.
    """

    def __init__(self, roster: Roster, strata: np.ndarray) -> None:
        self.roster, self.strata = roster, strata
        self._separations: dict[tuple[int, bool], float] = {}

    @abstractmethod
    def rank(self, block: Block, rule: HeightRule, seed: np.uint64) -> Iterator[Ranked]:
        """Yield the block's columns in groups."""

    @abstractmethod
    def draw_orders(self, states: np.ndarray, height: int) -> np.ndarray:
        """Return the top of a random order for each state of MRG32k3a."""

    def draw_ranks(self, states: np.ndarray) -> np.ndarray:
        """Return the same draws with no floor, as ranks."""
        orders = self.draw_orders(states, self.roster.n)
        return get_kernels().invert(self.roster, orders)

    @abstractmethod
    def propose(self, orders: np.ndarray, height: int, words: np.ndarray) -> np.ndarray:
        """Make a random move for each of the (lanes, moves) ``words``.

        The orders stay as they are. A proposal must be as likely as its reverse.
        """

    def slot_strata(self, height: int) -> np.ndarray:
        """Return the stratum that holds each of the top ranks."""
        return np.zeros(height, np.intp)

    def chance_of_separation(self, height: int, *, of_all_rows: bool = False) -> float:
        """Return the chance that each class lies in one run, in each stratum.

        With a floor, the runs start from the smallest class, and end at ``height``.
        Without one, only the rows in some subsample count, unless told otherwise.
        """
        if (key := (height, of_all_rows)) not in self._separations:
            is_ordered = self.roster.is_ordered
            compute = self._chance_of_sorting if is_ordered else self._chance_of_runs
            self._separations[key] = compute(*key)  # each level of a tail asks again
        return self._separations[key]

    def _chance_of_runs(self, height: int, of_all_rows: bool) -> float:
        counts, shown = self._runs(height, of_all_rows)
        log_chance = _log_falling(counts, shown) - _log_falling(
            counts.sum(axis=1), shown.sum(axis=1)
        )
        # The runs may come in any order, the same in all strata.
        log_orders = min(
            gammaln(shown.any(axis=0).sum() + 1),
            gammaln(np.count_nonzero(shown, axis=1) + 1).sum(),
        )
        if len(counts) > 1:
            # Strata spoil that, but for the reverse and for classes that are alike.
            alike = np.array([*Counter(map(bytes, counts.T)).values()])
            log_orders = min(log_orders, max(gammaln(alike + 1).sum(), np.log(2)))
        if height < self.roster.n:
            # Any class that is like the smallest could take its place on top.
            n_first = np.count_nonzero((counts == counts[:, :1]).all(axis=0))
            log_orders = max(log_orders, np.log(n_first))
        return float(np.exp(min(log_chance + log_orders, 0)))

    def chance_of_best_order(self, height: int) -> float:
        """Return the smallest p-value that an order can have, as far as is known.

        That is the chance of separation, unless a floor cuts a run short. Subsamples
        then tell apart which of its class's rows lie above the floor.
        """
        chance = self.chance_of_separation(height)
        if height < self.roster.n and self.roster.m < self.roster.n:
            counts, shown = (each[:, :-1] for each in self._runs(height, False))
            chance *= np.exp(_log_falling(shown, shown) - _log_falling(counts, shown))
        return chance

    def _chance_of_sorting(self, height: int, of_all_rows: bool) -> float:
        """The same for a numeric target, whose runs can only rise or fall."""
        roster, has_floor = self.roster, height < self.roster.n
        rows = slice(None) if has_floor or of_all_rows else roster.rows
        strata, labels = self.strata[rows], roster.labels[rows]
        cells, counts = np.unique(strata * roster.n + labels, return_counts=True)
        owners = cells // roster.n
        counts = counts[np.lexsort((counts, owners))]
        room = sizes = np.bincount(strata)
        if has_floor:
            room = np.bincount(self.slot_strata(height), minlength=len(sizes))
        ends = sizes.cumsum() - sizes + room
        shown = np.clip(ends[owners] - counts.cumsum() + counts, 0, counts)
        chance = np.exp(_log_falling(counts, shown) - _log_falling(sizes, room))
        return float(chance if has_floor else min(2 * chance, 1))

    def _runs(self, height: int, of_all_rows: bool) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows of each (stratum, class), and those above the floor."""
        roster, has_floor = self.roster, height < self.roster.n
        rows = slice(None) if has_floor or of_all_rows else roster.rows
        shape = self.strata.max() + 1, len(roster.class_sizes)
        cells = self.strata[rows] * shape[1] + roster.labels[rows]
        counts = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
        counts = counts[:, np.argsort(roster.class_sizes, kind="stable")]
        if not has_floor:
            return counts, counts
        room = np.bincount(self.slot_strata(height), minlength=len(counts))
        return counts, np.clip(
            room[:, None] - counts.cumsum(axis=1) + counts, 0, counts
        )


def has_ties(falls: np.ndarray) -> np.ndarray:
    return ~np.asarray(falls.all(axis=1))


def shuffled_ties(orders: np.ndarray, falls: np.ndarray, seed: np.uint64) -> np.ndarray:
    """Shuffle the ties of each order in place, and tell which orders have any."""
    is_tied = has_ties(falls)
    tied = orders[is_tied]
    get_kernels().shuffle_ties(tied, falls[is_tied], seed)
    orders[is_tied] = tied
    return is_tied


def mirror(orders: np.ndarray, falls: np.ndarray, is_tied: np.ndarray) -> np.ndarray:
    """Return the tied orders, with each tie reversed."""
    if is_tied.all():
        return get_kernels().reverse_ties(orders, falls)
    return get_kernels().reverse_ties(orders[is_tied], falls[is_tied])


def pick(words: np.ndarray, limit: int | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a number below ``limit`` from each word, and its unused half."""
    return below(words, np.asarray(limit, np.uint64)).view(np.int64), words << HALF


def _log_falling(n: np.ndarray, k: np.ndarray) -> float:
    return float((gammaln(n + 1) - gammaln(n - k + 1)).sum())
