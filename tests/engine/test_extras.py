"""Numba and the other extras are optional, imported late, and cached."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers import make_data
from sklearn.datasets import load_iris

import skstablefs
from skstablefs import xi_classif

FIT = """
from skstablefs import xi_classif
xi_classif([[0], [1], [2], [3]], [0, 0, 1, 1], n_subsamples=2, n_permutations=2)
"""
SHUFFLE = """
import numpy as np
from skstablefs._engine.kernels.with_numba import permute
permute.shuffle(np.ones((6, 1)), np.arange(3), np.full(3, 3), False)
stats = permute._shuffle.stats
print(len(stats.cache_hits), stats.cache_path is None)
"""


def run(code, **variables):
    environment = os.environ | {"SKSTABLEFS_KERNELS": ""} | variables
    command = [sys.executable, "-c", code]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_importing_loads_no_extra():
    code = """
import sys, skstablefs, skstablefs.datasets, skstablefs.maldi, skstablefs.plot
print({"numba", "matplotlib", "tqdm", "distributed"} & set(sys.modules))
"""
    assert run(code).stdout == "set()\n"


def test_without_numba():
    code = "import sys; sys.modules['numba'] = None" + FIT
    assert run(code).returncode == 0
    assert "the extra 'fast'" in run(code, SKSTABLEFS_KERNELS="numba").stderr


BROKEN_LLVMLITE = """
import sys
class Broken:
    def find_spec(self, name, *args):
        if name.startswith("llvmlite"):
            raise OSError("Could not find/load shared object file")
sys.meta_path.insert(0, Broken())
"""
BROKEN_VECTORS = """
from skstablefs._engine.kernels.with_numba import lanes
lanes._address = None
"""
TWO_FITS = """
import warnings
from sklearn.datasets import load_iris
from skstablefs import xi_classif
warnings.simplefilter("always")
X, y = load_iris(return_X_y=True)
for _ in range(2):
    scores, _ = xi_classif(X, y, n_permutations=9, random_state=0)
print(scores.tolist())
"""


@pytest.mark.parametrize(
    ("fault", "variables", "n_warnings", "if_forced"),
    [
        ("", {"NUMBA_DISABLE_JIT": "1"}, 0, "NUMBA_DISABLE_JIT turns off"),
        (BROKEN_LLVMLITE, {}, 0, "failed to import (Could not find/load"),
        pytest.param(BROKEN_VECTORS, {}, 1, "TypeError", marks=pytest.mark.slow),
    ],
    ids=["no JIT", "no llvmlite", "no compile"],
)
def test_a_broken_numba_gives_way(fault, variables, n_warnings, if_forced, tmp_path):
    variables = variables | {"NUMBA_CACHE_DIR": str(tmp_path)}
    scores, _ = xi_classif(*load_iris(return_X_y=True), random_state=0)
    result = run(fault + TWO_FITS, **variables)
    assert result.stdout == f"{scores.tolist()}\n"
    assert result.stderr.count("fast kernels failed to compile") == n_warnings
    forced = run(fault + TWO_FITS, SKSTABLEFS_KERNELS="numba", **variables)
    assert forced.returncode
    assert if_forced in forced.stderr


def test_unknown_kernels(monkeypatch):
    monkeypatch.setenv("SKSTABLEFS_KERNELS", "cuda")
    with pytest.raises(ValueError, match="must be 'numpy' or 'numba', got 'cuda'"):
        xi_classif(*make_data())


@pytest.mark.slow
def test_compiled_code_is_cached_on_disk(tmp_path):
    outputs = [run(SHUFFLE, NUMBA_CACHE_DIR=str(tmp_path)).stdout for _ in range(2)]
    assert outputs == ["0 False\n", "1 False\n"]


@pytest.mark.slow
def test_an_upgrade_never_runs_the_old_compiled_code(tmp_path):
    """Numba itself watches only the file that a kernel is defined in."""
    package = shutil.copytree(skstablefs.__path__[0], tmp_path / "skstablefs")
    code = f"import sys; sys.path.insert(0, {str(tmp_path)!r})" + SHUFFLE
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    run(code, **cache)
    assert run(code, **cache).stdout == "1 False\n"
    for name in (
        "mrg32k3a.py",
        "kernels/with_numba/lanes.py",
        "kernels/with_numba/sort.py",
    ):
        with open(package / "_engine" / name, "a") as file:
            file.write("# another release\n")
        assert run(code, **cache).stdout == "0 False\n", name


@pytest.mark.slow
def test_kernels_work_with_nowhere_to_cache():
    """Numba refuses every folder here, as it does in a read-only install."""
    refuse = """
import tempfile
def read_only(*args, **kwargs):
    raise PermissionError
tempfile.TemporaryFile = read_only
"""
    assert run(refuse + SHUFFLE).stdout == "0 True\n"
