"""Chatterjee's ξ for class labels, averaged over subsamples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._engine.kernels import get_kernels
from .jump_law import jump_distribution
from .subsample_mean import SubsampleMean, whole_number_scale


@dataclass(frozen=True)
class Xi(SubsampleMean):
    """ξ = 1 − mτ / (m² − Σk²), for τ label changes and k rows of each class."""

    has_law: bool  # the whole sample of two classes, with no strata

    def sum_ranks(self, ranks: np.ndarray) -> np.ndarray:
        return self._mean(get_kernels().jump_sums(self.roster, ranks, self._weights))

    def sum_floored(self, orders: np.ndarray, heights: np.ndarray) -> np.ndarray:
        scale = self._scale
        sums = get_kernels().floored_jump_sums(
            self.roster, orders, heights, self._weights * scale
        )
        return self._mean(sums / scale)

    @cached_property
    def _unlike_pairs(self) -> np.ndarray:
        return self.roster.m**2 - (self.roster.class_counts.astype(np.int64) ** 2).sum(
            0
        )

    @cached_property
    def _weights(self) -> np.ndarray:
        # A subsample of one class has no jumps, and scores 0.
        return (
            self.roster.m / np.maximum(self._unlike_pairs, 1) * (self._unlike_pairs > 0)
        )

    @cached_property
    def _scale(self) -> float:
        return whole_number_scale(self._weights * self.roster.m)

    def _mean(self, sums: np.ndarray) -> np.ndarray:
        n_mixed = np.count_nonzero(self._unlike_pairs)
        return ((n_mixed - sums) / len(self._weights))[..., None, :]

    def smallest_pvalue(self) -> float:
        # Two unlike rows make one jump, in either order.
        return 0.0 if self.roster.m > 2 else 1.0

    def exact_pvalues(self, observed: np.ndarray, heights: np.ndarray) -> np.ndarray:
        pvalues, has_no_floor = np.full(len(observed), np.nan), heights == self.roster.n
        if self.has_law:
            n0, n1 = self.roster.class_sizes.tolist()
            jumps = np.rint((1 - observed[has_no_floor]) * (2 * n0 * n1 / (n0 + n1)))
            pvalues[has_no_floor] = jump_distribution(n0, n1).cdf(jumps)
        return pvalues
