"""How large each difference is, with each unit counted once."""

import warnings
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from sklearn.utils import gen_batches

from .._selectors import SubsampledAUCSelector
from .._utils.matrices import CELLS_PER_CHUNK, Matrix, dense_columns
from .cohort import Cohort


@dataclass
class Effects:
    """Sets the second of two classes against the first, or each against the rest.

    ``auc`` and ``log2_fold_change`` have a row for each such comparison.
    """

    units: Matrix  # each unit's mean
    auc: np.ndarray
    medians: np.ndarray  # of shape (n_classes, n_features); NaN if not detected
    log2_fold_change: np.ndarray  # NaN unless both medians are positive

    @classmethod
    def of(cls, X: Matrix, cohort: Cohort) -> Self:
        of_row, labels = cohort.units
        units = X if cohort.groups is None else means(X, of_row)
        classes = range(len(cohort.class_names))
        medians = np.array([_medians(units, labels == each) for each in classes])
        own, rest = medians[1:], medians[:1]
        if len(classes) > 2:
            own = medians
            rest = np.array([_medians(units, labels != each) for each in classes])
        folds = np.full(own.shape, np.nan)
        np.divide(own, rest, out=folds, where=(own > 0) & (rest > 0))
        scorer = SubsampledAUCSelector(
            subsample_size=None, n_permutations=0, missing="lowest", random_state=0
        )
        with warnings.catch_warnings(action="ignore"):  # the tests have said it all
            auc = scorer.fit(units, np.array(cohort.class_names)[labels]).auc_
        return cls(units, np.atleast_2d(auc), medians, np.log2(folds))


def means(X: Matrix, of_row: np.ndarray) -> Matrix:
    """Average the rows that share a number, over the values that were detected."""
    n, sizes = len(of_row), np.bincount(of_row)
    if not isinstance(X, np.ndarray):
        # The transposes keep X as it is stored, by columns.
        weights = (1 / sizes[of_row]).astype(X.dtype)
        rows, owners = np.arange(n, dtype=np.intc), of_row.astype(np.intc)
        return (X.T @ csr_array((weights, (rows, owners)))).T
    adder = csr_array((np.ones(n), (of_row, np.arange(n))))
    result = np.empty((len(sizes), X.shape[1]), X.dtype)
    for block in gen_batches(X.shape[1], max(CELLS_PER_CHUNK // n, 16)):
        values = X[:, block].astype(np.float64)
        is_missing = np.isnan(values)
        values[is_missing] = 0
        with np.errstate(invalid="ignore"):
            result[:, block] = (adder @ values) / (adder @ ~is_missing)
    return result


def _medians(units: Matrix, is_member: np.ndarray) -> np.ndarray:
    medians, columns = np.zeros(units.shape[1]), np.arange(units.shape[1])
    if not isinstance(units, np.ndarray):  # most columns are mostly zeros
        columns = columns[2 * np.diff(units.indptr) >= is_member.sum()]
    step = max(CELLS_PER_CHUNK // units.shape[0], 16)
    for start in range(0, len(columns), step):
        block = columns[start : start + step]
        values = dense_columns(units, block)[is_member].astype(np.float64)
        medians[block] = np.median(np.where(np.isnan(values), -np.inf, values), axis=0)
    return np.where(np.isfinite(medians), medians, np.nan)
