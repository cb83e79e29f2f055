"""Small p-values by multilevel splitting (Au and Beck, 2001).

Plain draws give the chance to pass a first level. Chains that stay above it give the
chance to pass a second, given the first, and so on. The chances multiply, and each
level takes the tail down about sixteenfold.
"""

from dataclasses import dataclass
from time import monotonic
from typing import Self

import numpy as np

from .chains import N_CHAINS, N_LEADERS, Chains
from .null import TOLERANCE, Null, count_exceedances

PLAIN_DRAWS = 5120
# A feature with more exceedances than this keeps its exact p-value.
_PLAIN_LEADERS = 50
_MARGIN_PER_DECADE = 1.2
# A task hands back its tail after this long, so that Ctrl-C is heard.
_TASK_SECONDS = 0.5


@dataclass(frozen=True)
class _Level:
    """The orders whose statistic lies above ``value``."""

    value: float
    chance: float


class Tail:
    """The upper tail of the null's law at one height, as deep as it has been taken.

    The levels depend on the seed and the height alone, never on the features.
    """

    def __init__(self, null: Null, height: int, plain: np.ndarray) -> None:
        self.null, self.height = null, height
        self.n_evaluations = 0
        # Each level but the last has a sorted sample of the statistics above it.
        self._levels = [_Level(-np.inf, 1.0)]
        self._samples: list[np.ndarray] = []
        sample = np.sort(plain)
        self._add_level(sample, sample[-1 - _PLAIN_LEADERS])
        self._plain_chance = self._levels[-1].chance
        self._draws = np.flatnonzero(self._is_above(plain))
        self._plain_leaders = plain[self._draws]
        self._is_stuck = not len(self._draws)
        self._chains: Chains | None = None
        self.is_mid_level = False
        # No estimate may pass the chance of the best order. One that does is a fluke.
        self.smallest = min(
            null.scheme.chance_of_best_order(height), self._plain_chance
        )

    @property
    def can_deepen(self) -> bool:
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
        pvalues = chances * margin(chances / self._plain_chance)
        return np.maximum(pvalues, self.smallest), is_above & (pvalues > self.smallest)

    def deepen(self) -> Self:
        """Work on the next level, until it is done or a task's time is up."""
        chains, deadline = (
            self._chains or self._first_chains(),
            monotonic() + _TASK_SECONDS,
        )
        self._chains = chains
        while True:
            chains.move()
            self.n_evaluations += N_CHAINS
            self.is_mid_level = not chains.is_done
            if chains.is_done:
                self._close_level(chains)
            if chains.is_done or monotonic() > deadline:
                return self

    def _close_level(self, chains: Chains) -> None:
        sample = np.sort(np.concatenate(chains.visited))
        below_the_top = sample[sample + TOLERANCE < sample[-1]]
        if not len(below_the_top):
            self._is_stuck = True
            return
        self._add_level(sample, min(sample[-1 - N_LEADERS], below_the_top[-1]))
        orders, values = chains.leaders
        kept = self._is_above(values)
        self._chains = self._start(
            (orders[kept], values[kept]), chains.generator, chains.stride
        )

    def _first_chains(self) -> Chains:
        orders = self.null.orders(self._draws, self.height)
        generator = np.random.PCG64([*self.null.stream.seed, self.height])
        stride = max(orders.shape[1] / 10, 1.0)
        return self._start((orders, self._plain_leaders), generator, stride)

    def _start(
        self,
        starts: tuple[np.ndarray, np.ndarray],
        generator: np.random.PCG64,
        stride: float,
    ) -> Chains:
        level = self._levels[-1]
        is_separated = level.chance < self.null.scheme.chance_of_separation(self.height)
        return Chains(
            self.null, self.height, level.value, starts, generator, stride, is_separated
        )

    def _add_level(self, sample: np.ndarray, value: float) -> None:
        share = (np.count_nonzero(sample > value + TOLERANCE) + 1) / (len(sample) + 1)
        self._samples.append(sample)
        self._levels.append(_Level(value, self._levels[-1].chance * share))

    def _is_above(self, values: np.ndarray) -> np.ndarray:
        return values > self._levels[-1].value + TOLERANCE


def margin(shares: np.ndarray) -> np.ndarray:
    """Return the factor that covers an estimate's error, from its share of level one.

    Errors add up from level to level, and are smallest in the first. The factor is
    1 above that level, 1.06 one decade below it, 1.2 at two and 2.3 at six.
    """
    decades = np.maximum(-np.log10(shares), 0)
    return _MARGIN_PER_DECADE ** (decades**2 / (decades + 2))
