"""Dense or sparse matrices of our own, and how to go through them in pieces."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from scipy.sparse import csc_array, csr_array, csr_matrix, issparse
from sklearn.utils import gen_batches

Matrix: TypeAlias = np.ndarray | csr_array | csr_matrix

CELLS_PER_CHUNK = 2**18


def row_chunks(X: Matrix) -> Iterator[slice]:
    """Cut the rows into runs that store about ``CELLS_PER_CHUNK`` values."""
    return gen_batches(X.shape[0], _rows_per_chunk(X))


def _rows_per_chunk(X: Matrix) -> int:
    return max(CELLS_PER_CHUNK * X.shape[0] // (X.size + 1), 1)


def dense(X: Matrix) -> np.ndarray:
    return X if isinstance(X, np.ndarray) else X.toarray()


def dense_columns(X: Matrix, columns: np.ndarray | list[int]) -> np.ndarray:
    return dense(X[:, columns])


def rows_of_each(codes: np.ndarray) -> list[np.ndarray]:
    """Return the rows of each code that occurs, in their order."""
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


def divide_rows(X: Matrix, divisors: np.ndarray, start: int = 0) -> None:
    """Divide the rows from ``start`` on in place, each by a number or a row of them."""
    if isinstance(X, np.ndarray):
        X[start : start + len(divisors)] /= divisors.reshape(len(divisors), -1)
        return
    if X.format == "csc":  # all its rows, by one number each
        for column in gen_batches(X.shape[1], _rows_per_chunk(X.T)):
            stored = slice(X.indptr[column.start], X.indptr[column.stop])
            X.data[stored] /= divisors[X.indices[stored]]
        return
    for own in gen_batches(len(divisors), _rows_per_chunk(X)):
        ends = X.indptr[start + own.start : start + own.stop + 1]
        stored = slice(ends[0], ends[-1])
        rows = np.repeat(np.arange(own.start, own.stop), np.diff(ends))
        is_plain = divisors.ndim == 1
        X.data[stored] /= divisors[rows if is_plain else (rows, X.indices[stored])]


def sum_rows(X: Matrix, groups: np.ndarray, weights: np.ndarray) -> Matrix:
    """Add up each group's weighted rows. The groups count from 0, and −1 is none.

    A sparse ``X`` keeps its format.
    """
    rows = np.flatnonzero(groups >= 0)
    shape = (groups.max() + 1, len(groups))
    adder = csr_array((weights[rows], (groups[rows], rows)), shape)
    return adder.asformat(getattr(X, "format", "csr")) @ X


def group_means(X: Matrix, groups: np.ndarray) -> Matrix:
    """Average each group's rows, over their values that are not NaN.

    The groups count from 0 and have no gaps. A sparse ``X`` gives a CSC array.
    """
    values = csc_array(X).astype(float) if issparse(X) else X.astype(float)
    stored = values if isinstance(values, np.ndarray) else values.data
    ones, counts = np.ones(len(groups)), np.bincount(groups)
    if (is_missing := np.isnan(stored)).any():
        n_values = counts[:, None] - dense(sum_rows(values != values, groups, ones))
        stored[is_missing] = 0
        with np.errstate(invalid="ignore"):
            means = dense(sum_rows(values, groups, ones)) / n_values
        return (csc_array(means) if issparse(X) else means).astype(float_type(X))
    means = sum_rows(values, groups, ones)
    if isinstance(means, np.ndarray):
        means /= counts[:, None]
    else:
        means.data /= counts[means.indices]
    return means.astype(float_type(X))


def float_type(X: Matrix) -> np.dtype:
    return np.dtype(np.float32 if X.dtype == np.float32 else float)
