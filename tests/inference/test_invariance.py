"""The same bits, however the work is cut and however the data is held."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import joblib
import numpy as np
import pytest
from helpers import assert_same_fit, fit, make_data
from numpy.testing import assert_array_equal
from scipy import sparse

from skstablefs import OmnibusSelector, SubsampledAUCSelector, SubsampledXiSelector
from skstablefs._engine import blocks
from skstablefs._engine.kernels.with_numpy import scores, sums, sweep
from skstablefs._pvalues import null, pvalues, tail
from skstablefs._statistics import sorting

FIXED = {"n_subsamples": 40, "n_permutations": 300}
TAIL = {"n_subsamples": 40, "alpha": 0.01, "min_pvalue": 1}
ROWS = np.arange(72)
PATHS = {
    "tail": TAIL,
    "fixed": FIXED,
    "three classes": FIXED,
    "whole": {"subsample_size": None, "n_permutations": 300},
    "complete": {"n_subsamples": "all", "n_permutations": 300},
    "groups": FIXED | {"groups": ROWS // 4},
    "strata": TAIL | {"strata": ROWS % 5},
    "pairs": TAIL | {"strata": ROWS // 2},
}
CASES = {
    f"{name}, {path}": (selector, path, parameters)
    for name, selector in (("xi", SubsampledXiSelector), ("auc", SubsampledAUCSelector))
    for path, parameters in PATHS.items()
}
CASES["xi, numeric"] = SubsampledXiSelector, "numeric", TAIL
CASES |= {
    f"omnibus, {path}": (OmnibusSelector, path, {"min_pvalue": 1} | parameters)
    for path, parameters in {
        "tail": {"alpha": 0.01},
        "three classes": {"strata": ROWS % 2},
        "numeric": {"strata": ROWS % 2, "alpha": 0.01},
    }.items()
}
pytestmark = pytest.mark.filterwarnings("ignore:.*zero-heavy")


@cache
def make_case(name):
    selector, path, options = CASES[name]
    X, y = make_data(72, 140, classes=3 if path == "three classes" else 2, zeros=0.95)
    if path == "pairs":
        by_pair = np.argsort(y).reshape(2, -1).T.ravel()
        X, y = X[by_pair], y[by_pair]
    X[y == 1, 100] += 1  # a marker with a floor
    if path == "numeric":
        y = y + ROWS % 7 / 7

    def refit(X, **parameters):
        return fit(selector, X, y, **options | parameters)

    expected = refit(X)
    assert "alpha" not in options or expected.n_permutations_ > null.PLAIN_DRAWS
    return X, refit, expected


@pytest.fixture(params=CASES)
def case(request):
    """Tied, zero-heavy data, a way to fit it, and the fit to compare with."""
    return make_case(request.param)


@pytest.mark.parametrize(
    "backend",
    [
        "threading",
        pytest.param("loky", marks=pytest.mark.slow),
        pytest.param("multiprocessing", marks=pytest.mark.slow),
    ],
)
def test_workers(case, backend, monkeypatch):
    X, refit, expected = case
    monkeypatch.setattr(blocks, "_FEATURE_CELLS", 72 * 64)
    monkeypatch.setattr(pvalues, "_QUICK_SECONDS", 0)  # so workers get the tails too
    assert len(blocks.dense_blocks(140, 72)) == 3
    with joblib.parallel_config(backend=backend):
        assert_same_fit(expected, refit(X, n_jobs=2))


def test_block_sizes_and_task_times(case, monkeypatch):
    X, refit, expected = case
    monkeypatch.setattr(blocks, "_MAX_CELLS", 72 * 139)
    monkeypatch.setattr(blocks, "_FULL_VECTORS", 1)  # the last block has one column
    monkeypatch.setattr(sorting, "_CELLS_PER_CHUNK", 200)
    monkeypatch.setattr(sums, "_PACKETS_PER_CHUNK", 20_000)
    monkeypatch.setattr(scores, "_CELLS_PER_CHUNK", 5000)
    monkeypatch.setattr(sweep, "_CELLS_PER_CHUNK", 5000)
    monkeypatch.setattr(tail, "_TASK_SECONDS", 0)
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
