"""Turn ``random_state`` into a generator, or into a seed for MRG32k3a."""

from typing import TypeAlias

import numpy as np
from sklearn.utils import check_random_state

from .._utils.rules import is_whole, require
from .mrg32k3a import M2

Seed: TypeAlias = int | np.random.RandomState | None


def check_rng(random_state: Seed) -> np.random.RandomState:
    """Return scikit-learn's generator for ``random_state``."""
    require(
        random_state is None
        or isinstance(random_state, np.random.RandomState)
        or (is_whole(random_state, 0) and int(random_state) < 2**32),
        "random_state",
        random_state,
        "None, an int from 0 to 2**32 - 1, or a numpy.random.RandomState",
        "Pass an int to get the same result each time.",
    )
    return check_random_state(random_state)


def draw_seed(random_state: Seed) -> tuple[int, ...]:
    """Return six words that start MRG32k3a."""
    return tuple(check_rng(random_state).randint(1, M2, 6, dtype=np.int64).tolist())
