"""Cut work into blocks of bounded size."""

from typing import TypeAlias

import numpy as np
from scipy.sparse import csc_array, issparse

from .._utils.containers import MatrixLike

Block: TypeAlias = np.ndarray | csc_array

# Rows times lanes of a block, which bounds a task's memory.
_MAX_CELLS = 2**23
# Blocks of features are read from X, so smaller ones stay in cache.
_FEATURE_CELLS = 2**20
# Steps of a block, which bounds a task's time, and so the wait after Ctrl-C.
_MAX_STEPS = 2**27
_MAX_LANES = 2048
_FULL_VECTORS = 64


def dense_blocks(n_features: int, n: int, cost: int = 1) -> list[range]:
    """Split the columns of ``n`` rows, where one takes ``cost`` steps to score."""
    lanes = min(_lanes(n, cost), dense_lanes(n))
    # Rows that lie a power of two apart fight over the same few places in the cache.
    if lanes % (4 * _FULL_VECTORS) == 0:
        lanes -= _FULL_VECTORS
    return _split(range(n_features), lanes)


def split_matrix(X: MatrixLike, least_cells: int = 0) -> tuple[Block, list[range]]:
    """Return X as ``take_columns`` needs it, and its blocks of columns.

    A sparse column takes its stored values in memory, or ``least_cells`` if more.
    """
    if not issparse(X):
        return X, dense_blocks(X.shape[1], X.shape[0])
    X = csc_array(X)  # once, as CSR would be scanned again for each block
    return X, sparse_blocks(np.maximum(np.diff(X.indptr), least_cells), cost=1)


def sparse_blocks(sizes: np.ndarray, cost: int) -> list[range]:
    """Split columns by their ``sizes``, the cells that each one takes in memory."""
    ends, lanes = np.cumsum(sizes, dtype=np.int64), _lanes(1, cost)
    blocks, start = [], 0
    while start < len(sizes):
        room = ends[start] - sizes[start] + _FEATURE_CELLS
        fitting = int(np.searchsorted(ends, room, side="right")) - start
        blocks.append(range(start, start + min(max(fitting, 1), lanes)))
        start = blocks[-1].stop
    return blocks


def permutation_blocks(count: int, n: int, cost: int) -> list[range]:
    """Split the permutations of ``n`` rows, where one takes ``cost`` steps."""
    return _split(range(count), _lanes(n, cost))


def dense_lanes(n: int) -> int:
    """Return how many dense columns of ``n`` rows to hold at once."""
    return min(whole_vectors(_FEATURE_CELLS // n), max(_MAX_CELLS // n, 1))


def _lanes(n: int, cost: int) -> int:
    fitting = max(_MAX_CELLS // n, 1)
    wanted = min(fitting, _MAX_STEPS // max(cost, 1), _MAX_LANES)
    return min(whole_vectors(wanted), fitting)


def whole_vectors(lanes: int) -> int:
    """Round down to lanes that fill the kernels' vectors, but not to none."""
    return max(lanes // _FULL_VECTORS, 1) * _FULL_VECTORS


def _split(items: range, size: int) -> list[range]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def take_columns(X: Block, columns: range) -> Block:
    """Copy some columns out of ``X``, so that a task carries nothing more."""
    if isinstance(X, np.ndarray):
        return np.array(X[:, columns.start : columns.stop])
    starts = X.indptr[columns.start : columns.stop + 1]
    own = slice(starts[0], starts[-1])
    return csc_array(
        (X.data[own].copy(), X.indices[own].copy(), starts - starts[0]),
        shape=(X.shape[0], len(columns)),
    )
