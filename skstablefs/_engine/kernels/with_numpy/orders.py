"""Sort columns, and order their ties."""

import numpy as np

from ...splitmix import HALF, below, word_at
from ..roster import Roster


def argsort_down(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    width = values.shape[1]
    # The bits of the magnitude, negated for a positive value. -0.0 becomes 0.
    packets = values.view(np.int64)
    signs = ~packets >> 63
    packets &= np.iinfo(np.int64).max
    low_bits = (1 << width.bit_length()) - 1
    packets &= ~low_bits
    packets ^= signs
    packets -= signs
    # Value and position in one integer sort much faster than a stable argsort.
    packets |= np.arange(width)
    packets.sort(axis=1)
    order = packets & low_bits
    packets -= order
    falls = np.ones((len(packets), width + 1), bool)
    np.not_equal(packets[:, 1:], packets[:, :-1], out=falls[:, 1:-1])
    return order, falls


def look_up_rows(
    positions: np.ndarray, rows: np.ndarray, starts: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    is_listed = np.arange(positions.shape[1]) < counts[:, None]
    orders = np.zeros(positions.shape, rows.dtype)
    orders[is_listed] = rows[(positions + starts[:, None])[is_listed]]
    return orders


def stack_strata(
    orders: np.ndarray,
    falls: np.ndarray,
    strata: np.ndarray,
    ends: np.ndarray,
    slots: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    owners = strata.astype(orders.dtype)[orders]  # narrow codes get a radix sort
    regroup = np.argsort(owners, axis=1, kind="stable")
    ties = np.take_along_axis(falls.cumsum(axis=1, dtype=np.uint32), regroup, axis=1)
    new_falls = np.ones_like(falls)
    new_falls[:, 1:-1] = ties[:, 1:] != ties[:, :-1]
    new_falls[:, ends] = True
    is_above = ties != np.repeat(ties[:, ends - 1], np.diff(ends, prepend=0), axis=1)
    stacks = np.take_along_axis(orders, regroup, axis=1)
    return stacks, new_falls, (is_above * (slots + 1)).max(axis=1)


def shuffle_ties(orders: np.ndarray, falls: np.ndarray, seed: np.uint64) -> np.ndarray:
    firsts = _first_of_tie(falls)
    seeds = word_at(seed, firsts.astype(np.uint64) << HALF | orders).sum(axis=1)
    lane, slot = np.nonzero(~falls[:, :-1])
    first = firsts[lane, slot]
    step = slot - first
    words = word_at(seeds[lane], slot.astype(np.uint64))
    other = first + below(words, (step + 1).astype(np.uint64)).astype(np.intp)
    # All ties take their first step of Fisher–Yates together, then their second, …
    by_step = np.argsort(step)
    ends = np.bincount(step).cumsum()
    a, b = ((lane * orders.shape[1] + each)[by_step] for each in (slot, other))
    flat = orders.reshape(-1)
    for own in map(slice, ends[:-1], ends[1:]):
        flat[a[own]], flat[b[own]] = flat[b[own]], flat[a[own]]
    return seeds


def reverse_ties(orders: np.ndarray, falls: np.ndarray) -> np.ndarray:
    after = np.arange(orders.shape[1]) - _first_of_tie(falls[:, ::-1])
    return np.take_along_axis(orders, _first_of_tie(falls) + after[:, ::-1], axis=1)


def midrank_sums(
    orders: np.ndarray,
    falls: np.ndarray,
    n_above: np.ndarray,
    unit_of_row: np.ndarray,
    n_units: int,
) -> np.ndarray:
    lanes, slots, heights = len(orders), np.arange(orders.shape[1]), n_above[:, None]
    lifts = ((len(unit_of_row) - 1 + heights) / 2 - slots) * (slots < heights)
    offsets = n_units * np.arange(lanes)[:, None]
    # A tie's two opposite orders average to its mid-rank.
    first, second = (
        np.bincount(
            (unit_of_row[each] + offsets).ravel(), lifts.ravel(), lanes * n_units
        )
        for each in (orders, reverse_ties(orders, falls))
    )
    return (first + second).reshape(lanes, -1) / 2


def _first_of_tie(falls: np.ndarray) -> np.ndarray:
    return np.maximum.accumulate(falls[:, :-1] * np.arange(falls.shape[1] - 1), axis=1)


def draw_from_floor(
    orders: np.ndarray, heights: np.ndarray, seeds: np.ndarray, n: int
) -> None:
    width = orders.shape[1]
    for lane in np.flatnonzero(heights < width):
        order, height = orders[lane], heights[lane]
        held, tried = order[:height], width
        while len(held) < width:
            count = 2 * (width - len(held)) * n // (n - width)
            words = word_at(seeds[lane], np.arange(tried, tried + count, dtype="u8"))
            held = np.append(held, below(words, np.uint64(n)))
            held = held[np.sort(np.unique(held, return_index=True)[1])]
            tried += count
        order[height:] = held[height:width]


def invert(roster: Roster, orders: np.ndarray) -> np.ndarray:
    lanes, width = orders.shape
    ranks = np.empty((lanes, roster.n), orders.dtype)
    ranks[np.arange(lanes)[:, None], orders] = np.arange(width, dtype=ranks.dtype)[::-1]
    return ranks.T[roster.rows]
