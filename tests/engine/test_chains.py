"""The kernels that keep the chains' books, on cases small enough to follow by hand."""

import numpy as np
import pytest

from skstablefs._engine.kernels import States, get_kernels


@pytest.fixture(params=["numpy", "numba"])
def kernels(request, monkeypatch):
    monkeypatch.setenv("SKSTABLEFS_KERNELS", request.param)
    return get_kernels()


def states(orders, values):
    return States(np.array(orders, np.uint16), np.array(values, float))


@pytest.mark.parametrize(("n_checked", "n_relabelled"), [(1, 0), (2, 1), (9, 2)])
def test_moves_above_the_bar_are_accepted(kernels, n_checked, n_relabelled):
    labels = np.array([0, 0, 1, 1], np.uint8)
    chains = states([[0, 2]] * 5, [5] * 5)
    # At the bar; the same value; the same labels; and twice, other labels.
    proposals = states([[2, 0], [3, 1], [1, 3], [0, 1], [3, 2]], [4, 5.05, 6, 7, 8])
    counts = kernels.accept_moves(chains, proposals, 4.0, 0.1, labels, n_checked)
    assert counts == (4, 3, n_relabelled)
    assert chains.orders.tolist() == [[0, 2], [3, 1], [1, 3], [0, 1], [3, 2]]
    assert chains.values.tolist() == [5, 5.05, 6, 7, 8]


def test_chains_oust_leaders_that_they_beat_or_tie_with(kernels):
    leaders = states([[10], [11], [12], [13]], [5, 9, -np.inf, 5])
    kernels.keep_leaders(leaders, states([[0], [1], [2]], [5, 1, 7]))
    assert leaders.orders.tolist() == [[10], [11], [0], [2]]
    assert leaders.values.tolist() == [5, 9, 5, 7]
