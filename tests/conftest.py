import os
from pathlib import Path

# Set before NumPy loads. The test workers already fill the cores.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
os.environ["MPLBACKEND"] = "agg"

import numpy as np
import pytest

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector

DATA = Path(os.environ.get("SKSTABLEFS_DATA", "")).absolute()


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=[SubsampledXiSelector, SubsampledAUCSelector], ids=["xi", "auc"])
def selector(request):
    """Each selector class."""
    return request.param


@pytest.fixture
def data_folder():
    """The public data sets, which are not part of the project."""
    if not (DATA / "arcene.npz").exists():
        pytest.skip("SKSTABLEFS_DATA does not name a folder with the public data sets")
    return DATA


@pytest.fixture
def real_data(data_folder):
    return lambda name: dict(np.load(data_folder / f"{name}.npz"))
