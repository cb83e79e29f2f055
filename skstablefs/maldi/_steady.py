"""Tell which peaks are steady: those that vary least between the groups' means."""

import numpy as np
from scipy.sparse import csr_array

from .._utils.matrices import Matrix, row_chunks


def group_means(X: Matrix, groups: np.ndarray, scales: np.ndarray) -> Matrix:
    """Return each group's mean of ``X / scales``, without the rows whose scale is 0.

    NaN counts as absent.
    """
    if np.isnan(X.sum()):
        X = X.copy()
        np.nan_to_num(X if isinstance(X, np.ndarray) else X.data, copy=False)
    rows = np.flatnonzero(scales > 0)
    _, codes, sizes = np.unique(groups[rows], return_inverse=True, return_counts=True)
    weights = (1 / (scales[rows] * sizes[codes])).astype(X.dtype)
    return csr_array((weights, (codes, rows)), (len(sizes), X.shape[0])) @ X


def relative_spreads(means: Matrix) -> np.ndarray:
    """Return each column's coefficient of variation, or infinity if it is absent."""
    first, second = np.zeros((2, means.shape[1]))
    for rows in row_chunks(means):
        chunk = means[rows].astype(float)  # a sparse one is an array, and no matrix
        first += chunk.sum(axis=0) / means.shape[0]
        second += (chunk * chunk).sum(axis=0) / means.shape[0]
    variances = np.maximum(second - first**2, 0)
    absent = np.full(len(first), np.inf)
    return np.divide(np.sqrt(variances), first, out=absent, where=first > 0)


def steadiest(spreads: np.ndarray, share: float) -> np.ndarray:
    """Return a mask of that share of the columns that are not absent."""
    count = int(np.ceil(share * np.isfinite(spreads).sum() - 1e-9))
    is_steady = np.zeros(len(spreads), bool)
    is_steady[np.argsort(spreads, kind="stable")[:count]] = True
    return is_steady
