"""Steady columns with no label seen: those that vary least between the groups."""

import warnings

import numpy as np
from scipy.stats import f_oneway

from .._utils.labels import number_units
from .._utils.matrices import Matrix, dense, row_chunks, rows_of_each
from .quotients import scaled_means

_BY_CHANCE = 0.01  # that any column seems to differ


def spreads_within(means: Matrix, strata: np.ndarray) -> np.ndarray:
    """Pool the strata's spreads, as their effects would make every column unsteady."""
    members = [own for own in rows_of_each(strata) if len(own) > 1]
    if len(members) < 2:
        return _relative_spreads(means)
    squares = sum(len(own) * _relative_spreads(means[own]) ** 2 for own in members)
    # A column that some stratum lacks has no such spread, and all may be like that.
    return np.sqrt(squares) if np.isfinite(squares).any() else _relative_spreads(means)


def _relative_spreads(means: Matrix) -> np.ndarray:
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


def hides_classes(
    X: Matrix, scales: np.ndarray, groups: np.ndarray, classes: np.ndarray
) -> bool:
    """Tell whether groups mix the classes, and a column differs between those."""
    units, of_units = number_units(groups, classes)
    members = rows_of_each(of_units[np.unique(units[scales > 0])])
    if units.max() == groups.max() or not 1 < len(members) <= len(of_units) / 2:
        return False
    means = dense(scaled_means(X, units, scales)).astype(float)
    with warnings.catch_warnings(action="ignore"):  # of constant columns
        pvalues = f_oneway(*(means[own] for own in members)).pvalue
    return bool((pvalues < _BY_CHANCE / X.shape[1]).any())
