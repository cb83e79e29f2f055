"""The effect of a numeric target: Spearman's ρ over the units, within strata.

A unit's mid-rank r among the s of its stratum counts as (r − ½) / s − ½, as in the
tests. These have the mean 0 in each stratum.
"""

import numpy as np
from scipy.stats import rankdata

from .._design.sample import Sample
from .._design.units import Units
from .._engine.blocks import Block, take_columns
from .._engine.workers import Workers
from .._inference.permutation.observe import split_columns
from .._selectors import Selector
from .._selectors.description import Table
from .._statistics.stacks import stack_columns
from .._utils.containers import MatrixLike
from .unit_sizes import fair_units


def effects_of_numbers(
    selector: Selector, sample: Sample, units: Units, workers: Workers
) -> Table:
    rhos = np.empty(sample.X.shape[1])
    for each, columns in fair_units(sample, units, selector.unit_indices_):
        rhos[columns] = _spearman_rhos(sample.X, each, workers)[columns]
    return {"rho": rhos}


def _spearman_rhos(X: MatrixLike, units: Units, workers: Workers) -> np.ndarray:
    """Return each column's ρ, which is NaN if it is constant in every stratum."""
    strata, sizes = units.strata, np.bincount(units.strata)
    pooled = rankdata(strata * (units.labels.max() + 1.0) + units.labels)
    target = (pooled - (sizes.cumsum() - sizes)[strata] - 0.5) / sizes[strata] - 0.5
    X, blocks = split_columns(X, units)
    tasks = ((take_columns(X, block), units, target) for block in blocks)
    return np.hstack(list(workers.run_blocks(_correlate, tasks, blocks, "effects")))


def _correlate(block: Block, units: Units, target: np.ndarray) -> np.ndarray:
    sizes = np.bincount(units.strata)
    products, squares = np.empty((2, block.shape[1]))
    for stacks in stack_columns(units.values(block), units.strata):
        ranks = 0.5 - stacks.above(stacks.counts, sizes) / stacks.spread(sizes)
        # The target sums to 0, so the floor's rank can be taken off all the others.
        listed = stacks.counts[:, :-1] * target.take(stacks.units)
        products[stacks.columns] = np.sum((ranks[:, :-1] - ranks[:, -1:]) * listed, 1)
        squares[stacks.columns] = np.sum(stacks.counts * ranks**2, axis=1)
    scales = np.sqrt(np.where(squares > 0, squares, np.nan) * (target @ target))
    return np.clip(products / scales, -1, 1)
