"""The kernels compiled by Numba. ``Kernels`` says what each one returns.

They work on a tile of ``WIDTH`` lanes at a time.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np

from ...mrg32k3a import A12, A13, A21, A23, M1, M2, NORM
from .. import with_numpy
from ..design import Design, unsigned_dtype
from ..network import sorting_network
from .compile import compiled
from .lanes import WIDTH, any_lane, like, load, store, where
from .sort import sort_subsample

BEST_CELLS = 2**19
_CACHE_LINE = 64
# A shuffle jumps about in its table, which had better stay in cache.
_TABLE_BYTES = 2**22
_TABLE_LANES = 64
_SHORTEST_RADIX_SORT = 1000
_DIGIT_BITS = 9
_SIGN_BIT = -(2**63)


def shuffle(states: np.ndarray, n: int, size: int) -> np.ndarray:
    dtype = unsigned_dtype(n)
    fits = n * _TABLE_LANES * dtype.itemsize <= _TABLE_BYTES
    width = _TABLE_LANES if fits else _TABLE_LANES // 2
    drawn = []
    for start in range(0, states.shape[1], width):
        state = np.array(states[:, start : start + width], dtype=np.float64, order="C")
        table = _aligned((n, state.shape[1]), dtype)
        _shuffle(state, table, size)
        drawn.append(table[:size] if size == n else table[:size].copy())
    return drawn[0] if len(drawn) == 1 else np.hstack(drawn)


@compiled
def _shuffle(state: np.ndarray, table: np.ndarray, size: int) -> None:
    n, lanes = table.shape
    for i in range(n):
        for lane in range(lanes):
            table[i, lane] = i
    picks = np.empty(lanes, np.uint32)
    for i in range(size):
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
            picks[lane] = i + np.int32(uniform * (n - i))
        for lane in range(lanes):
            j = picks[lane]
            table[i, lane], table[j, lane] = table[j, lane], table[i, lane]


def argsort_rows(
    values: np.ndarray, tie_order: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    if len(tie_order) < _SHORTEST_RADIX_SORT:
        return with_numpy.argsort_rows(values, tie_order)
    low_bits = (1 << len(tie_order).bit_length()) - 1
    return _radix_sort(values.view(np.int64), tie_order, low_bits)


@compiled
def _radix_sort(
    bits: np.ndarray, tie_order: np.ndarray, low_bits: int
) -> tuple[np.ndarray, np.ndarray]:
    """Sort by the tie order, and then by each digit that varies, from the lowest."""
    n = len(tie_order)
    order, rises = np.empty_like(bits), np.ones((len(bits), n + 1), np.bool_)
    source, target = np.empty_like(bits[0]), np.empty_like(bits[0])
    places = np.empty(1 << _DIGIT_BITS, np.uint32)
    for row in range(len(bits)):
        varying = 0
        for i in range(n):
            value = bits[row, i]
            # These digits sort as the double does, and are the same for -0.0 and 0.
            key = (value if value >= 0 else -(value ^ _SIGN_BIT)) ^ _SIGN_BIT
            target[i] = key & ~low_bits | tie_order[i]
        for value in target:
            source[np.uint64(value & low_bits)] = value
            varying |= (value ^ target[0]) & ~low_bits
        shift = 0
        while shift < 64:
            if not varying >> shift & 1:
                shift += 1
                continue
            places[:] = 0
            for value in source:
                places[_digit(value, shift)] += 1
            total = 0
            for digit in range(len(places)):
                places[digit], total = total, total + places[digit]
            for value in source:
                place = places[_digit(value, shift)]
                target[place], places[_digit(value, shift)] = value, place + 1
            source, target, shift = target, source, shift + _DIGIT_BITS
        for i in range(n):
            order[row, i] = source[i] & low_bits
        for i in range(n - 1):
            rises[row, i + 1] = (source[i] ^ source[i + 1]) & ~low_bits != 0
    return order, rises


@numba.njit(inline="always")
def _digit(value: int, shift: int) -> np.uint64:
    return np.uint64(value) >> np.uint64(shift) & np.uint64(2**_DIGIT_BITS - 1)


def _by_tile(
    kernel: Callable,
    design: Design,
    ranks: np.ndarray,
    floor_sizes: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    key, span = design.key_dtype, design.label_span
    floors = (floor_sizes * span).astype(key)
    labels, m = design.labels.astype(key), design.subsamples.shape[1]
    quads = _aligned((m + -m % 4, WIDTH), key)
    layout = (design.subsamples, labels, span, sorting_network(len(quads) // 4), quads)
    ordered = quads[:m]  # where each sort leaves its keys
    counts = design.class_counts.astype(design.counter_dtype)
    totals = []
    for start in range(0, ranks.shape[1], WIDTH):
        tile, own_floors = _tile(ranks, start), _tile(floors, start)
        totals.append(kernel(tile, layout, ordered, own_floors, counts, weights))
    return np.concatenate(totals, axis=-1)[..., : ranks.shape[1]]


@compiled
def _jump_sums(
    ranks: np.ndarray,
    layout: tuple,
    ordered: np.ndarray,
    floors: np.ndarray,
    class_counts: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    m, zero = len(ordered), like(class_counts, 0)
    totals = np.zeros(floors.shape)
    for j in range(len(weights)):
        mask = sort_subsample(ranks, layout, j)
        for f in range(len(floors)):
            floor, jumps = load(floors, f), zero
            if not any_lane(floor != 0):
                for i in range(1, m):
                    jumps += (load(ordered, i) ^ load(ordered, i - 1)) & mask != 0
                store(totals, f, load(totals, f) + like(totals, jumps) * weights[j])
                continue

            # Walk down from the top, until every lane has reached its block.
            start, size, lowest = m, zero + m, load(ordered, m - 1) & mask
            while start > 0 and any_lane(load(ordered, start - 1) >= floor):
                start -= 1
                key = load(ordered, start)
                label = where(key >= floor, key & mask, lowest)
                jumps += label != lowest
                size -= key >= floor
                lowest = label
            # Unlike pairs in the block, and between it and the lowest key above it.
            has_next = size != m
            pairs, rest = size * (size + has_next), size
            for c in range(class_counts.shape[1] - 1, -1, -1):
                inside = rest
                if c > 0:
                    above = _count_above(ordered, start, floor, mask, c, zero)
                    inside = zero + class_counts[j, c] - above
                pairs -= inside * (inside + (has_next & (lowest == c)))
                rest -= inside
            mean_jumps = like(totals, pairs) / (size + (size == 0)) + jumps
            store(totals, f, load(totals, f) + mean_jumps * weights[j])
    return totals


@compiled
def _rank_sums(
    ranks: np.ndarray,
    layout: tuple,
    ordered: np.ndarray,
    floors: np.ndarray,
    class_counts: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    m, n_scored, zero = len(ordered), weights.shape[1], like(class_counts, 0)
    totals = np.zeros((len(floors), n_scored, WIDTH))
    for j in range(len(weights)):
        mask = sort_subsample(ranks, layout, j)
        for row in range(len(floors) * n_scored):
            floor, c = load(floors, row // n_scored), row % n_scored
            label = class_counts.shape[1] - n_scored + c
            net, n_above, inside = zero, zero, zero + class_counts[j, label]
            if not any_lane(floor != 0):
                for i in range(m):
                    counted = load(ordered, i) & mask == label
                    net = where(counted, net + (2 * i - m + 1), net)
            else:
                for i in range(m - 1, -1, -1):
                    key = load(ordered, i)
                    if not any_lane(key >= floor):
                        break
                    counted = (key >= floor) & (key & mask == label)
                    net = where(counted, net + (2 * i - m + 1), net)
                    inside -= counted
                    n_above += key >= floor
            net -= inside * n_above
            store(totals, row, load(totals, row) + like(totals, net) * weights[j, c])
    return totals


jump_sums = partial(_by_tile, _jump_sums)
rank_sums = partial(_by_tile, _rank_sums)


@compiled
def lagged_sums(marks: np.ndarray, lag: int, table: np.ndarray) -> np.ndarray:
    totals = np.empty(len(marks), table.dtype)
    for lane in range(len(marks)):
        earlier, later = marks[lane], marks[lane, lag:]
        total = 0
        for k in range(len(later)):
            total += table[np.uint32(later[k] - earlier[k])]
        totals[lane] = total
    return totals


@numba.njit(inline="always")
def _count_above(
    ordered: np.ndarray, start: int, floor: Any, mask: int, label: int, count: Any
) -> Any:
    """Add the keys of one class above the block to ``count``."""
    for i in range(start, len(ordered)):
        key = load(ordered, i)
        count += (key >= floor) & (key & mask == label)
    return count


def _tile(array: np.ndarray, start: int) -> np.ndarray:
    """Return ``WIDTH`` lanes from ``start`` on, contiguous and padded with zeros."""
    part = array[:, start : start + WIDTH]
    if part.shape[1] == WIDTH and part.flags.c_contiguous:
        return part
    tile = _aligned((len(part), WIDTH), part.dtype)
    tile[:, : part.shape[1]], tile[:, part.shape[1] :] = part, 0
    return tile


def _aligned(shape: tuple[int, int], dtype: np.dtype) -> np.ndarray:
    """Return an empty array on a cache line's edge, so no vector straddles two."""
    size = shape[0] * shape[1] * dtype.itemsize
    memory = np.empty(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)
