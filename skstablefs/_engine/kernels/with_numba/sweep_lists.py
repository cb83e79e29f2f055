"""The sweep for any design: each row updates the tallies of its own subsamples.

What the tallies leave of a subsample is its share of the floor. An *entry* is a row's
label and one of its subsamples, in one word. Indices are unsigned, as Numba would test
a signed one for wrapping around.
"""

import numpy as np

from .compile import compiled, inlined
from .lanes import ROUNDER, ROUNDER_BITS

RUN = 6
_QUEUED = np.uint64(1024)


@inlined
def _rounded(value: float) -> np.int64:
    """As ``int(np.rint(value))``, which only AVX-512 could vectorise."""
    return np.float64(value + ROUNDER).view(np.int64) - ROUNDER_BITS


@compiled
def _enqueue(
    order: np.ndarray, slot: int, stop: int, layout: tuple, queue: np.ndarray
) -> tuple[int, np.ndarray]:
    """Copy the entries of some rows from ``slot`` on. Return the next slot, and those.

    Whole runs are copied, past a row's last entry: a branch on its length would be
    mispredicted at most rows, and cost more than all the rest.
    """
    starts, entries, _ = layout
    filled = np.uint64(0)
    while slot < stop and filled < _QUEUED:
        row = order[np.uint64(slot)]
        first, size = starts[row], starts[row + np.uint64(1)] - starts[row]
        copied = np.uint64(0)
        while True:
            for i in range(RUN):
                offset = copied + np.uint64(i)
                queue[filled + offset] = entries[first + offset]
            copied += np.uint64(RUN)
            if copied >= size:
                break
        slot, filled = slot + 1, filled + size
    return slot, queue[:filled]


@inlined
def _unpack(entry: np.uint64) -> tuple[np.uint64, np.uint64]:
    return entry >> np.uint64(32), entry & np.uint64(2**32 - 1)


@compiled
def sweep_jumps(
    orders: np.ndarray,
    heights: np.ndarray,
    layout: tuple,
    class_counts: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    (n_classes, count), small = class_counts.shape, class_counts.dtype.type
    totals = np.empty(heights.shape, np.int64)
    inside = np.empty_like(class_counts)
    runs, lowest = np.empty_like(inside[0]), np.empty_like(inside[0])
    size, alike = np.empty_like(runs), np.empty_like(runs)
    queue = np.empty(int(_QUEUED) + count + RUN, np.uint64)
    for lane in range(len(orders)):
        for c in range(n_classes):
            for j in range(count):
                inside[c, j] = class_counts[c, j]
        for j in range(count):
            runs[j], lowest[j] = 0, -1
        done = 0
        for step in range(len(heights)):
            stop = heights[step, lane]
            while done < stop:
                done, entries = _enqueue(orders[lane], done, stop, layout, queue)
                for entry in entries:
                    label, own = _unpack(entry)
                    runs[own] += lowest[own] != small(label)
                    lowest[own] = label
                    inside[label, own] -= 1

            for j in range(count):
                size[j], alike[j] = 0, 0
            for c in range(n_classes):
                for j in range(count):
                    size[j] += inside[c, j]
                    alike[j] += inside[c, j] * (inside[c, j] + (lowest[j] == small(c)))
            # Unlike pairs in the floor and between it and the next row, over its size.
            total = 0
            for j in range(count):
                divisor = small(size[j] + (size[j] == 0))
                jumps = (runs[j] - 1) * divisor + size[j] * (size[j] + 1) - alike[j]
                total += _rounded(small(jumps) * weights[j] / divisor)
            totals[step, lane] = total
    return totals


@compiled
def sweep_ranks(
    orders: np.ndarray,
    heights: np.ndarray,
    layout: tuple,
    class_counts: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    m = layout[2]
    (n_classes, count), small = class_counts.shape, class_counts.dtype.type
    totals = np.empty((len(heights), len(weights), len(orders)), np.int64)
    counts, depths = np.empty_like(class_counts), np.empty_like(class_counts)
    above = np.empty_like(counts[0])
    queue = np.empty(int(_QUEUED) + count + RUN, np.uint64)
    for lane in range(len(orders)):
        counts.fill(0)
        depths.fill(0)
        above.fill(0)
        done = 0
        for step in range(len(heights)):
            stop = heights[step, lane]
            while done < stop:
                done, entries = _enqueue(orders[lane], done, stop, layout, queue)
                for entry in entries:
                    label, own = _unpack(entry)
                    depth = above[own]
                    above[own] = depth + 1
                    depths[label, own] += depth
                    counts[label, own] += 1

            for scored in range(len(weights)):
                c, total = n_classes - len(weights) + scored, 0
                for j in range(count):
                    inside = class_counts[c, j] - counts[c, j]
                    net = counts[c, j] * (m - 1) - 2 * depths[c, j] - inside * above[j]
                    total += _rounded(small(net) * weights[scored, j])
                totals[step, scored, lane] = total
    return totals
