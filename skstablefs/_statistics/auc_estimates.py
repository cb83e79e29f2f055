"""A score test for any value of the AUC, and the interval that it gives.

Its variance is Newcombe's (Statistics in Medicine 25, 2006, method 5), taken at the
tested value. That model knows no unequal spreads, so the variance is raised by as much
as DeLong's estimate exceeds Hanley and McNeil's model at the observed AUC.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from .placements import Sides

_HALVINGS = 50


@dataclass(frozen=True)
class AucEstimates:
    """Each column's AUC between two sides, and DeLong's variance of it."""

    sides: Sides
    auc: np.ndarray
    variance: np.ndarray

    def z(self, tested: float) -> np.ndarray:
        """Return how many deviations the AUC lies above a value within (0, 1)."""
        return (self.auc - tested) / self.deviation(tested)

    def deviation(self, true: np.ndarray | float) -> np.ndarray:
        """Return each AUC's standard error, were this its true value."""
        mean_size = (self.sides.n_own + self.sides.n_rest) / 2
        return np.sqrt(self._modelled(true, mean_size, mean_size) * self._inflation)

    def interval(self, miss: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the ends of the values that a two-sided test at ``miss`` accepts."""
        limit = -ndtri(miss / 2)
        return self._last_accepted(0.0, limit), self._last_accepted(1.0, limit)

    def _last_accepted(self, end: float, limit: float) -> np.ndarray:
        inside, outside = self.auc, np.full_like(self.auc, end)
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            is_rejected = np.abs(self.auc - middle) > limit * self.deviation(middle)
            inside = np.where(is_rejected, inside, middle)
            outside = np.where(is_rejected, middle, outside)
        return inside

    @cached_property
    def _inflation(self) -> np.ndarray:
        sizes = self.sides.n_own, self.sides.n_rest
        modelled = np.minimum(
            self._modelled(self.auc, *sizes), self._modelled(1 - self.auc, *sizes)
        )
        is_above = (self.variance > modelled) & (modelled > 0)
        return np.divide(
            self.variance, modelled, out=np.ones_like(modelled), where=is_above
        )

    def _modelled(
        self, auc: np.ndarray | float, m: np.ndarray, n: np.ndarray
    ) -> np.ndarray:
        """Return Hanley and McNeil's variance, with m and n as its sizes of classes.

        For one stratum, that is θ (1 − θ) over the number of pairs, times
        1 + (m − 1) (1 − θ) / (2 − θ) + (n − 1) θ / (1 + θ).
        """
        shares = self.sides.weights**2 / self.sides.n_pairs
        own = shares @ (m - 1) * (1 - auc) / (2 - auc)
        rest = shares @ (n - 1) * auc / (1 + auc)
        return auc * (1 - auc) * (shares.sum() + own + rest)
