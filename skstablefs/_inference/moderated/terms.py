"""The terms of the linear model: what is tested, and what is allowed for."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from ..._design.covariates import UnitCovariates
from .least_squares import LeastSquares


@dataclass(frozen=True)
class Terms:
    """What is known of each unit."""

    labels: np.ndarray  # classes from 0, or ranks of a numeric target
    is_numeric: bool
    strata: np.ndarray
    covariates: UnitCovariates
    basis: np.ndarray  # the covariates as terms, with a row for each term

    @property
    def n_units(self) -> int:
        return len(self.labels)

    @property
    def n_targets(self) -> int:
        return 1 if self.is_numeric else int(self.labels.max()) + 1

    @property
    def n_terms(self) -> int:
        return self.n_targets + len(self.basis)

    @property
    def classes(self) -> np.ndarray:
        """The labels, or the low, middle and high third of a numeric target."""
        if not self.is_numeric:
            return self.labels
        return (3 * (rankdata(self.labels) - 0.5) / self.n_units).astype(int)

    def targets(self, orders: np.ndarray | None = None) -> list[np.ndarray]:
        """Return a column for each class, or the normal scores of a numeric target.

        Raw values of a skewed target would leave the test to its few largest units.
        ``orders`` has a shuffle of the units in each column, and so has each result.
        """
        if orders is None:
            orders = np.arange(self.n_units)[:, None]
        if self.is_numeric:
            return [ndtri((rankdata(self.labels) - 0.5) / self.n_units)[orders]]
        labels = self.labels[orders]
        return [(labels == label).astype(float) for label in range(self.n_targets)]

    def null_model(self, weights: np.ndarray | None = None) -> LeastSquares:
        """Return the model of the strata and the covariates, which sees no label."""
        if weights is None:
            weights = np.ones((self.n_units, 1))
        by_strata = LeastSquares.of_strata(self.strata, weights)
        return by_strata.including(self.basis[:, :, None])

    def full_model(self, weights: np.ndarray | None = None) -> LeastSquares:
        return self.null_model(weights).including(self.targets())
