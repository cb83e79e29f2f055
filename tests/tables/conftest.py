import numpy as np
import pytest
from exports import Study


@pytest.fixture
def study(tmp_path, monkeypatch):
    """A simulated study, and an empty folder to save it in."""
    monkeypatch.chdir(tmp_path)
    return Study.draw(np.random.default_rng(0))
