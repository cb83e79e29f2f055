"""Sorted columns, by each of the sorts."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse, stats

from skstablefs._statistics.sorting import mean_midranks, sort_columns


def awkward_columns(n, dtype, rng):
    """Noise, ties, floors, and neighbours of 0 and of the type's limits."""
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
    columns += [np.maximum(noise - 25, 0), np.minimum(noise + 25, 0)]
    return np.column_stack([column.astype(dtype) for column in columns])


@pytest.mark.parametrize("kernels", ["numpy", "numba", "radix"])
@pytest.mark.parametrize("n", [599, 4096])
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int8, np.int64])
@pytest.mark.parametrize("held", [np.asarray, sparse.csc_array])
def test_orders_and_midranks_match_scipy(kernels, n, dtype, held, monkeypatch):
    monkeypatch.setenv("SKSTABLEFS_KERNELS", kernels.replace("radix", "numba"))
    if kernels != "numpy":  # the choice between its sorts depends on the processor
        name = "skstablefs._engine.kernels.with_numba.argsort._SHORTEST_RADIX_SORT"
        monkeypatch.setattr(name, 0 if kernels == "radix" else np.inf)
    X = awkward_columns(n, dtype, np.random.default_rng(n))
    # Dense ranks, as SciPy's own sort would round the largest integers to doubles.
    codes = np.column_stack([np.unique(x, return_inverse=True)[1] for x in X.T])
    seen = []
    for group in sort_columns(held(X)):
        for j, order, k in zip(group.columns, group.orders, group.n_above, strict=True):
            assert k == np.count_nonzero(codes[:, j])
            assert_array_equal(order[:k], np.argsort(-codes[:, j], kind="stable")[:k])
            seen.append(j)
    assert sorted(seen) == list(range(X.shape[1]))
    midranks = stats.rankdata(codes, axis=0)
    assert_array_equal(
        mean_midranks(held(X), np.arange(n)), midranks - midranks.min(axis=0)
    )


def test_dense_columns_that_are_sorted_whole_and_cut_equal_the_sparse_ones():
    noise = np.random.default_rng(0).normal(size=(200, 40)).round(1)
    X = np.maximum(noise + np.linspace(-2, 3, 40), 0)
    dense, listed = (
        {
            column: (order.tolist(), falls.tolist())
            for group in sort_columns(held)
            for column, order, falls in zip(
                group.columns.tolist(), group.orders, group.falls, strict=True
            )
        }
        for held in (X, sparse.csc_array(X))
    )
    assert any(100 < len(order) < 200 for order, _ in dense.values())  # some were cut
    assert dense == listed
