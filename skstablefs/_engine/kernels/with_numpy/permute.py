"""Random orders, and the moves of chains."""

from collections.abc import Iterator

import numpy as np

from ...mrg32k3a import A12, A13, A21, A23, M1, M2, NORM
from ...splitmix import HALF, below
from ..roster import unsigned_dtype

_DRAWS_PER_CHUNK = 2**15


def shuffle(
    states: np.ndarray, items: np.ndarray, ends: np.ndarray, by_lane: bool
) -> np.ndarray:
    lanes, size = states.shape[1], len(ends)
    table = np.repeat(items, lanes)
    rows = table.reshape(-1, lanes)
    start = 0
    for draws in _uniforms(states, size):
        steps = np.arange(start, start + len(draws))[:, None]
        draws *= ends[steps] - steps
        picks = draws.astype(np.intp)
        picks += steps
        picks *= lanes
        picks += np.arange(lanes)
        for row, pick in zip(rows[start:], picks, strict=False):
            picked = table.take(pick)
            table[pick] = row.copy()
            row[:] = picked
        start += len(draws)
    return np.ascontiguousarray(rows[:size].T) if by_lane else rows[:size]


def _uniforms(states: np.ndarray, count: int) -> Iterator[np.ndarray]:
    """Yield each lane's next ``count`` draws, a few rows at a time."""
    lanes = states.shape[1]
    chunk = max(_DRAWS_PER_CHUNK // lanes, 1)
    x, y = np.empty((2, 3 + chunk, lanes))
    x[:3], y[:3] = states[:3], states[3:]
    for start in range(0, count, chunk):
        size = min(chunk, count - start)
        # x skips its newest word, so it can take two steps at once.
        for i in range(0, size, 2):
            j = min(i + 2, size)
            _reduce(A12 * x[i + 1 : j + 1] - A13 * x[i:j], M1, out=x[i + 3 : j + 3])
        for i in range(size):
            _reduce(A21 * y[i + 2] - A23 * y[i], M2, out=y[i + 3])
        draws = x[3 : 3 + size] - y[3 : 3 + size]
        draws += (draws <= 0) * float(M1)
        draws *= NORM
        yield draws
        x[:3], y[:3] = x[size : size + 3], y[size : size + 3]


def _reduce(value: np.ndarray, modulus: float, out: np.ndarray) -> None:
    # Exact for these moduli and products below 2**53, and far faster than np.mod.
    np.divide(value, modulus, out=out)
    np.floor(out, out=out)
    out *= modulus
    np.subtract(value, out, out=out)


def place_at_random(
    orders: np.ndarray, words: np.ndarray, rows: np.ndarray, n: int
) -> np.ndarray:
    slots = below(words, np.uint64(orders.shape[1])).view(np.int64)
    picks = below(words << HALF, np.uint64(len(rows))).view(np.int64)
    return place_rows(orders, slots, rows[picks], n)


def place_rows(
    orders: np.ndarray, slots: np.ndarray, rows: np.ndarray, n: int
) -> np.ndarray:
    lanes, width = orders.shape
    lane = np.arange(lanes)
    # One more slot stands for the whole floor.
    moved = np.column_stack([orders, orders[:, 0]])
    slot_of = np.full((lanes, n), width, unsigned_dtype(width + 1))
    slot_of[lane[:, None], orders] = np.arange(width)
    for slot, row in zip(slots.T, rows.T, strict=True):
        ousted, vacated = moved[lane, slot], slot_of[lane, row]
        moved[lane, vacated], slot_of[lane, ousted] = ousted, vacated
        moved[lane, slot], slot_of[lane, row] = row, slot
    return moved[:, :-1].copy()
