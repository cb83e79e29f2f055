"""The covariates as columns of a regression: splines of numbers, and categories."""

import numpy as np
from scipy.sparse import csr_array

from ..._design.covariates import UnitCovariates

# With more columns for one covariate, or for all of them, the fit follows the noise.
_MOST_SPLINE_COLUMNS = 6
UNITS_PER_COLUMN = 8
# The outer knots lie at these quantiles. Beyond them, a natural spline is a line.
_OUTER_KNOTS = (0.05, 0.95)
# A direction with less than this share of a column's spread is a rounding error.
_NEGLIGIBLE_SPREAD = 1e-8


def build_basis(covariates: UnitCovariates, strata: np.ndarray) -> np.ndarray:
    """Return orthogonal rows of variance 1, which span what varies within strata.

    Categories and strata leave the splines their columns: in a study of 40 sites, a
    curved effect of age would otherwise pass for a marker.
    """
    columns = np.column_stack([*_splines(covariates.numbers), covariates.shares])
    return orthogonal_rows(columns.T, strata)


def orthogonal_rows(rows: np.ndarray, strata: np.ndarray) -> np.ndarray:
    """Return rows of variance 1, which span how the given ones vary within strata."""
    n, columns = len(strata), rows.T
    if not columns.size:
        return np.empty((0, n))
    members = csr_array((np.ones(n), (strata, np.arange(n))))
    means = members @ columns / np.maximum(np.bincount(strata), 1)[:, None]
    directions, spreads, _ = np.linalg.svd(columns - means[strata], full_matrices=False)
    return np.sqrt(n) * directions.T[spreads > _NEGLIGIBLE_SPREAD * np.sqrt(n)]


def standardised(values: np.ndarray) -> np.ndarray:
    values = values / (np.abs(values).max() or 1)  # or their squares could overflow
    return (values - values.mean()) / (values.std() or 1)


def _splines(numbers: np.ndarray) -> list[np.ndarray]:
    """Give each covariate 2 columns, or more for many units: 3 at 100, 5 at 400."""
    n = len(numbers)
    wanted = int(np.clip(round(n ** (1 / 3)) - 2, 2, _MOST_SPLINE_COLUMNS))
    for count in range(wanted, 0, -1):
        splines = [_natural_spline(values, count) for values in numbers.T]
        if sum(spline.shape[1] for spline in splines) <= n / UNITS_PER_COLUMN:
            break
    return splines


def _natural_spline(values: np.ndarray, count: int) -> np.ndarray:
    """Return up to ``count`` columns: fewer, where ties make knots coincide.

    This is equation 5.4 of Hastie, Tibshirani and Friedman's "The Elements of
    Statistical Learning", second edition.
    """
    x = standardised(values)
    levels = np.linspace(*_OUTER_KNOTS, count + 1)
    knots = np.unique(np.quantile(x, levels, method="nearest"))
    cubes = np.maximum(x[:, None] - knots, 0) ** 3
    bends = (cubes[:, :-1] - cubes[:, -1:]) / (knots[-1] - knots[:-1])
    return np.column_stack([x, bends[:, :-1] - bends[:, -1:]])
