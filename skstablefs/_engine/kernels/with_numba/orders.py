"""Sort columns, and order their ties."""

import numpy as np

from ... import splitmix
from .. import with_numpy
from ..design import Design
from .compile import compiled, inlined
from .lanes import aligned

_SHORTEST_RADIX_SORT = 600
_DIGIT_BITS = 9
_SIGN_BIT = -(2**63)

_word_at, _below = inlined(splitmix.word_at), inlined(splitmix.below)


def argsort_down(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if values.shape[1] < _SHORTEST_RADIX_SORT:
        return with_numpy.argsort_down(values)
    return _radix_sort(values.view(np.int64), (1 << values.shape[1].bit_length()) - 1)


@compiled
def _radix_sort(bits: np.ndarray, low_bits: int) -> tuple[np.ndarray, np.ndarray]:
    """Sort by each digit that varies, from the lowest."""
    n = bits.shape[1]
    order, falls = np.empty_like(bits), np.ones((len(bits), n + 1), np.bool_)
    source, target = np.empty_like(bits[0]), np.empty_like(bits[0])
    places = np.empty(1 << _DIGIT_BITS, np.uint32)
    for row in range(len(bits)):
        least, varying = -_SIGN_BIT - 1, 0
        for i in range(n):
            # These keys sort as the negated double does, and -0.0 is 0.
            size = bits[row, i] & ~_SIGN_BIT & ~low_bits
            source[i] = size if bits[row, i] < 0 else -size
            least = min(least, source[i])
        for i in range(n):
            varying |= source[i] - least
            source[i] += i - least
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
            falls[row, i + 1] = (source[i] ^ source[i + 1]) & ~low_bits != 0
    return order, falls


@inlined
def _digit(value: int, shift: int) -> np.uint64:
    return np.uint64(value) >> np.uint64(shift) & np.uint64(2**_DIGIT_BITS - 1)


@compiled
def stack_strata(
    orders: np.ndarray,
    falls: np.ndarray,
    strata: np.ndarray,
    ends: np.ndarray,
    slots: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    stacks, new_falls = np.empty_like(orders), np.ones_like(falls)
    deepest = np.zeros(len(orders), np.int64)
    starts = np.zeros(len(ends), np.uint32)
    starts[1:] = ends[:-1]
    for lane, order in enumerate(orders):
        free, last_tie = starts.copy(), np.zeros_like(starts)
        tie = 0
        for slot, row in enumerate(order):
            tie += falls[lane, slot]
            stratum = np.uint64(strata[row])
            place = free[stratum]
            stacks[lane, place], new_falls[lane, place] = row, tie != last_tie[stratum]
            free[stratum], last_tie[stratum] = place + 1, tie
        for start, end in zip(starts, ends):  # noqa: B905 (Numba has no `strict`)
            lowest = end - 1
            while not new_falls[lane, lowest]:
                lowest -= 1
            if lowest > start:
                deepest[lane] = max(deepest[lane], slots[lowest - 1] + 1)
    return stacks, new_falls, deepest


@compiled
def shuffle_ties(orders: np.ndarray, falls: np.ndarray, seed: np.uint64) -> np.ndarray:
    seeds = np.empty(len(orders), np.uint64)
    for lane, order in enumerate(orders):
        own = first = np.uint64(0)
        for slot in range(len(order)):
            at = np.uint64(slot)
            first = at if falls[lane, at] else first
            own += _word_at(seed, first << splitmix.HALF | order[at])
        for slot in range(len(order)):
            at = np.uint64(slot)
            if falls[lane, at]:
                first = at
            else:
                other = first + _below(_word_at(own, at), at - first + np.uint64(1))
                order[at], order[other] = order[other], order[at]
        seeds[lane] = own
    return seeds


@compiled
def reverse_ties(orders: np.ndarray, falls: np.ndarray) -> np.ndarray:
    mirrored = np.empty_like(orders)
    for lane, order in enumerate(orders):
        first = 0
        for last in range(len(order)):
            if falls[lane, last + 1]:
                for slot in range(first, last + 1):
                    mirrored[lane, np.uint64(slot)] = order[
                        np.uint64(first + last - slot)
                    ]
                first = last + 1
    return mirrored


@compiled
def midrank_sums(
    orders: np.ndarray,
    falls: np.ndarray,
    n_above: np.ndarray,
    unit_of_row: np.ndarray,
    n_units: int,
) -> np.ndarray:
    sums = np.zeros((len(orders), n_units))
    for lane, order in enumerate(orders):
        top, first = len(unit_of_row) - 1 + n_above[lane], 0
        for last in range(n_above[lane]):
            if falls[lane, last + 1]:
                for slot in range(first, last + 1):
                    unit = np.uint64(unit_of_row[order[np.uint64(slot)]])
                    sums[lane, unit] += (top - first - last) / 2
                first = last + 1
    return sums


@compiled
def draw_from_floor(
    orders: np.ndarray, heights: np.ndarray, seeds: np.ndarray, n: int
) -> None:
    holder = np.full(n, -1, np.int32)
    for lane, order in enumerate(orders):
        filled, tried = heights[lane], len(order)
        for row in order[:filled]:
            holder[row] = lane
        while filled < len(order):
            row = _below(_word_at(seeds[lane], np.uint64(tried)), np.uint64(n))
            tried += 1
            if holder[row] != lane:
                order[filled], holder[row] = row, lane
                filled += 1


def invert(design: Design, orders: np.ndarray) -> np.ndarray:
    ranks = aligned((len(design.rows) + 1, len(orders)), orders.dtype)
    _invert(orders, design.places, ranks)
    return ranks[:-1]


@compiled
def _invert(orders: np.ndarray, places: np.ndarray, ranks: np.ndarray) -> None:
    width = orders.shape[1]
    for lane, order in enumerate(orders):
        for slot in range(width):
            ranks[places[order[slot]], lane] = width - 1 - slot
