"""SplitMix64 as a hash: random words on demand, with no state to carry along.

It serves where a stream would be needed for each column. The code runs unchanged on
NumPy arrays and inside Numba kernels.

Reference: Steele, Lea and Flood, OOPSLA 2014, with Stafford's "variant 13" mixer.
"""

import numpy as np

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
HALF = np.uint64(32)


def word_at(seed: np.ndarray | np.uint64, place: np.ndarray) -> np.ndarray:
    """Return the generator's word number ``place``. Both are of type uint64."""
    word = seed + place * _GAMMA
    word = (word ^ word >> np.uint64(30)) * _FIRST
    word = (word ^ word >> np.uint64(27)) * _SECOND
    return word ^ word >> np.uint64(31)


def below(word: np.ndarray, limit: np.ndarray | np.uint64) -> np.ndarray:
    """Turn a word's upper half into a number below ``limit``."""
    return (word >> HALF) * limit >> HALF
