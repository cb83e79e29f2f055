import numpy as np
import pytest
from exports import Study


@pytest.fixture
def study():
    return Study.draw(np.random.default_rng(0))
