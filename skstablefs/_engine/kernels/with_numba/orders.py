"""Regroup sorted columns, and order their ties."""

import numpy as np

from ... import splitmix
from ..roster import Roster
from .compile import compiled, inlined
from .lanes import aligned

_word_at, _below = inlined(splitmix.word_at), inlined(splitmix.below)


@compiled
def look_up_rows(
    positions: np.ndarray, rows: np.ndarray, starts: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    orders = np.zeros(positions.shape, rows.dtype)
    for lane, order in enumerate(orders):
        own, listed = positions[lane], rows[starts[lane] :]
        for slot in range(np.uint64(counts[lane])):
            order[slot] = listed[own[slot]]
    return orders


@compiled
def stack_strata(
    orders: np.ndarray,
    falls: np.ndarray,
    strata: np.ndarray,
    ends: np.ndarray,
    slots: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    stacks, new_falls = np.empty_like(orders), np.ones_like(falls)
    n_above = np.zeros(len(orders), np.int64)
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
                n_above[lane] = max(n_above[lane], slots[lowest - 1] + 1)
    return stacks, new_falls, n_above


@compiled
def shuffle_ties(orders: np.ndarray, falls: np.ndarray, seed: np.uint64) -> np.ndarray:
    seeds, width = np.empty(len(orders), np.uint64), np.uint64(orders.shape[1])
    others = np.empty(width, np.uint32)
    # The two loops that hash stand alone, so that they run in vectors.
    for lane, order in enumerate(orders):
        own = first = np.uint64(0)
        for slot in range(width):
            first = np.uint64(slot) if falls[lane, slot] else first
            others[slot] = first
        for slot in range(width):
            own += _word_at(
                seed, np.uint64(others[slot]) << splitmix.HALF | order[slot]
            )
        for slot in range(width):
            others[slot] += _below(
                _word_at(own, slot), slot - others[slot] + np.uint64(1)
            )
        for slot in range(width):
            other = others[slot]
            order[slot], order[other] = order[other], order[slot]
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


def invert(roster: Roster, orders: np.ndarray) -> np.ndarray:
    ranks = aligned((len(roster.rows) + 1, len(orders)), orders.dtype)
    _invert(orders, roster.places, ranks)
    return ranks[:-1]


@compiled
def _invert(orders: np.ndarray, places: np.ndarray, ranks: np.ndarray) -> None:
    width = orders.shape[1]
    for lane, order in enumerate(orders):
        for slot in range(width):
            ranks[places[order[slot]], lane] = width - 1 - slot
