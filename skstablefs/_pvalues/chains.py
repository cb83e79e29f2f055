"""Markov chains over the orders whose statistic lies above a level."""

from typing import NamedTuple

import numpy as np

from .._engine.kernels import States, get_kernels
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

    states: States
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
        in_turn = np.arange(N_CHAINS) % len(starts.states.values)
        self.states = States(*(each[in_turn] for each in starts.states))
        self.visited: list[np.ndarray] = []  # the chains' values after each step
        unfilled = np.full(N_LEADERS, -np.inf)
        self.leaders = States(self.states.orders[:N_LEADERS].copy(), unfilled)
        self.n_moves = self._repeats = self._useful_moves = 0

    @property
    def has_ended_a_round(self) -> bool:
        return not self._repeats and len(self.visited) % _STEPS == 0

    def move(self) -> None:
        """Make one proposal in each chain, which may complete a step."""
        scheme, width = self.null.scheme, self.states.orders.shape[1]
        words = self.generator.random_raw((N_CHAINS, round(self.stride)))
        orders = scheme.propose(self.states.orders, self.height, words)
        n_accepted, n_changed, n_relabelled = get_kernels().accept_moves(
            self.states,
            States(orders, self.null.statistic.evaluate(orders, self.height)),
            self.level + TOLERANCE,
            TOLERANCE,
            scheme.roster.narrow_labels,
            2 * self.enough_moves,
        )
        # A useful move changes the statistic, and if need be a slot's label.
        self._useful_moves += n_changed if self.is_separated else n_relabelled

        change = 1 + 2 * (n_accepted / N_CHAINS - _ACCEPTANCE)
        self.stride = min(max(self.stride * change, 1.0), width)
        self._repeats += 1
        self.n_moves += 1
        most = min(_MAX_REPEATS, width / self.stride)
        if self._useful_moves >= self.enough_moves or self._repeats >= most:
            self._end_step()

    def _end_step(self) -> None:
        self.visited.append(self.states.values.copy())
        get_kernels().keep_leaders(self.leaders, self.states)
        self._repeats = self._useful_moves = 0
