"""The heights that floors may have. Columns of one height share a null table."""

from functools import lru_cache

import numpy as np

_STEPS_PER_DOUBLING = 4
# With this few rows, each one counts, and a table for every height is cheap.
_ALL_HEIGHTS_UP_TO = 32


def rounded_heights(n_above: np.ndarray, n: int) -> np.ndarray:
    """Round up the number of rows above each column's minimum.

    With 200 rows the heights are 200, 169, 142, 119, 100, 85, … A height of n means
    that the column has no floor.
    """
    heights = _heights(n)
    return exact_heights(heights[np.searchsorted(heights, n_above)], n)


def nearest_heights(n_above: np.ndarray, n: int) -> np.ndarray:
    """Round either way. A row of noise too many costs about as much as a lost one."""
    heights = _heights(n)
    halfway = np.sqrt(heights[1:] * heights[:-1])
    return exact_heights(heights[np.searchsorted(halfway, n_above)], n)


def exact_heights(n_above: np.ndarray, n: int) -> np.ndarray:
    """Leave the numbers as they are, but that a floor of one row is no floor."""
    return np.where(n_above < n - 1, np.maximum(n_above, 1), n)


@lru_cache(maxsize=16)
def _heights(n: int) -> np.ndarray:
    if n <= _ALL_HEIGHTS_UP_TO:
        return np.arange(1, n + 1, dtype=np.int64)
    doublings, steps = np.divmod(
        np.arange(_STEPS_PER_DOUBLING * n.bit_length() + 1), _STEPS_PER_DOUBLING
    )
    heights = np.ldexp(
        n * 0.5 ** (steps / _STEPS_PER_DOUBLING), -doublings.astype("i4")
    )
    return np.unique(np.ceil(heights)).astype(np.int64)
