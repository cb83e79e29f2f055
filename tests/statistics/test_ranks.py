"""Ranks of columns, on both sides of the length at which the sort changes."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from skstablefs._statistics.ranks import rank_columns


def awkward_columns(n, dtype, rng):
    """Noise, ties, a constant, and neighbours of zero and of the type's limits."""
    if np.issubdtype(dtype, np.floating):
        limits = np.finfo(dtype)
        edges = np.array([limits.min, -1, -0.0, 0, 1, limits.max], dtype)
        edges = np.concatenate([edges, np.nextafter(edges, dtype(0.5))])
    else:
        limits = np.iinfo(dtype)
        edges = [limits.min, limits.min + 1, -1, 0, 1, limits.max - 1, limits.max]
        edges = np.array(edges, dtype)
    noise = 20 * rng.normal(size=n)
    columns = [noise, -abs(noise), noise.round(-1), np.full(n, 3), rng.choice(edges, n)]
    return np.column_stack([column.astype(dtype) for column in columns])


@pytest.mark.parametrize("kernels", ["numpy", "numba"])
@pytest.mark.parametrize("n", [999, 1000, 4096])
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int8, np.int64])
def test_ranks_match_scipy(kernels, n, dtype, monkeypatch):
    monkeypatch.setenv("SKSTABLEFS_KERNELS", kernels)
    rng = np.random.default_rng(n)
    X, tie_order = awkward_columns(n, dtype, rng), rng.permutation(n)
    rows = np.argsort(tie_order)
    found = rank_columns(X, tie_order, rows, mirror=True)
    assert_array_equal(found.ranks + 1, stats.rankdata(X[rows], "ordinal", axis=0))
    assert_array_equal(found.n_above_floor, (X.min(axis=0) < X).sum(axis=0))
    midranks = stats.rankdata(X[rows], axis=0)[:, found.has_ties]
    assert_array_equal(
        (found.ranks[:, found.has_ties] + found.mirrored) / 2 + 1, midranks
    )
