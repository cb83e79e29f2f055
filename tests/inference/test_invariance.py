"""The same bits, however the work is cut and however the data is held."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
from helpers import assert_same_fit, fit, make_data
from numpy.testing import assert_array_equal
from scipy import sparse

from skstablefs._engine import blocks
from skstablefs._engine.kernels import with_numpy
from skstablefs._statistics import ranks

PATHS = {
    "sequential": {"n_subsamples": 30, "alpha": 0.01},
    "fixed": {"n_subsamples": 30, "n_permutations": 300},
    "three classes": {"n_subsamples": 30, "n_permutations": 300},
    "whole": {"subsample_size": None, "n_permutations": 300},
    "complete": {"n_subsamples": "all", "n_permutations": 300},
    "groups": {"n_subsamples": 30, "n_permutations": 300},
}
pytestmark = pytest.mark.filterwarnings("ignore:.*zero-heavy")


@pytest.fixture(params=PATHS)
def case(request, selector):
    """Tied, zero-heavy data, a way to fit it, and the fit to compare with."""
    path = request.param
    X, y = make_data(72, 140, classes=3 if path == "three classes" else 2, zeros=0.95)
    groups = np.arange(72) // 4 if path == "groups" else None

    def refit(X, **parameters):
        return fit(selector, X, y, groups, **PATHS[path] | parameters)

    expected = refit(X)
    assert path != "sequential" or expected.n_permutations_ > 10_000
    return X, refit, expected


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_workers(case, backend):
    X, refit, expected = case
    with joblib.parallel_config(backend=backend):
        assert_same_fit(expected, refit(X, n_jobs=2))


def test_block_sizes(case, monkeypatch):
    X, refit, expected = case
    monkeypatch.setattr(blocks, "_MAX_CELLS", 72 * 139)
    monkeypatch.setattr(blocks, "_FULL_VECTORS", 1)  # the last block has one column
    monkeypatch.setattr(ranks, "_CELLS_PER_CHUNK", 200)
    monkeypatch.setattr(with_numpy, "_KEYS_PER_CHUNK", 20_000)
    assert_same_fit(expected, refit(X))


def test_both_sets_of_kernels(case, monkeypatch):
    pytest.importorskip("numba")
    X, refit, expected = case
    for name in ("numpy", "numba"):
        monkeypatch.setenv("SKSTABLEFS_KERNELS", name)
        assert_same_fit(expected, refit(X))


def test_sparse_and_mapped_input(case, tmp_path):
    X, refit, expected = case
    np.save(tmp_path / "X.npy", X)
    mapped = np.load(tmp_path / "X.npy", mmap_mode="r")
    for held in (sparse.csr_matrix(X), sparse.csc_array(X), mapped):
        assert_same_fit(expected, refit(held))


def test_column_order(case):
    X, refit, expected = case
    order = np.random.default_rng(0).permutation(X.shape[1])
    assert_same_fit(expected, refit(X[:, order]), order)


def test_increasing_transforms(case):
    X, refit, expected = case
    assert_same_fit(
        expected, refit(np.where(np.arange(140) % 2, np.exp(X), (X - 1) ** 3))
    )


def test_pickles_hold_public_names_and_plain_state(case):
    _, _, expected = case
    stored = pickle.dumps(expected)
    assert b"skstablefs." not in stored
    restored = pickle.loads(stored)
    assert_same_fit(expected, restored)
    assert_array_equal(restored.get_support(), expected.get_support())


def test_fits_in_several_threads_do_not_disturb_each_other(selector):
    X, y = make_data()

    def one_fit(_):
        return selector(n_subsamples=50, random_state=0).fit(X, y)

    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(one_fit, range(4))
    for other in others:
        assert_same_fit(first, other)


def test_seeds_matter(selector):
    X, y = make_data()
    a, b = (fit(selector, X, y, n_permutations=0, random_state=s) for s in (0, 1))
    assert not np.array_equal(a.scores_, b.scores_)
