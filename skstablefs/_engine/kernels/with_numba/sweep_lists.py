"""The sweep for any roster: each row updates the tallies of its own subsamples.

What the tallies leave of a subsample is its share of the floor. Tallies are laid out
as (classes, span), where the span is a power of two. An *entry* is a row's label and
one of its subsamples, as a flat index into that. Indices are unsigned, as Numba would
test a signed one for wrapping around.
"""

import numpy as np

from ..roster import Roster, unsigned_dtype
from .compile import compiled, inlined
from .lanes import ROUNDER, ROUNDER_BITS, RUN, copy_run

_QUEUED = np.uint64(2048)
_RUN = np.uint64(RUN)


def plan(roster: Roster) -> tuple:
    is_small = 2 * roster.m * (roster.m + 1) < 2**31
    counts = roster.class_counts.astype(np.int32 if is_small else np.int64)
    return as_lists(roster, 1), counts


def as_lists(roster: Roster, least_span: int) -> tuple:
    """Return where each row's entries start, the entries, the span and m."""
    starts, numbers = roster.memberships
    span = max(1 << (len(roster.subsamples) - 1).bit_length(), least_span)
    entries = np.repeat(roster.labels.astype(np.int64), np.diff(starts).astype(np.intp))
    entries = np.pad(entries * span + numbers, (0, RUN))
    # The narrower these are, the more of them stay in cache.
    return (
        starts.astype(np.promote_types(unsigned_dtype(len(entries)), np.uint32)),
        entries.astype(unsigned_dtype(len(roster.class_sizes) * span)),
        np.uint64(span),
        roster.m,
    )


@inlined
def _rounded(value: float) -> np.int64:
    """As ``int(np.rint(value))``, which only AVX-512 could vectorise."""
    return np.float64(value + ROUNDER).view(np.int64) - ROUNDER_BITS


@inlined
def new_queue(lists: tuple) -> np.ndarray:
    """Return room for a queue, and for the longest list past its end."""
    _, entries, span, _ = lists
    return np.empty(_QUEUED + span + _RUN, entries.dtype)


@compiled
def enqueue(
    order: np.ndarray, slot: int, stop: int, lists: tuple, queue: np.ndarray
) -> tuple[int, np.ndarray]:
    """Copy the entries of some rows from ``slot`` on. Return the next slot, and those.

    Whole runs are copied, past a row's last entry: a branch on its length would be
    mispredicted at most rows, and cost more than all the rest.
    """
    starts, entries, _, _ = lists
    filled = np.uint64(0)
    while slot < stop and filled < _QUEUED:
        row = order[np.uint64(slot)]
        first = np.uint64(starts[row])
        size, copied = starts[row + np.uint64(1)] - first, _RUN
        copy_run(entries, first, queue, filled)
        while copied < size:
            copy_run(entries, first + copied, queue, filled + copied)
            copied += _RUN
        slot, filled = slot + 1, filled + size
    return slot, queue[:filled]


@compiled
def sweep_jumps(
    orders: np.ndarray, heights: np.ndarray, plan: tuple, weights: np.ndarray
) -> np.ndarray:
    lists, class_counts = plan
    span = lists[2]
    (n_classes, count), small = class_counts.shape, class_counts.dtype.type
    totals = np.empty(heights.shape, np.int64)
    inside = np.empty((n_classes, np.int64(span)), class_counts.dtype)
    flat_inside, own_bits = inside.ravel(), span - np.uint64(1)
    runs, lowest = np.empty_like(inside[0]), np.empty(count, np.int32)
    size, alike = np.empty_like(runs), np.empty_like(runs)
    queue = new_queue(lists)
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
                done, entries = enqueue(orders[lane], done, stop, lists, queue)
                for entry in entries:
                    own = entry & own_bits
                    runs[own] += lowest[own] != np.int32(entry)
                    lowest[own] = entry
                    flat_inside[entry] -= 1

            for j in range(count):
                size[j], alike[j] = 0, 0
            for c in range(n_classes):
                for j in range(count):
                    is_lowest = lowest[j] == np.int32(c * np.int64(span) + j)
                    size[j] += inside[c, j]
                    alike[j] += inside[c, j] * (inside[c, j] + is_lowest)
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
    orders: np.ndarray, heights: np.ndarray, plan: tuple, weights: np.ndarray
) -> np.ndarray:
    lists, class_counts = plan
    span, m = lists[2:]
    (n_classes, count), small = class_counts.shape, class_counts.dtype.type
    totals = np.empty((len(heights), len(weights), len(orders)), np.int64)
    # Above the floor: each class's rows, the pairs that they lose, and all rows.
    counts = np.empty((n_classes, np.int64(span)), class_counts.dtype)
    lost, above = np.empty_like(counts), np.empty_like(counts[0])
    flat_counts, flat_lost = counts.ravel(), lost.ravel()
    queue = new_queue(lists)
    for lane in range(len(orders)):
        counts.fill(0)
        lost.fill(0)
        above.fill(0)
        done = 0
        for step in range(len(heights)):
            stop = heights[step, lane]
            while done < stop:
                done, entries = enqueue(orders[lane], done, stop, lists, queue)
                for entry in entries:
                    own = entry & (span - np.uint64(1))
                    n_over, alike = above[own], flat_counts[entry]
                    flat_lost[entry] += n_over - alike
                    above[own], flat_counts[entry] = n_over + 1, alike + 1

            for scored in range(len(weights)):
                c, total = n_classes - len(weights) + scored, 0
                for j in range(count):
                    inside = class_counts[c, j] - counts[c, j]
                    net = counts[c, j] * (m - class_counts[c, j]) - 2 * lost[c, j]
                    net -= inside * (above[j] - counts[c, j])
                    total += _rounded(small(net) * weights[scored, j])
                totals[step, scored, lane] = total
    return totals
