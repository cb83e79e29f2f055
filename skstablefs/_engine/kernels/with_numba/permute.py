"""Random orders, and the moves of chains."""

import numpy as np

from ...mrg32k3a import A12, A13, A21, A23, M1, M2, NORM
from .compile import compiled
from .lanes import aligned

# A shuffle jumps about in its table, which had better stay in cache.
_TABLE_BYTES = 2**22
_TABLE_LANES = 64


def shuffle(states: np.ndarray, items: np.ndarray, ends: np.ndarray) -> np.ndarray:
    fits = _TABLE_LANES * items.nbytes <= _TABLE_BYTES
    width = _TABLE_LANES if fits else _TABLE_LANES // 2
    drawn = []
    for start in range(0, states.shape[1], width):
        state = np.array(states[:, start : start + width], dtype=np.float64, order="C")
        table = aligned((len(items), state.shape[1]), items.dtype)
        _shuffle(state, table, items, ends)
        drawn.append(table if len(ends) == len(items) else table[: len(ends)].copy())
    return drawn[0] if len(drawn) == 1 else np.hstack(drawn)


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
    moved, width = orders.copy(), orders.shape[1]
    # Earlier lanes leave stale entries, which the order itself then contradicts.
    slot_of = np.zeros(n, orders.dtype)
    for lane, order in enumerate(moved):
        for slot in range(np.uint64(width)):
            slot_of[order[slot]] = slot
        for move in range(slots.shape[1]):
            place, row = np.uint64(slots[lane, move]), np.uint64(rows[lane, move])
            ousted, listed = order[place], slot_of[row]
            # A row from the floor vacates no slot. A branch on that is mispredicted.
            vacated = place + np.uint64(order[listed] == row) * (listed - place)
            order[vacated], slot_of[ousted] = ousted, vacated
            order[place], slot_of[row] = row, place
    return moved
