"""Chatterjee's ξ for a numeric target, averaged over subsamples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.stats import rankdata

from .._engine.kernels import get_kernels
from .subsample_mean import Floorless


@dataclass(frozen=True)
class NumericXi(Floorless):
    """ξ = 1 − m Σ|Δr| / (2 Σ l (m − l)), which allows for ties in the target.

    Of a subsample's rows, r have a target that is at most a row's own, and l one that
    is at least its own. Δr is the step between neighbours in the column's order.
    """

    def sum_ranks(self, ranks: np.ndarray) -> np.ndarray:
        sums = get_kernels().step_sums(self.roster, ranks, self._weights)
        return ((np.count_nonzero(self._weights) - sums) / len(self._weights))[None]

    @cached_property
    def _weights(self) -> np.ndarray:
        m = self.roster.m
        n_below = rankdata(self.roster.marks, method="min", axis=1) - 1.0
        spreads = 2 * (n_below * (m - n_below)).sum(axis=1)
        # A subsample with a constant target scores 0.
        return np.where(spreads > 0, m / np.maximum(spreads, 1), 0)

    def smallest_pvalue(self) -> float:
        # Two rows make one step, in either order.
        return 0.0 if self.roster.m > 2 else 1.0
