"""The area under the ROC curve, averaged over subsamples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._engine.kernels import get_kernels
from .base import Measures
from .floors import exact_heights
from .mann_whitney import mann_whitney_pvalues
from .schemes import Ranked
from .subsample_mean import SubsampleMean, whole_number_scale


@dataclass(frozen=True)
class Auc(SubsampleMean):
    """The distance of the one-vs-rest AUCs from ½. Its sums are the AUCs less ½.

    Of two classes, only the second is scored. ``shrinkage`` turns the whole sample's
    AUC into the complete U-statistic. It changes what is reported, and not what is
    tested.
    """

    has_law: bool  # the whole sample of two classes, with no strata
    shrinkage: float = 1.0

    def sum_ranks(self, ranks: np.ndarray) -> np.ndarray:
        sums = get_kernels().rank_sums(self.roster, ranks, self._weights)
        return sums / len(self.roster.subsamples)

    def sum_floored(self, orders: np.ndarray, heights: np.ndarray) -> np.ndarray:
        count, scale = len(self.roster.subsamples), self._scale
        sums = get_kernels().floored_rank_sums(
            self.roster, orders, heights, self._weights * scale
        )
        return sums / scale / count

    def combine(self, sums: np.ndarray) -> np.ndarray:
        by_class = sums.swapaxes(-2, 0)
        if len(by_class) == 1:
            return np.abs(by_class[0])
        terms = zip(self._class_weights, by_class, strict=True)
        return np.sqrt(sum(weight * excess**2 for weight, excess in terms))

    @cached_property
    def _pairs(self) -> np.ndarray:
        counts = self.roster.class_counts.astype(np.int64)
        counts = counts[1:] if len(counts) == 2 else counts
        return counts * (self.roster.m - counts)

    @cached_property
    def _weights(self) -> np.ndarray:
        # A subsample with none of the class, or only it, has no pair to win.
        return 0.5 / np.maximum(self._pairs, 1)

    @cached_property
    def _scale(self) -> float:
        return whole_number_scale(np.full(len(self.roster.subsamples), 0.5))

    @cached_property
    def _class_weights(self) -> np.ndarray:
        """Kruskal and Wallis's weights, undoing the shrinkage of a rare class's AUC."""
        sizes = self.roster.class_sizes.astype(float)
        weights = sizes * (sizes.sum() - sizes) ** 2
        shares = np.mean(self._pairs > 0, axis=1)
        return weights / weights.sum() / np.where(shares, shares, np.inf) ** 2

    def heights(self, n_above: np.ndarray, n: int) -> np.ndarray:
        return (
            exact_heights(n_above, n) if self.has_law else super().heights(n_above, n)
        )

    def measure(self, ranked: Ranked) -> Measures:
        orders, heights, tied = ranked.orders, ranked.scored_heights, ranked.is_tied
        tested, excess = self.sum_twice(orders, ranked.heights, heights)
        observed = self.combine(tested)
        if tied.any():
            # A tied pair is won in exactly one of two opposite orders, so it counts ½.
            excess[:, tied] += self.sum_orders(ranked.mirrored(), heights[tied])
            excess[:, tied] /= 2
        excess *= self.shrinkage * (ranked.n_above > 0)
        return Measures(observed, 0.5 + self.combine(excess), 0.5 + excess)

    def exact_pvalues(self, observed: np.ndarray, heights: np.ndarray) -> np.ndarray:
        if not self.has_law:
            return super().exact_pvalues(observed, heights)
        n0, n1 = self.roster.class_sizes.tolist()
        margins = np.rint(observed * (2.0 * n0 * n1)).astype(np.int64)
        return mann_whitney_pvalues(margins, heights, n0, n1)

    def smallest_pvalue(self) -> float:
        perfect = self.exact_pvalues(np.array([0.5]), np.array([self.roster.n]))
        return float(np.nan_to_num(perfect[0]))
