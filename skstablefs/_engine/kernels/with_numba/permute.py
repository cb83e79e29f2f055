"""Random orders, and the moves of chains."""

import numpy as np

from ... import splitmix
from ...mrg32k3a import A12, A13, A21, A23, M1, M2, NORM
from .compile import compiled, inlined
from .lanes import aligned

# A shuffle jumps about in its table, which had better stay in cache.
_TABLE_BYTES = 2**22
_TABLE_LANES = 64

_below = inlined(splitmix.below)


def shuffle(
    states: np.ndarray, items: np.ndarray, ends: np.ndarray, by_lane: bool
) -> np.ndarray:
    fits = _TABLE_LANES * items.nbytes <= _TABLE_BYTES
    width = _TABLE_LANES if fits else _TABLE_LANES // 2
    shape = len(ends), states.shape[1]
    drawn = aligned(shape[::-1] if by_lane else shape, items.dtype)
    for start in range(0, states.shape[1], width):
        own = slice(start, start + width)
        state = np.array(states[:, own], dtype=np.float64, order="C")
        table = aligned((len(items), state.shape[1]), items.dtype)
        _shuffle(state, table, items, ends)
        if by_lane:
            _transpose(table, drawn[own])
        else:
            drawn[:, own] = table[: len(ends)]
    return drawn


@compiled
def _transpose(table: np.ndarray, drawn: np.ndarray) -> None:
    """Copy a square at a time, which stays in cache."""
    for start in range(0, drawn.shape[1], _TABLE_LANES):
        for lane in range(len(drawn)):
            own, square = drawn[lane, start : start + _TABLE_LANES], table[start:]
            for step in range(len(own)):
                own[step] = square[step, lane]


@compiled
def _shuffle(
    state: np.ndarray, table: np.ndarray, items: np.ndarray, ends: np.ndarray
) -> None:
    n, lanes = table.shape
    for i in range(n):
        item = items[i]
        for lane in range(lanes):
            table[i, lane] = item
    picks = np.empty(lanes, np.uint32)
    for i, end in enumerate(ends):
        # The three words of each recurrence form a ring; the new one ousts the oldest.
        oldest, middle, newest = i % 3, (i + 1) % 3, (i + 2) % 3
        for lane in range(lanes):
            x = A12 * state[middle, lane] - A13 * state[oldest, lane]
            state[oldest, lane] = x - np.floor(x / M1) * M1
        for lane in range(lanes):
            y = A21 * state[3 + newest, lane] - A23 * state[3 + oldest, lane]
            state[3 + oldest, lane] = y - np.floor(y / M2) * M2
        for lane in range(lanes):
            z = state[oldest, lane] - state[3 + oldest, lane]
            uniform = (z if z > 0 else z + M1) * NORM
            picks[lane] = i + np.int32(uniform * (end - i))
        for lane in range(lanes):
            j = picks[lane]
            table[i, lane], table[j, lane] = table[j, lane], table[i, lane]


@compiled
def place_rows(
    orders: np.ndarray, slots: np.ndarray, rows: np.ndarray, n: int
) -> np.ndarray:
    moved, slot_of = np.empty_like(orders), np.zeros(n, orders.dtype)
    for lane, order in enumerate(moved):
        _copy_and_index(orders[lane], order, slot_of)
        for move in range(slots.shape[1]):
            slot, row = np.uint64(slots[lane, move]), np.uint64(rows[lane, move])
            _place(order, slot_of, slot, row)
    return moved


@compiled
def place_at_random(
    orders: np.ndarray, words: np.ndarray, rows: np.ndarray, n: int
) -> np.ndarray:
    moved, slot_of = np.empty_like(orders), np.zeros(n, orders.dtype)
    width, count = np.uint64(orders.shape[1]), np.uint64(len(rows))
    for lane, order in enumerate(moved):
        _copy_and_index(orders[lane], order, slot_of)
        for word in words[lane]:
            row = _below(word << splitmix.HALF, count)
            row = row if len(rows) == n else np.uint64(rows[row])
            _place(order, slot_of, _below(word, width), row)
    return moved


@inlined
def _copy_and_index(source: np.ndarray, order: np.ndarray, slot_of: np.ndarray) -> None:
    """Earlier lanes leave stale entries, which the order itself then contradicts."""
    for slot in range(np.uint64(len(order))):
        order[slot] = source[slot]
    for slot in range(np.uint64(len(order))):
        slot_of[source[slot]] = slot


@inlined
def _place(
    order: np.ndarray, slot_of: np.ndarray, slot: np.uint64, row: np.uint64
) -> None:
    ousted, listed = order[slot], slot_of[row]
    # A row from the floor vacates no slot. A branch on that is mispredicted.
    vacated = slot + np.uint64(order[listed] == row) * (listed - slot)
    order[vacated], slot_of[ousted] = ousted, vacated
    order[slot], slot_of[row] = row, slot
