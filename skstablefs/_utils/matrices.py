"""Dense or sparse matrices of our own, and how to go through them in pieces."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array, csr_matrix
from sklearn.utils import gen_batches

Matrix: TypeAlias = np.ndarray | csr_array | csr_matrix

CELLS_PER_CHUNK = 2**18


def row_chunks(X: Matrix) -> Iterator[slice]:
    """Cut the rows into runs that store about ``CELLS_PER_CHUNK`` values."""
    return gen_batches(X.shape[0], max(CELLS_PER_CHUNK * X.shape[0] // (X.size + 1), 1))


def dense_columns(X: Matrix, columns: np.ndarray | list[int]) -> np.ndarray:
    return X[:, columns] if isinstance(X, np.ndarray) else X[:, columns].toarray()


def multiply_rows(X: Matrix, factors: np.ndarray, codes: np.ndarray) -> None:
    """Multiply each row in place by the row of ``factors`` that its code names."""
    for rows in row_chunks(X):
        if isinstance(X, np.ndarray):
            X[rows] *= factors[codes[rows]]
        else:
            ends = X.indptr[rows.start : rows.stop + 1]
            stored = slice(ends[0], ends[-1])
            owners = np.repeat(codes[rows], np.diff(ends))
            X.data[stored] *= factors[owners, X.indices[stored]]
