"""Dense and sparse matrices are divided and averaged alike."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.sparse import csr_array

from skstablefs._utils.matrices import dense, divide_rows, group_means, sum_rows

pytestmark = pytest.mark.parametrize("held", [np.array, csr_array])


def test_rows_are_divided_in_place(held, monkeypatch):
    monkeypatch.setattr("skstablefs._utils.matrices.CELLS_PER_CHUNK", 2)
    X = held(np.array([[8.0, 0], [16, 24], [0, 32]]))
    divide_rows(X, np.array([1, 2, 4]))
    assert dense(X).tolist() == [[8, 0], [8, 12], [0, 8]]
    divide_rows(X, np.array([[2, 3], [5, 8]]), start=1)
    assert dense(X).tolist() == [[8, 0], [4, 4], [0, 1]]


def test_sums_and_means_of_groups(held):
    X = held(np.array([[1.0, np.nan], [3, 4], [0, np.nan]]))
    assert_array_equal(
        dense(group_means(X, np.array([0, 0, 1]))), [[2, 4], [0, np.nan]]
    )
    sums = sum_rows(X, np.array([-1, 0, -1]), np.full(3, 2.0))
    assert dense(sums).tolist() == [[6, 8]]
