"""Weighted least squares for many features at once, each with its own weights.

Arrays have a row for each unit and a column for each feature, or one column that all
features share. A value that is missing has the weight 0.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array

# A term that keeps less than this share of its squares lies within the earlier terms.
ROUNDING_SHARE = 1e-12


@dataclass(frozen=True)
class LeastSquares:
    """A model with a mean for each stratum, and some further terms.

    The strata are taken out as means, so that thousands of pairs cost no more than one.
    """

    strata: np.ndarray
    weights: np.ndarray
    adder: csr_array  # sums the units of each stratum
    totals: np.ndarray  # of each stratum's weights
    # The further terms, made orthonormal. One is 0 where it adds nothing.
    axes: tuple[np.ndarray, ...] = ()

    @classmethod
    def of_strata(cls, strata: np.ndarray, weights: np.ndarray) -> Self:
        units = np.arange(len(strata))
        adder = csr_array((np.ones(len(strata)), (strata, units)))
        return cls(strata, weights, adder, adder @ weights)

    def including(self, terms: Iterable[np.ndarray]) -> Self:
        """Return the model with these terms too, by the method of Gram and Schmidt."""
        model = self
        for term in terms:
            rest = model.residuals(term)
            axis = rest * np.sqrt(model.inverse_squares(rest, term))
            model = replace(model, axes=(*model.axes, axis))
        return model

    def residuals(self, values: np.ndarray) -> np.ndarray:
        """Return what the model leaves. That means nothing where the weight is 0."""
        means = divide(self.adder @ (self.weights * values), self.totals)
        rest = values - means[self.strata]
        for axis in self.axes:
            rest = rest - axis * self.dot(axis, rest)
        return rest

    def dot(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.einsum("ij,ij->j", self.weights * first, second)

    def squares(self, rest: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Sum the squares of the residuals of ``values``. Mere rounding gives 0."""
        squares = self.dot(rest, rest)
        return np.where(squares > ROUNDING_SHARE * self.dot(values, values), squares, 0)

    def inverse_squares(self, rest: np.ndarray, values: np.ndarray) -> np.ndarray:
        return divide(1.0, self.squares(rest, values))

    def freedom(self) -> np.ndarray:
        """Return the degrees of freedom of the residuals."""
        n_fitted = np.count_nonzero(self.totals, axis=0)
        n_fitted += sum(axis.any(axis=0) for axis in self.axes)
        return np.count_nonzero(self.weights, axis=0) - n_fitted

    def leverages(self) -> np.ndarray:
        """Return the share of its own fitted value that each value makes up."""
        by_strata = divide(1.0, self.totals)[self.strata]
        return self.weights * (by_strata + sum(axis**2 for axis in self.axes))


def divide(above: np.ndarray | float, below: np.ndarray) -> np.ndarray:
    """Divide by numbers that are not negative. Division by 0 gives 0."""
    return above / np.where(below > 0, below, np.inf)
