"""Chatterjee's ξ for class labels, averaged over a design."""

import numpy as np

from .._engine.kernels import get_kernels
from .base import Statistic
from .jump_law import jump_distribution


class Xi(Statistic):
    """ξ = 1 − mτ / (m² − Σk²), for τ label changes and k rows of each class."""

    def evaluate(self, ranks: np.ndarray, floor_sizes: np.ndarray) -> np.ndarray:
        count, m = self.design.subsamples.shape
        unlike_pairs = m * m - (self.design.class_counts**2).sum(axis=1)
        # A subsample of one class has no jumps, and scores 0.
        weights = m / np.maximum(unlike_pairs, 1)
        sums = get_kernels().jump_sums(self.design, ranks, floor_sizes, weights)
        return (np.count_nonzero(unlike_pairs) - sums) / count

    def smallest_pvalue(self) -> float:
        # Two unlike rows make one jump, in either order.
        return super().smallest_pvalue() if self.design.subsamples.shape[1] > 2 else 1.0

    def exact_pvalues(self, observed: np.ndarray) -> np.ndarray | None:
        if self.design.is_drawn or len(self.design.class_sizes) > 2:
            return None
        n0, n1 = self.design.class_sizes.tolist()
        jumps = np.rint((1 - observed) * (2 * n0 * n1 / (n0 + n1)))
        return jump_distribution(n0, n1).cdf(jumps)
