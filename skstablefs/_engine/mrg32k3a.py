"""L'Ecuyer's MRG32k3a generator, with the stream spacing of RngStreams.

A state is six words, three for each of two linear recurrences. Both are linear, so
a matrix power jumps ahead by any distance, and any task can find its own substream
without knowing what the others have drawn.

References: L'Ecuyer, Operations Research 47(1), 1999; L'Ecuyer, Simard, Chen and
Kelton, Operations Research 50(6), 2002.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

M1, A12, A13 = 4294967087, 1403580, 810728
M2, A21, A23 = 4294944443, 527612, 1370589
NORM = 1.0 / (M1 + 1)

_LOG2_SUBSTREAM = 76
_LOG2_STREAM = 127
_MODULI = np.array([M1, M2], dtype=np.uint64).reshape(2, 1, 1)
_ONE_STEP = np.array(
    [
        [[0, 1, 0], [0, 0, 1], [M1 - A13, A12, 0]],
        [[0, 1, 0], [0, 0, 1], [M2 - A23, 0, A21]],
    ],
    dtype=np.uint64,
)


@dataclass(frozen=True)
class Stream:
    """Stream ``number`` of the generator that starts at the six words ``seed``."""

    seed: tuple[int, ...]
    number: int

    def substreams(self, start: int, stop: int) -> np.ndarray:
        """Return the first states of a range of substreams, as six rows of words."""
        first = self._state_after(start << _LOG2_SUBSTREAM)
        return _evenly_spaced(first, stop - start, _LOG2_SUBSTREAM).reshape(6, -1)

    def uniforms(self, count: int) -> np.ndarray:
        """Return the stream's first ``count`` draws, each in (0, 1)."""
        states = _evenly_spaced(self._state_after(1), count, 0).astype(np.int64)
        difference = states[0, 2] - states[1, 2]
        return np.where(difference > 0, difference, difference + M1) * NORM

    def permutation(self, n: int) -> np.ndarray:
        """Return the numbers below ``n`` in random order."""
        return np.argsort(self.uniforms(n), kind="stable")

    def word(self) -> np.uint64:
        """Return 64 bits of the stream's first state, to seed a hash with."""
        first, second = self._state_after(1)[:, 2, 0]
        return first << np.uint64(32) | second

    def _state_after(self, steps: int) -> np.ndarray:
        steps += self.number << _LOG2_STREAM
        state = np.array(self.seed, dtype=np.uint64).reshape(2, 3, 1)
        for bit in range(steps.bit_length()):
            if steps >> bit & 1:
                state = _multiply(_jump(bit), state)
        return state


def _evenly_spaced(first: np.ndarray, count: int, log2_spacing: int) -> np.ndarray:
    """Return ``count`` states from ``first`` on, doubling their number each round."""
    states = first
    while (known := states.shape[2]) < count:
        jump = _jump(log2_spacing + known.bit_length() - 1)
        states = np.dstack([states, _multiply(jump, states[..., : count - known])])
    return states


@cache
def _jump(log2_steps: int) -> np.ndarray:
    if log2_steps == 0:
        return _ONE_STEP
    half = _jump(log2_steps - 1)
    return _multiply(half, half)


def _multiply(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    # One product fits in 64 bits but a sum of three does not, so reduce each first.
    products = left[..., None] * right[:, None] % _MODULI[..., None]
    return products.sum(axis=2) % _MODULI
