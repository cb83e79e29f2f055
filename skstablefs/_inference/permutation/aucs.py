"""Estimate every column's AUC on the whole sample, a block at a time."""

import numpy as np

from ..._design.units import Units
from ..._engine.blocks import Block, take_columns
from ..._engine.workers import Workers
from ..._statistics.auc_estimates import AucEstimates
from ..._statistics.placements import Sides, aucs_and_variances
from ..._utils.containers import MatrixLike
from .observe import split_columns


def estimate_aucs(
    X: MatrixLike, units: Units, classes: list[int], workers: Workers
) -> dict[int, AucEstimates]:
    """Set each of these classes against the rest, if it has units."""
    splits = {
        code: Sides(units.codes == code, units.strata)
        for code in classes
        if code in units.codes
    }
    X, blocks = split_columns(X, units)
    tasks = ((take_columns(X, block), units, [*splits.values()]) for block in blocks)
    results = workers.run_blocks(_estimate_block, tasks, blocks, "effects")
    aucs, variances = np.dstack(list(results))
    return {
        code: AucEstimates(sides, aucs[i], variances[i])
        for i, (code, sides) in enumerate(splits.items())
    }


def _estimate_block(block: Block, units: Units, splits: list[Sides]) -> np.ndarray:
    return aucs_and_variances(units.values(block), splits, units.groups)
