"""What a fit needs to know about a rank statistic."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from .._engine.blocks import whole_vectors
from .._engine.kernels import Design, get_kernels
from .floors import nearest_heights
from .schemes import Ranked


@dataclass(frozen=True)
class Measures:
    """What is known of some features before any permutation."""

    observed: np.ndarray
    scores: np.ndarray
    aucs: np.ndarray  # (scored classes, features), with no rows for ξ


@dataclass(frozen=True)
class Statistic(ABC):
    """A statistic that grows with the evidence, and sees only ranks.

    It is made of one or more *sums* over the subsamples, one for each scored class.
    """

    design: Design

    @abstractmethod
    def sum_ranks(self, ranks: np.ndarray) -> np.ndarray:
        """Return the sums of lanes with no floor, as (sums, lanes)."""

    @abstractmethod
    def sum_floored(self, orders: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return the sums at rising (steps, lanes) heights, as (steps, sums, lanes)."""

    def combine(self, sums: np.ndarray) -> np.ndarray:
        """Turn the sums, on the last axis but one, into the statistic."""
        return sums[..., 0, :]

    def sum_orders(self, orders: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return the sums of lanes with a height each, as (sums, lanes)."""
        design, kernels = self.design, get_kernels()
        has_floor = heights < design.n
        if has_floor.all():
            return self.sum_floored(orders, heights[None])[0]
        if has_floor.any():
            parts = [
                self.sum_orders(orders[x], heights[x]) for x in (has_floor, ~has_floor)
            ]
            by_part = np.argsort(~has_floor, kind="stable")
            return np.hstack(parts)[:, np.argsort(by_part)]
        lanes = whole_vectors(kernels.BEST_CELLS // design.n)
        return np.hstack(
            [
                self.sum_ranks(kernels.invert(design, orders[start : start + lanes]))
                for start in range(0, len(orders), lanes)
            ]
        )

    def evaluate(self, orders: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return the statistic of each lane."""
        return self.combine(self.sum_orders(orders, heights))

    def heights(self, n_above: np.ndarray, n: int) -> np.ndarray:
        """Return the height to test at, from the rows above each column's minimum."""
        return nearest_heights(n_above, n)

    def measure(self, ranked: Ranked) -> Measures:
        observed = self.evaluate(ranked.orders, ranked.heights)
        scores = np.where(ranked.n_above, observed, 0.0)
        return Measures(observed, scores, np.empty((0, len(scores))))

    def exact_pvalues(self, observed: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return p-values where the law is known, and NaN elsewhere."""
        return np.full(len(observed), np.nan)

    def smallest_pvalue(self) -> float:
        """Return what limits the p-value of a perfect marker, apart from its chance."""
        return 0.0

    @property
    def cost(self) -> int:
        """Return the rough number of steps that one lane takes."""
        return self.design.subsamples.size


def whole_number_scale(largest_terms: np.ndarray) -> float:
    """Return a power of two at which each term fits in 50 bits, and their sum in 62."""
    largest = max(largest_terms.max(), largest_terms.sum() / 2**12)
    return 2.0 ** (50 - np.frexp(largest)[1])
