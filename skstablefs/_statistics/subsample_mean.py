"""What the paper's statistics share: each is a mean over subsamples."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from .._engine.blocks import whole_vectors
from .._engine.kernels import get_kernels
from .base import Measures, Statistic
from .schemes import Ranked, Scheme


@dataclass(frozen=True)
class SubsampleMean(Statistic):
    """A statistic of one or more *sums* over the subsamples: one per scored class."""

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
        roster, kernels = self.roster, get_kernels()
        has_floor = heights < roster.n
        if has_floor.all():
            return self.sum_floored(orders, heights[None])[0]
        if has_floor.any():
            parts = [
                self.sum_orders(orders[x], heights[x]) for x in (has_floor, ~has_floor)
            ]
            by_part = np.argsort(~has_floor, kind="stable")
            return np.hstack(parts)[:, np.argsort(by_part)]
        lanes = whole_vectors(kernels.BEST_CELLS // roster.n)
        return np.hstack(
            [
                self.sum_ranks(kernels.invert(roster, orders[start : start + lanes]))
                for start in range(0, len(orders), lanes)
            ]
        )

    def sum_twice(
        self, orders: np.ndarray, heights: np.ndarray, others: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the sums at two heights for each lane, in one sweep if they allow."""
        steps, differs = np.sort([heights, others], axis=0), heights != others
        if differs.any() and (steps < self.roster.n).all():
            rising = self.sum_floored(orders, steps)
            both = np.where(heights < others, rising, rising[::-1])
            return both[0], both[1]
        sums = self.sum_orders(orders, heights)
        again = sums.copy()
        if differs.any():
            again[:, differs] = self.sum_orders(orders[differs], others[differs])
        return sums, again

    def measure(self, ranked: Ranked) -> Measures:
        observed = self.combine(self.sum_orders(ranked.orders, ranked.heights))
        scores = np.where(ranked.n_above, observed, 0.0)
        return Measures(observed, scores, np.empty((0, len(scores))))

    def evaluate(self, orders: np.ndarray, height: int) -> np.ndarray:
        heights = np.full((1, len(orders)), height)
        if height < self.roster.n:
            return self.combine(self.sum_floored(orders, heights)[0])
        return self.combine(self.sum_orders(orders, heights[0]))

    def tabulate(
        self, scheme: Scheme, states: np.ndarray, heights: np.ndarray
    ) -> np.ndarray:
        floored, sums = heights[heights < self.roster.n], []
        if len(floored):
            orders = scheme.draw_orders(states, int(floored[-1]))
            steps = np.repeat(floored[:, None], len(orders), axis=1)
            sums.append(self.sum_floored(orders, steps))
        if heights[-1] == self.roster.n:
            sums.append(self.sum_ranks(scheme.draw_ranks(states))[None])
        return self.combine(np.concatenate(sums))

    @property
    def cost(self) -> int:
        return self.roster.subsamples.size


@dataclass(frozen=True)
class Floorless(SubsampleMean):
    """One that gives a column's tied minimum a random order, like any other tie."""

    def heights(self, n_above: np.ndarray, n: int) -> np.ndarray:
        return np.full_like(n_above, n)

    def sum_floored(self, orders: np.ndarray, heights: np.ndarray) -> np.ndarray:
        raise AssertionError("no lane of this statistic has a floor")


def whole_number_scale(largest_terms: np.ndarray) -> float:
    """Return a power of two at which each term fits in 50 bits, and their sum in 62."""
    largest = max(largest_terms.max(), largest_terms.sum() / 2**12)
    return 2.0 ** (50 - np.frexp(largest)[1])
