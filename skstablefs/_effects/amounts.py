"""Effects on the scale of the data: means, medians, and how often a value is seen."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, hstack, issparse

from .._design.sample import Sample
from .._engine.blocks import Block, split_matrix, take_columns
from .._engine.workers import Workers
from .._utils.containers import MatrixLike
from .._utils.labels import number_units
from .._utils.matrices import dense, float_type, group_means, sum_rows
from .._utils.values import DOUBLINGS


class Amounts(NamedTuple):
    """Each has a column for each feature."""

    medians: np.ndarray  # of each class's units; NaN if most were not detected
    log2_fold_changes: np.ndarray  # for each compared class, against the rest
    detected: np.ndarray  # the share of each class's rows


def measure_amounts(
    sample: Sample, compared: list[int], workers: Workers, values: str = "linear"
) -> Amounts:
    """Describe every row of the sample, with all strata pooled."""
    y, groups = sample.design.target.codes, sample.design.groups
    of_row, labels = (None, y) if groups is None else number_units(groups.codes, y)
    X, blocks = split_matrix(sample.X)
    tasks = (
        (take_columns(X, block), y, of_row, labels, compared, values)
        for block in blocks
    )
    parts = workers.run_blocks(_measure_block, tasks, blocks, "amounts")
    return Amounts(*map(np.hstack, zip(*parts, strict=True)))


def _measure_block(
    block: Block,
    y: np.ndarray,
    of_row: np.ndarray | None,
    labels: np.ndarray,
    compared: list[int],
    values: str,
) -> Amounts:
    units = block if of_row is None else group_means(block, of_row)
    medians = np.array([_medians(units, labels == c) for c in range(y.max() + 1)])
    own, rest = medians[compared], medians[:1]
    if len(medians) > 2:
        rest = np.array([_medians(units, labels != c) for c in compared])
    folds = np.full(own.shape, np.nan)
    if values == "linear":
        folds = np.log2(np.divide(own, rest, out=folds, where=(own > 0) & (rest > 0)))
    else:
        # Where no log is negative, a zero stands for an amount that was not detected.
        has_negatives = np.asarray((block < 0).sum(axis=0)).ravel() > 0
        is_known = has_negatives | ((own != 0) & (rest != 0))
        folds = np.where(is_known, (own - rest) * abs(DOUBLINGS[values]), np.nan)
    n_detected = sum_rows((block > 0) + (block < 0), y, np.ones(len(y), np.intc))
    return Amounts(medians, folds, dense(n_detected) / np.bincount(y)[:, None])


def mean_rows(X: MatrixLike, of_row: np.ndarray) -> Block:
    """Return ``group_means``, with only a block of columns copied at a time."""
    X, blocks = split_matrix(X)
    if issparse(X):
        parts = [group_means(take_columns(X, block), of_row) for block in blocks]
        return csc_array(hstack(parts, "csc"))
    means = np.empty((of_row.max() + 1, X.shape[1]), float_type(X))
    for block in blocks:
        means[:, block.start : block.stop] = group_means(take_columns(X, block), of_row)
    return means


def _medians(units: Block, is_member: np.ndarray) -> np.ndarray:
    """Take NaN as lowest. Sparse columns that are mostly zeros are never made dense."""
    medians, columns = np.zeros(units.shape[1]), np.arange(units.shape[1])
    members = units[np.flatnonzero(is_member), :]
    if not isinstance(members, np.ndarray):
        columns = columns[2 * np.diff(members.indptr) >= members.shape[0]]
        members = members[:, columns].toarray()
    values = np.array(members.T, dtype=float, order="C")
    values[np.isnan(values)] = -np.inf
    medians[columns] = np.median(values, axis=1, overwrite_input=True)
    return np.where(np.isfinite(medians), medians, np.nan)
