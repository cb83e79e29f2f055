"""Turn sums into uncorrelated terms of variance 1, under the null hypothesis.

Let a stratum of s rows hold scores a and contrasts b. Over its permutations, the sums
of a times b have the mean Σa Σb / s. Their covariance is A ⊗ B / (s − 1), where A and
B are the sums of centred products of a and of b. Strata add up.

Nothing here uses BLAS, whose bits would depend on its threads.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .contrasts import Contrasts, products_by, totals_by

# A sum with less than this share of its variance left is decided by the earlier ones.
_NO_VARIANCE = 1e-6


class Whitening(NamedTuple):
    """For the sums of one height, by degree and then by contrast."""

    means: np.ndarray
    scales: np.ndarray  # 0 for a sum that is dropped
    factor: np.ndarray  # Cholesky's, transposed; empty if the sums are uncorrelated


@dataclass(frozen=True)
class Moments:
    """What the sums' means and covariance depend on, apart from the scores."""

    contrasts: Contrasts
    row_strata: np.ndarray
    slot_strata: np.ndarray

    @cached_property
    def _sizes(self) -> np.ndarray:
        return np.bincount(self.row_strata)

    @cached_property
    def _means(self) -> np.ndarray:
        return self.contrasts.totals(self.row_strata) / self._sizes[:, None]

    @cached_property
    def _spreads(self) -> np.ndarray:
        """B / (s − 1) for each stratum."""
        sizes = self._sizes[:, None, None]
        products = self.contrasts.products(self.row_strata)
        return (products - sizes * _outer(self._means)) / np.maximum(sizes - 1, 1)

    def whitening(self, scores: np.ndarray, is_used: np.ndarray) -> Whitening:
        """Return that of (height, degrees) scores, below which all slots score 0.

        ``is_used`` is (degrees, contrasts), and drops the other sums.
        """
        n, count = len(self.row_strata), len(self._sizes)
        values = scores.T.astype(float, order="C")
        strata = self.slot_strata[: len(scores)]
        totals = totals_by(strata, values, count)
        means = np.einsum("sk,sc->kc", totals, self._means).ravel()
        squares = (values * values).sum(axis=1) - totals.sum(axis=0) ** 2 / n
        plain_variances = np.outer(squares / (n - 1), self.contrasts.norms).ravel()
        if count == 1:
            scales = is_used.ravel() / np.sqrt(plain_variances)
            return Whitening(means, scales, np.empty((0, 0)))

        spreads = products_by(strata, values, count)
        spreads -= _outer(totals) / self._sizes[:, None, None]
        covariance = np.einsum("skl,scd->kcld", spreads, self._spreads)
        covariance = covariance.reshape(len(means), -1)
        least = np.where(is_used.ravel(), _NO_VARIANCE * plain_variances, np.inf)
        return Whitening(means, *_factor(covariance, least))


def _outer(rows: np.ndarray) -> np.ndarray:
    return rows[:, :, None] * rows[:, None, :]


def _factor(covariance: np.ndarray, least: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Factor in place by Cholesky's method, skipping each variance below ``least``."""
    scales = np.zeros(len(covariance))
    for i, shares in enumerate(covariance):
        if shares[i] > least[i]:
            scales[i] = 1 / np.sqrt(shares[i])
        shares *= scales[i]
        covariance[i + 1 :, i + 1 :] -= np.outer(shares[i + 1 :], shares[i + 1 :])
    return scales, covariance
