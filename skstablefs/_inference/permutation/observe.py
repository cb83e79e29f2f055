"""Score every column of X, a block at a time."""

from dataclasses import dataclass, fields

import numpy as np
from scipy.sparse import csc_array, issparse

from ..._design.units import Units
from ..._engine.blocks import (
    Block,
    dense_blocks,
    sparse_blocks,
    split_matrix,
    take_columns,
)
from ..._engine.workers import Workers
from ..._statistics.base import Statistic
from ..._statistics.schemes import Scheme
from ..._utils.containers import MatrixLike

# A block of one height is sorted all at once, so each value takes this many cells.
_SORTED_CELLS = np.int64(2)


@dataclass(frozen=True)
class Observations:
    """What is known of each column before any permutation, along the last axis."""

    columns: np.ndarray
    n_above: np.ndarray  # 0 for a constant column
    heights: np.ndarray
    observed: np.ndarray
    scores: np.ndarray
    details: np.ndarray


def observe(
    X: MatrixLike,
    units: Units,
    statistic: Statistic,
    scheme: Scheme,
    tie_seed: np.uint64,
    workers: Workers,
) -> Observations:
    """Return the observations of all columns, in their order."""
    if issparse(X):
        # Columns of like size have few heights, and so take few and long calls.
        X = csc_array(X)
        sizes = np.maximum(_SORTED_CELLS * np.diff(X.indptr), _least_cells(units))
        order = np.argsort(sizes, kind="stable")
        blocks = sparse_blocks(sizes[order], statistic.cost)
        parts = ((X[:, order[block]], order[block]) for block in blocks)
    else:
        blocks = dense_blocks(X.shape[1], X.shape[0], statistic.cost)
        parts = ((take_columns(X, block), np.array(block)) for block in blocks)
    tasks = ((*part, units, statistic, scheme, tie_seed) for part in parts)
    return _joined(list(workers.run_blocks(_observe_block, tasks, blocks, "features")))


def split_columns(X: MatrixLike, units: Units) -> tuple[Block, list[range]]:
    """Return X as ``take_columns`` needs it, and blocks whose units fit in memory."""
    return split_matrix(X, _least_cells(units))


def _least_cells(units: Units) -> int:
    """Return the cells that a sparse column takes, however few values it stores."""
    stays_sparse = not units.is_grouped and not units.strata.any()
    return 1 if stays_sparse else len(units.labels)


def _observe_block(
    block: Block,
    columns: np.ndarray,
    units: Units,
    statistic: Statistic,
    scheme: Scheme,
    tie_seed: np.uint64,
) -> Observations:
    return _joined(
        [
            Observations(
                columns[ranked.columns],
                ranked.n_above,
                ranked.heights,
                **vars(statistic.measure(ranked)),
            )
            for ranked in scheme.rank(units.values(block), statistic.heights, tie_seed)
        ]
    )


def _joined(parts: list[Observations]) -> Observations:
    joined = {
        field.name: np.concatenate([getattr(part, field.name) for part in parts], -1)
        for field in fields(Observations)
    }
    order = np.argsort(joined["columns"])
    return Observations(**{name: each[..., order] for name, each in joined.items()})
