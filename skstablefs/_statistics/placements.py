"""The whole sample's AUC of one class against the rest, with DeLong's variance.

A unit's *placement* is the share of its stratum's pairs with it that the class wins,
with ties as ½. The placements' mean is the stratum's AUC, and their scatter gives its
variance (DeLong, DeLong and Clarke-Pearson, 1988). Strata have van Elteren's weights,
to which those of the tests are close.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from .._engine.blocks import Block
from .stacks import Stacks, stack_columns


@dataclass(frozen=True)
class Sides:
    """One class against the rest, within strata. Some stratum must hold both."""

    is_own: np.ndarray
    strata: np.ndarray

    @cached_property
    def n_own(self) -> np.ndarray:
        return np.bincount(self.strata, self.is_own)

    @cached_property
    def n_rest(self) -> np.ndarray:
        return np.bincount(self.strata, ~self.is_own)

    @cached_property
    def n_pairs(self) -> np.ndarray:
        """At least 1, to divide by. A stratum with no pair has no weight."""
        return np.maximum(self.n_own * self.n_rest, 1)

    @cached_property
    def weights(self) -> np.ndarray:
        weights = self.n_own * self.n_rest / (self.n_own + self.n_rest + 1)
        return weights / weights.sum()


def aucs_and_variances(
    block: Block, splits: list[Sides], groups: np.ndarray | None
) -> np.ndarray:
    """Return both as (2, splits, columns), for a block with a row for each unit.

    The units of one group are not independent, so their deviations are added up before
    they are squared (Obuchowski, 1997).
    """
    strata, adder = splits[0].strata, None
    if groups is not None and np.bincount(groups).max() > 1:
        adder = csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
    results = np.empty((2, len(splits), block.shape[1]))
    for stacks in stack_columns(block, strata, whole=adder is not None):
        all_above = stacks.above(stacks.counts, np.bincount(strata))
        for i, sides in enumerate(splits):
            results[:, i, stacks.columns] = _measure(stacks, all_above, sides, adder)
    return results


def _measure(
    stacks: Stacks, all_above: np.ndarray, sides: Sides, adder: csr_array | None
) -> tuple[np.ndarray, np.ndarray]:
    m, n, weights = sides.n_own, sides.n_rest, sides.weights
    own = stacks.counts.copy()
    own[:, :-1] *= sides.is_own.take(stacks.units)
    own[:, -1] = m.sum() - own[:, :-1].sum(axis=1)
    rest = stacks.counts - own
    own_above = stacks.above(own, m)
    by_stratum = stacks.sum_strata(rest * own_above) / sides.n_pairs
    auc = 0.5 + np.sum((by_stratum - 0.5) * weights, axis=1)

    # A lone unit has no scatter, so its stratum's distance from the AUC stands in.
    has_scatter = np.minimum(m, n) > 1
    distances = (by_stratum - auc[:, None]) * np.where(has_scatter, 0, weights)
    variance = np.square(distances).sum(axis=1)
    scales = np.where(has_scatter, weights / sides.n_pairs, 0)
    own_scale, rest_scale = (scales * np.sqrt(k / np.maximum(k - 1, 1)) for k in (m, n))
    of_own = stacks.spread(n * (1 - by_stratum)) - (all_above - own_above)
    of_own *= stacks.spread(own_scale)
    of_rest = own_above - stacks.spread(m * by_stratum)
    of_rest *= stacks.spread(rest_scale)
    if adder is None:
        variance += np.einsum("ij,ij,ij->i", own, of_own, of_own)
        variance += np.einsum("ij,ij,ij->i", rest, of_rest, of_rest)
    else:
        by_unit = np.empty(stacks.units.shape)
        deviations = (own * of_own + rest * of_rest)[:, :-1]
        np.put_along_axis(by_unit, stacks.units, deviations, axis=1)
        variance += np.square(adder @ by_unit.T).sum(axis=0)
    return np.clip(auc, 0, 1), variance
