"""Score every column of X, a block at a time."""

from dataclasses import dataclass, fields

import numpy as np

from ..._design.units import Units
from ..._engine.blocks import Block, split_matrix, take_columns
from ..._engine.workers import Workers
from ..._statistics.base import Statistic
from ..._statistics.schemes import Scheme
from ..._utils.containers import MatrixLike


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
    X, blocks = split_columns(X, units, statistic.cost)
    tasks = (
        (take_columns(X, block), block.start, units, statistic, scheme, tie_seed)
        for block in blocks
    )
    return _joined(list(workers.run_blocks(_observe_block, tasks, blocks, "features")))


def split_columns(X: MatrixLike, units: Units, cost: int) -> tuple[Block, list[range]]:
    """Return X as ``take_columns`` needs it, and blocks whose units fit in memory."""
    stays_sparse = not units.is_grouped and not units.strata.any()
    return split_matrix(X, cost, 1 if stays_sparse else len(units.labels))


def _observe_block(
    block: Block,
    first_column: int,
    units: Units,
    statistic: Statistic,
    scheme: Scheme,
    tie_seed: np.uint64,
) -> Observations:
    return _joined(
        [
            Observations(
                first_column + ranked.columns,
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
