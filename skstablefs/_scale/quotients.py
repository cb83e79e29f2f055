"""A row's scale is the median of its quotients to a reference row."""

import numpy as np

from .._utils.matrices import Matrix, divide_rows, row_chunks, sum_rows
from .._utils.rules import warn


def reference_spectrum(X: Matrix) -> np.ndarray:
    """Return each column's median over its positive values, or 0."""
    columns = X.T if isinstance(X, np.ndarray) else X.T.tocsr()
    return _positive_medians(columns, np.ones(X.shape[0]))


def median_quotients(X: Matrix, reference: np.ndarray) -> np.ndarray:
    """Return each row's median quotient, or 0 where it has none."""
    return _positive_medians(X, np.where(reference > 0, reference, np.inf))


def row_scales(X: Matrix, reference: np.ndarray, is_steady: np.ndarray) -> np.ndarray:
    """Take the median over the steady columns, or over all in a row that has none."""
    scales = median_quotients(X, np.where(is_steady, reference, 0))
    if len(rest := np.flatnonzero(scales == 0)):
        scales[rest] = median_quotients(X[rest], reference)
    return scales


def divide_by_scales(X: Matrix, scales: np.ndarray) -> None:
    """Divide in place. A row whose scale is not positive stays, with a warning."""
    if len(unscaled := np.flatnonzero(~(scales > 0))):
        warn(
            f"{len(unscaled):,} of {len(scales):,} spectra have no positive value to "
            f"be scaled by, and stay as they are. The first is row {unscaled[0]}. "
            "Leave out empty spectra."
        )
    divide_rows(X, np.where(scales > 0, scales, 1))


def scaled_means(X: Matrix, groups: np.ndarray, scales: np.ndarray) -> Matrix:
    """Return each group's mean of ``X / scales``, without the rows whose scale is 0.

    NaN counts as 0, and a group with no other rows has no mean.
    """
    if np.isnan(X.sum()):
        X = X.copy()
        np.nan_to_num(X if isinstance(X, np.ndarray) else X.data, copy=False)
    rows = np.flatnonzero(scales > 0)
    codes, weights = np.full(len(groups), -1), np.zeros(len(groups), X.dtype)
    codes[rows] = np.unique(groups[rows], return_inverse=True)[1]
    weights[rows] = 1 / (scales[rows] * np.bincount(codes[rows])[codes[rows]])
    return sum_rows(X, codes, weights)


def _positive_medians(X: Matrix, divisors: np.ndarray) -> np.ndarray:
    """Return each row's median over the positive entries of ``X / divisors``, or 0."""
    medians = np.zeros(X.shape[0])
    for rows in row_chunks(X):
        if isinstance(X, np.ndarray):
            quotients = np.divide(X[rows], divisors, order="C")
            is_kept = quotients > 0
            quotients[~is_kept] = np.inf
            quotients.sort(axis=1)
            ordered, counts = quotients.ravel(), is_kept.sum(axis=1)
            starts = np.arange(len(counts)) * X.shape[1]
        else:
            block = X[rows].tocoo()
            quotients = block.data / divisors[block.col]
            is_kept = quotients > 0
            quotients, owners = quotients[is_kept], block.row[is_kept]
            ordered = quotients[np.lexsort((quotients, owners))]
            counts = np.bincount(owners, minlength=block.shape[0])
            starts = np.cumsum(counts) - counts
        has_any = counts > 0
        starts, counts = starts[has_any], counts[has_any]
        lower, upper = (
            ordered[starts + (counts - 1) // 2],
            ordered[starts + counts // 2],
        )
        medians[rows][has_any] = (lower + upper) / 2
    return medians
