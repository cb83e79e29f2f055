"""Small p-values by multilevel splitting (Au and Beck, 2001).

Plain draws give the chance to pass a first level. Chains that stay above it give the
chance to pass a second, given the first, and so on. The chances multiply, and each
level takes the tail down about sixteenfold.
"""

from dataclasses import dataclass, replace
from time import monotonic
from typing import Self

import numpy as np

from .._engine.kernels import States
from .._statistics.base import TOLERANCE
from .chains import N_CHAINS, N_LEADERS, Chains, Starts
from .null import Null, count_exceedances

# A feature with more exceedances than this keeps its exact p-value.
PLAIN_LEADERS = 50
# A level's chance is only as sure as the number of chains, or draws, that reached it.
_ENOUGH_WITNESSES = 16
# The chains give up on finding those after this many moves.
_MAX_MOVES = 1000
_MARGIN_PER_DECADE = 1.2
# A task hands back its tail after this long, so that Ctrl-C is heard.
_TASK_SECONDS = 0.5


@dataclass(frozen=True)
class _Level:
    """The orders whose statistic lies above ``bar``, which serve those above ``value``.

    The two are the same, unless too few orders were seen to pass ``value``. The level
    then takes in the orders that tie with it.
    """

    value: float
    bar: float
    chance: float
    n_witnesses: int

    def holds(self, values: np.ndarray) -> np.ndarray:
        return values > self.bar + TOLERANCE

    def next(self, visited: np.ndarray, value: float, bar: float) -> "_Level":
        """Return a level within this one, from its statistics as (steps, chains)."""
        is_held = visited > bar + TOLERANCE
        share = (np.count_nonzero(is_held) + 1) / (visited.size + 1)
        return _Level(value, bar, self.chance * share, int(is_held.any(axis=0).sum()))

    def of_leaders(self, visited: np.ndarray, n_leaders: int) -> "_Level":
        """Return the level of about that many of the highest statistics."""
        value = min(
            np.partition(visited, -1 - n_leaders, axis=None)[-1 - n_leaders],
            np.sort(visited.max(axis=0))[-_ENOUGH_WITNESSES],
        )
        level = self.next(visited, value, value)
        if level.n_witnesses >= _ENOUGH_WITNESSES:
            return level
        return self.next(visited, value, value - 2 * TOLERANCE)


class Tail:
    """The upper tail of the null's law at one height, as far as it has been taken.

    The levels depend on the seed and the height alone, never on the features. The
    tail takes over ``plain``, the statistics of the plain draws.
    """

    def __init__(self, null: Null, height: int, plain: np.ndarray) -> None:
        self.null, self.height = null, height
        self.n_evaluations = 0
        everything = _Level(-np.inf, -np.inf, 1.0, len(plain))
        first = everything.of_leaders(plain[None], PLAIN_LEADERS)
        # Each level but the last has a sorted sample of its statistics.
        self._levels, self._samples = [everything, first], [plain]
        self._draws = np.flatnonzero(first.holds(plain))[:N_CHAINS]
        self._plain_leaders = plain[self._draws]
        # Between levels a tail holds only the starts, which take less room.
        self._starts: Starts | None = None
        self._chains: Chains | None = None
        self._is_stuck = self.is_mid_level = False
        # No estimate may pass the chance of the best order. One that does is a fluke.
        self.smallest = min(
            null.scheme.chance_of_best_order(height),
            everything.next(plain[None], first.value, first.value).chance,
        )
        plain.sort()

    @property
    def can_extend(self) -> bool:
        return not self._is_stuck and self._levels[-1].chance > self.smallest

    def pvalues(self, observed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return p-values, and which of them are only the bound of the last level."""
        chances = np.empty(len(observed))
        for level, sample in zip(self._levels, [*self._samples, None], strict=True):
            is_above = observed > level.value + TOLERANCE
            chances[is_above] = level.chance
            if sample is not None:
                counts = count_exceedances(sample, observed[is_above])
                chances[is_above] *= (counts + 1) / (len(sample) + 1)
        pvalues = chances * margin(chances / self._levels[1].chance)
        return np.maximum(pvalues, self.smallest), is_above & (pvalues > self.smallest)

    def extend(self) -> Self:
        """Work on the next level, until it is done or a task's time is up."""
        deadline = monotonic() + _TASK_SECONDS
        chains = self._chains = self._chains or self._new_chains()
        while True:
            chains.move()
            self.n_evaluations += N_CHAINS
            self.is_mid_level = not (chains.has_ended_a_round and self._close(chains))
            if not self.is_mid_level or monotonic() > deadline:
                return self

    def finish(self) -> None:
        """Let go of the starts, which only another level would need."""
        self._starts, self._is_stuck = None, True

    def _close(self, chains: Chains) -> bool:
        """Add the next level, unless most states tie and need another round."""
        last, visited = self._levels[-1], np.array(chains.visited)
        level = last.of_leaders(visited, N_LEADERS)
        if level.chance > last.chance / 2:
            if chains.n_moves < _MAX_MOVES:
                return False
            # The chains may be walled in, so only their starts count as evidence.
            level = last.next(visited, level.value, level.value)
            cautious = last.chance / (last.n_witnesses + 1)
            level = replace(level, chance=max(level.chance, cautious))
        if level.n_witnesses:
            own = level.holds(chains.leaders.values)
            states = States(*(each[own] for each in chains.leaders))
            self._starts = Starts(states, chains.generator, chains.stride)
        self._is_stuck, self._chains = not level.n_witnesses, None
        self._samples.append(np.sort(visited, axis=None))
        self._levels.append(level)
        return True

    def _new_chains(self) -> Chains:
        starts, level = self._starts or self._first_starts(), self._levels[-1]
        self._starts = None
        return Chains(self.null, self.height, level.bar, starts, level.chance)

    def _first_starts(self) -> Starts:
        orders = self.null.orders(self._draws, self.height)
        generator = np.random.PCG64([*self.null.stream.seed, self.height])
        stride = max(orders.shape[1] / 10, 1.0)
        return Starts(States(orders, self._plain_leaders), generator, stride)


def margin(shares: np.ndarray) -> np.ndarray:
    """Return the factor that covers an estimate's error, from its share of level one.

    Errors add up from level to level, and are smallest in the first. The factor is
    1 above that level, 1.06 one decade below it, 1.2 at two and 2.3 at six.
    """
    decades = np.maximum(-np.log10(shares), 0)
    return _MARGIN_PER_DECADE ** (decades**2 / (decades + 2))
