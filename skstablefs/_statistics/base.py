"""What a fit needs to know about a rank statistic."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from .._engine.kernels import Roster
from .floors import nearest_heights
from .schemes import Ranked, Scheme

# Equal statistics may differ by rounding, and must still count as exceedances.
TOLERANCE = 1e-10


@dataclass(frozen=True)
class Measures:
    """What is known of some features before any permutation, along the last axis."""

    observed: np.ndarray
    scores: np.ndarray
    details: np.ndarray  # each scored class's AUC, or the omnibus's degree; none for ξ


@dataclass(frozen=True)
class Statistic(ABC):
    """A statistic that grows with the evidence, and sees only ranks."""

    roster: Roster

    @abstractmethod
    def measure(self, ranked: Ranked) -> Measures:
        """Score some features, each at its own height."""

    @abstractmethod
    def evaluate(self, orders: np.ndarray, height: int) -> np.ndarray:
        """Return the statistic of each lane."""

    @abstractmethod
    def tabulate(
        self, scheme: Scheme, states: np.ndarray, heights: np.ndarray
    ) -> np.ndarray:
        """Score a draw for each state at rising ``heights``, as (heights, lanes)."""

    @property
    @abstractmethod
    def cost(self) -> int:
        """Return the rough number of steps that one lane takes, beside its ranking."""

    @property
    def stiffness(self) -> float:
        """Return how many times the usual moves the tail's chains need to mix."""
        return 1.0

    def heights(self, n_above: np.ndarray, n: int) -> np.ndarray:
        """Return the height to test at, from the rows above each column's minimum."""
        return nearest_heights(n_above, n)

    def exact_pvalues(self, observed: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return p-values where the law is known, and NaN elsewhere."""
        return np.full(len(observed), np.nan)

    def smallest_pvalue(self) -> float:
        """Return what limits the p-value of a perfect marker, apart from its chance."""
        return 0.0
