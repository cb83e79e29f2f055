"""What the score test asks of the target's law."""

from typing import NamedTuple, Protocol, Self

import numpy as np

from .runs import Runs


class Cumulants(NamedTuple):
    """A cumulant generating function K at one point s, with its two derivatives."""

    value: np.ndarray
    slope: np.ndarray
    curvature: np.ndarray


class Law(Protocol):
    """The chances of some units' outcomes. The units lie in the order of ``strata``."""

    @property
    def strata(self) -> Runs: ...

    @property
    def residuals(self) -> np.ndarray:
        """Each unit's outcome, less its expectation. They sum to 0 in a stratum."""

    @property
    def weights(self) -> np.ndarray:
        """How much each unit counts in its stratum's mean."""

    @property
    def shortfall(self) -> np.ndarray:
        """For each unit, the variance that fitting its stratum's level took away."""

    def given(self, effects: np.ndarray) -> Self:
        """Return the law under these effects of the covariates, on the log scale."""

    def covariance_times(self, centred: np.ndarray) -> np.ndarray:
        """Multiply rows that are centred in the strata by the residuals' covariance."""

    def cumulants(self, centred: np.ndarray, s: np.ndarray) -> Cumulants:
        """Describe each row's sum against the residuals, at that row's point in s."""


def row_products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Sum the products along the last axis.

    BLAS would be faster, but its last bits depend on its threads, and so on n_jobs.
    """
    return np.einsum("...i,...i->...", left, right)
