"""Memory, clusters, nested parallelism and Ctrl-C."""

import os
import signal
import subprocess
import sys
import threading
import tracemalloc

import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster, get_task_stream
from helpers import assert_same_fit, fit, make_data
from scipy import sparse
from sklearn.model_selection import GridSearchCV

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector
from skstablefs._engine import blocks as _blocks
from skstablefs._inference.permutation import observe
from skstablefs._pvalues import pvalues
from skstablefs._pvalues.tail import Tail
from skstablefs._statistics.sorting import sort_columns


def peak_of(function, *arguments, **parameters):
    tracemalloc.start()
    function(*arguments, **parameters)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def peak_bytes(X, y, groups=None, **parameters):
    fit(SubsampledXiSelector, X[:, :2], y, groups, n_subsamples=10)  # compile
    return peak_of(
        fit, SubsampledXiSelector, X, y, groups, n_subsamples=10, **parameters
    )


@pytest.mark.parametrize("form", ["map", "map with groups", "csr", "csc"])
def test_large_input_is_never_copied_whole(form, tmp_path, monkeypatch):
    monkeypatch.setattr(_blocks, "_MAX_CELLS", 2**16)
    monkeypatch.setattr(_blocks, "_FEATURE_CELLS", 2**16)
    X, y = make_data(1000, 4000)
    X = X.astype(np.float32)
    np.save(tmp_path / "X.npy", X)
    held = np.load(tmp_path / "X.npy", mmap_mode="r")
    if not form.startswith("map"):
        held = sparse.csr_array(X).asformat(form)
    groups = np.arange(1000) // 10 if "groups" in form else None
    # CSR is turned into CSC once, or each block would scan it again. For that, old
    # versions of SciPy make a passing copy of the indices too.
    copy = peak_of(held.tocsc) if form == "csr" else 0
    assert peak_bytes(held, y, groups, n_permutations=100) < X.nbytes / 2 + copy


def test_sparse_input_costs_its_stored_values():
    rng, n = np.random.default_rng(0), 100_000
    cells = rng.integers(n, size=20_000), rng.integers(2000, size=20_000)
    X = sparse.csr_array((rng.random(20_000), cells), shape=(n, 2000))
    widths = [group.orders.shape[1] for group in sort_columns(X.tocsc())]
    assert max(widths) < 1.2 * X.astype(bool).sum(axis=0).max() + 1
    assert peak_bytes(X, np.arange(n) % 2, n_permutations=0) < 200 * n


def test_memory_does_not_grow_with_the_depth():
    X, y = make_data(2000, 1, shift=9)
    shallow, deep = (peak_bytes(X, y, min_pvalue=p) for p in (1e-3, 1e-20))
    assert deep < 1.2 * shallow


def test_memory_does_not_grow_with_the_permutations():
    X, y = make_data(30, 10)
    few, many = (peak_bytes(X, y, n_permutations=b) for b in (10_000, 500_000))
    assert many < 1.2 * few


@pytest.mark.parametrize(("quick_seconds", "in_threads"), [(np.inf, False), (0, True)])
def test_only_slow_tails_go_to_threads(quick_seconds, in_threads, monkeypatch):
    turns, extend = [], Tail.extend

    def spy(tail):
        turns.append(threading.current_thread() is not threading.main_thread())
        return extend(tail)

    monkeypatch.setattr(Tail, "extend", spy)
    monkeypatch.setattr(pvalues, "_QUICK_SECONDS", quick_seconds)
    y = np.arange(60) % 2
    X = np.maximum.outer(np.arange(60) + 60 * y, [0, 30, 60, 80])
    fit(SubsampledXiSelector, X, y, n_subsamples=20, n_jobs=2)
    assert len(turns) >= 4
    assert any(turns) == in_threads


def test_a_task_carries_only_its_own_block(monkeypatch):
    blocks, measure = [], observe._observe_block

    def spy(block, *rest):
        blocks.append(block)
        return measure(block, *rest)

    monkeypatch.setattr(observe, "_observe_block", spy)
    fit(SubsampledXiSelector, *make_data(20, 5000), n_permutations=0)
    assert [block.shape[1] for block in blocks] == [1984, 1984, 1032]
    assert all(block.base is None for block in blocks)


@pytest.mark.slow
def test_dask_workers_give_the_same_bits(monkeypatch):
    monkeypatch.setattr(pvalues, "_QUICK_SECONDS", 0)  # so workers get the tails too
    selectors = [SubsampledXiSelector, SubsampledAUCSelector]
    X, y = make_data(60, 4200, markers=400, zeros=0.9)
    options = {"n_subsamples": 50, "alpha": 0.01}
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        pids = client.run(os.getpid)
        with get_task_stream() as stream, joblib.parallel_config(backend="dask"):
            remote = [fit(each, X, y, n_jobs=-1, **options) for each in selectors]
    for selector, fitted in zip(selectors, remote, strict=True):
        assert_same_fit(fit(selector, X, y, **options), fitted)
    assert os.getpid() not in pids.values()
    assert {task["worker"] for task in stream.data} == set(pids)
    for function in ("_observe_block", "_draw", "extend"):
        assert any(function in task["key"] for task in stream.data)


class ThreadCounter(SubsampledXiSelector):
    """Scores a fit by the threads that were started during it."""

    def fit(self, X, y, groups=None):
        started = set()
        threading.settrace(lambda *_: started.add(threading.current_thread().name))
        try:
            super().fit(X, y)
        finally:
            threading.settrace(None)
        self.n_threads_ = len(started)
        return self

    def score(self, X, y):
        return self.n_threads_


@pytest.mark.parametrize(
    ("backend", "outer", "inner_threads"),
    [("loky", 2, False), ("threading", 2, False), (None, None, True)],
)
def test_only_the_outer_loop_runs_in_parallel(backend, outer, inner_threads):
    inner = ThreadCounter(n_subsamples=20, min_features=1, random_state=0, n_jobs=2)
    search = GridSearchCV(
        inner, {"alpha": [0.05, 0.1]}, cv=2, n_jobs=outer, refit=False
    )
    with joblib.parallel_config(**{"backend": backend} if backend else {}):
        search.fit(*make_data(shift=4))
    assert all((search.cv_results_["mean_test_score"] > 0) == inner_threads)


ENDLESS_FIT = """
import signal, sys
import numpy as np
from skstablefs import SubsampledXiSelector
signal.signal(signal.SIGINT, signal.default_int_handler)
options = {"n_permutations": 10**8}
if sys.argv[2] != "permutations":
    options = {"min_pvalue": 1e-20, "n_subsamples": 5000}
selector = SubsampledXiSelector(n_jobs=int(sys.argv[1]), verbose=1, **options)
y = np.arange(2000) % 2
x = np.random.default_rng(0).normal(size=2000) + 9 * y
selector.fit(np.maximum.outer(x, [-9, 0]), y)
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("n_jobs", ["1", "2"])
@pytest.mark.parametrize("stage", ["permutations", "in the tail"])
def test_ctrl_c_stops_a_long_fit(n_jobs, stage):
    command = [sys.executable, "-c", ENDLESS_FIT, n_jobs, stage]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            reports = (line for line in process.stderr if stage in line)
            next(reports), next(reports)
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
