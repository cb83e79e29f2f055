"""Markov chains over the orders whose statistic lies above a level."""

from typing import NamedTuple

import numpy as np

from .._engine.kernels import get_kernels
from .._statistics.base import TOLERANCE
from .null import Null

N_CHAINS = 128
N_LEADERS = 80  # the states that start the next level
_STEPS = 10  # in a round
_ACCEPTANCE = 0.35
# Far in the tail, most accepted moves change nothing that matters. So a step is
# repeated until this many of them have, or until it has tried a move for each slot.
_USEFUL_MOVES = N_CHAINS // 8
_MAX_REPEATS = 30
# Above a floor, the classes' shares must shift along the tail, and a move shifts
# them by one row. So each decade past the sixth asks for this many times the moves.
_MOVES_PER_DECADE = 4


class Starts(NamedTuple):
    """What one level's chains hand on to the next."""

    orders: np.ndarray
    values: np.ndarray
    generator: np.random.PCG64
    stride: float  # the moves in one proposal, before rounding


class Chains:
    """One run of all chains above one level. They move together, as lanes.

    A proposal is as likely as its reverse, and is accepted if it stays above the
    level. So chains that start from the null's law above the level keep that law.
    """

    def __init__(
        self,
        null: Null,
        height: int,
        level: float,
        starts: Starts,
        chance: float,
    ) -> None:
        self.null, self.height, self.level = null, height, level
        self.generator = starts.generator
        # If so, the labels have no better order to find.
        self.is_separated = chance < null.scheme.chance_of_separation(height)
        self.enough_moves = _USEFUL_MOVES
        if height < null.scheme.roster.n:
            self.enough_moves *= max(
                _MOVES_PER_DECADE * (int(-np.log10(chance)) - 6), 1
            )
        stiff_moves = round(_USEFUL_MOVES * null.statistic.stiffness)
        self.enough_moves = max(self.enough_moves, stiff_moves)
        self.stride = starts.stride
        in_turn = np.arange(N_CHAINS) % len(starts.orders)
        self.orders, self.values = starts.orders[in_turn], starts.values[in_turn]
        self.visited: list[np.ndarray] = []  # the chains' values after each step
        self.leaders = self.orders[:N_LEADERS].copy(), np.full(N_LEADERS, -np.inf)
        self.n_moves = self._repeats = self._useful_moves = 0

    @property
    def has_ended_a_round(self) -> bool:
        return not self._repeats and len(self.visited) % _STEPS == 0

    def move(self) -> None:
        """Make one proposal in each chain, which may complete a step."""
        words = self.generator.random_raw((N_CHAINS, round(self.stride)))
        orders = self.null.scheme.propose(self.orders, self.height, words)
        values = self.null.statistic.evaluate(orders, self.height)
        is_accepted = values > self.level + TOLERANCE
        self._useful_moves += self._count_useful(is_accepted, orders, values)
        accepted = is_accepted.nonzero()[0]
        self.orders[accepted] = orders.take(accepted, axis=0)
        np.copyto(self.values, values, where=is_accepted)

        change = 1 + 2 * (len(accepted) / N_CHAINS - _ACCEPTANCE)
        self.stride = min(max(self.stride * change, 1.0), self.orders.shape[1])
        self._repeats += 1
        self.n_moves += 1
        most = min(_MAX_REPEATS, self.orders.shape[1] / self.stride)
        if self._useful_moves >= self.enough_moves or self._repeats >= most:
            self._end_step()

    def _count_useful(
        self, is_accepted: np.ndarray, orders: np.ndarray, values: np.ndarray
    ) -> int:
        """Count the moves that change the statistic, and if need be a slot's label."""
        changed = (is_accepted & (abs(values - self.values) > TOLERANCE)).nonzero()[0]
        if self.is_separated:
            return len(changed)
        labels = self.null.scheme.roster.narrow_labels
        some = changed[: 2 * self.enough_moves]
        return get_kernels().count_relabelled(self.orders, orders, some, labels)

    def _end_step(self) -> None:
        self.visited.append(self.values.copy())
        orders, values = self.leaders
        is_best = np.zeros(N_CHAINS + N_LEADERS, bool)
        by_value = (-np.concatenate([self.values, values])).argsort(kind="stable")
        is_best[by_value[:N_LEADERS]] = True
        new, ousted = (
            is_best[:N_CHAINS].nonzero()[0],
            (~is_best[N_CHAINS:]).nonzero()[0],
        )
        orders[ousted], values[ousted] = self.orders.take(new, axis=0), self.values[new]
        self._repeats = self._useful_moves = 0
