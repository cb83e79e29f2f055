"""Numba and the other extras are optional, imported late, and cached."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers import make_data

import skstablefs
from skstablefs import xi_classif

FIT = """
from skstablefs import xi_classif
xi_classif([[0], [1], [2], [3]], [0, 0, 1, 1], n_subsamples=2, n_permutations=2)
"""
SHUFFLE = """
import numpy as np
from skstablefs._engine.kernels import with_numba as _numba
_numba.shuffle(np.ones((6, 1)), 3, 3)
print(len(_numba._shuffle.stats.cache_hits), _numba._shuffle.stats.cache_path is None)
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


def test_unknown_kernels(monkeypatch):
    monkeypatch.setenv("SKSTABLEFS_KERNELS", "cuda")
    with pytest.raises(ValueError, match="must be 'numpy' or 'numba', got 'cuda'"):
        xi_classif(*make_data())


def test_compiled_code_is_cached_on_disk(tmp_path):
    outputs = [run(SHUFFLE, NUMBA_CACHE_DIR=str(tmp_path)).stdout for _ in range(2)]
    assert outputs == ["0 False\n", "1 False\n"]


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


def test_kernels_work_with_nowhere_to_cache():
    """Numba refuses every folder here, as it does in a read-only install."""
    refuse = """
import tempfile
def read_only(*args, **kwargs):
    raise PermissionError
tempfile.TemporaryFile = read_only
"""
    assert run(refuse + SHUFFLE).stdout == "0 True\n"
