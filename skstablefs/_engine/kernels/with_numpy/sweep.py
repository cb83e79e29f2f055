"""Statistics of columns with a floor, at the cost of the rows above it.

A sweep goes down those rows, and keeps tallies for each subsample. What the tallies
leave of a subsample is its share of the floor.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..roster import Roster

_CELLS_PER_CHUNK = 2**18
# Flags pay once a row is in at least this share of the subsamples.
_DENSE_SHARE = 1 / 48


@dataclass
class _Tallies:
    """Of the rows above the floor, with (lanes, ℓ) as the last two axes."""

    counts: np.ndarray  # for each class
    slot_sums: (
        np.ndarray
    )  # for each scored class: the rows above each of its own, summed
    runs: np.ndarray  # of equal labels
    lowest: np.ndarray  # the last label, or −1


def floored_jump_sums(
    roster: Roster, orders: np.ndarray, heights: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    totals = np.empty(heights.shape, np.int64)
    wide = np.promote_types(roster.counter_dtype, np.int32)
    for step, lanes, tallies in _sweep(roster, orders, heights, of_runs=True):
        inside = roster.class_counts[:, None].astype(wide) - tallies.counts
        size = inside.sum(axis=0, dtype=wide)
        divisor = np.maximum(size, 1)
        # Unlike pairs in the floor and between it and the next row, over its size.
        jumps = tallies.runs * divisor + size * size - (size == 0)
        for label, own in enumerate(inside):
            jumps -= own * (own + (tallies.lowest == label))
        totals[step, lanes] = _rounded_sum(jumps * weights / divisor)
    return totals


def floored_rank_sums(
    roster: Roster, orders: np.ndarray, heights: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    totals = np.empty((len(heights), len(weights), len(orders)), np.int64)
    scored, wide = slice(-len(weights), None), roster.counter_dtype
    for step, lanes, tallies in _sweep(roster, orders, heights, of_runs=False):
        counts = tallies.counts[scored].astype(wide)
        inside = roster.class_counts[scored, None].astype(wide) - counts
        net = counts * (roster.m - 1) - 2 * tallies.slot_sums[scored]
        net -= inside * tallies.counts.sum(axis=0, dtype=wide)
        totals[step, :, lanes] = _rounded_sum(net * weights[:, None])
    return totals


def _rounded_sum(terms: np.ndarray) -> np.ndarray:
    return np.rint(terms, out=terms).astype(np.int64).sum(axis=-1)


def _sweep(
    roster: Roster, orders: np.ndarray, heights: np.ndarray, *, of_runs: bool
) -> Iterator[tuple[int, slice, _Tallies]]:
    """Yield the tallies of some lanes at each height: runs, or else slot sums."""
    count, uses_flags = len(roster.subsamples), roster.suits_flags(_DENSE_SHARE)
    listed = 0 if uses_flags else roster.subsamples.size * orders.shape[1] // roster.n
    size = max(_CELLS_PER_CHUNK // max(count * len(roster.class_sizes), listed), 1)
    for start in range(0, len(orders), size):
        lanes = slice(start, start + size)
        tally = _by_flags if uses_flags else _by_lists
        for step, tallies in enumerate(
            tally(roster, orders[lanes], heights[:, lanes], of_runs)
        ):
            yield step, lanes, tallies


def _no_tallies(roster: Roster, lanes: int) -> _Tallies:
    shape = (len(roster.class_sizes), lanes, len(roster.subsamples))
    return _Tallies(
        counts=np.zeros(shape, roster.tally_dtype),
        slot_sums=np.zeros(shape, roster.counter_dtype),
        runs=np.zeros(shape[1:], roster.tally_dtype),
        lowest=np.full(shape[1:], -1, roster.tally_dtype),
    )


def _by_flags(
    roster: Roster, orders: np.ndarray, heights: np.ndarray, of_runs: bool
) -> Iterator[_Tallies]:
    """Take one row of each lane at a time, for all subsamples at once."""
    tallies, lane = _no_tallies(roster, len(orders)), np.arange(len(orders))
    above, done = np.zeros_like(tallies.runs), np.zeros_like(heights[0])
    labels, is_binary = roster.labels.astype(above.dtype), len(tallies.counts) == 2
    for height in heights:
        of_all_lanes = range(done.max(), height.min())
        for slot in range(done.min(), height.max()):
            is_member = roster.flags.take(orders[:, slot], axis=0)
            if slot not in of_all_lanes:
                is_member[(slot < done) | (slot >= height)] = 0
            label = labels[orders[:, slot], None]
            # Of two classes only the second is tallied, which spares a slow scatter.
            cells = 1 if is_binary else (label[:, 0], lane)
            counted = is_member & label if is_binary else is_member
            tallies.counts[cells] += counted
            if of_runs:
                change = label - tallies.lowest
                change *= is_member
                tallies.runs += (change != 0).view(np.int8)
                tallies.lowest += change
            else:
                tallies.slot_sums[cells] += counted * above
            above += is_member
        if is_binary:
            tallies.counts[0] = above - tallies.counts[1]
        done = height
        yield tallies


def _by_lists(
    roster: Roster, orders: np.ndarray, heights: np.ndarray, of_runs: bool
) -> Iterator[_Tallies]:
    """List each subsample's rows in each lane, from the top down, and count."""
    starts, numbers = roster.memberships
    width, count = int(heights.max(initial=1)), len(roster.subsamples)
    rows = orders[:, :width].ravel()
    starts = starts.astype(np.intp)
    firsts = starts[rows]
    lengths = starts[1:][rows] - firsts
    lengths *= (np.arange(width) < heights[-1][:, None]).ravel()
    cells = np.repeat(np.arange(len(rows)), lengths)
    entries = (firsts + lengths - lengths.cumsum())[cells] + np.arange(len(cells))
    packets = (cells // width * count + numbers[entries]) << 32 | cells
    packets.sort()
    owners, cells = packets >> 32, packets & np.int64(2**32 - 1)
    labels, (lanes, slots) = roster.labels[rows[cells]], np.divmod(cells, width)
    is_first = np.diff(owners, prepend=-1) != 0
    if of_runs:
        terms = is_first | (np.diff(labels, prepend=-1) != 0)
    else:
        terms = np.arange(len(packets))
        terms -= np.maximum.accumulate(terms * is_first)

    tallies, shape = _no_tallies(roster, len(orders)), (len(orders), count)
    for done, height in zip([0 * heights[0], *heights], heights, strict=False):
        new = np.flatnonzero((done[lanes] <= slots) & (slots < height[lanes]))
        owner, label = owners[new], labels[new]
        by_class = label * (shape[0] * count) + owner
        _add_at(tallies.counts, by_class, None)
        if of_runs:
            _add_at(tallies.runs, owner, terms[new])
            is_last = np.diff(owner, append=-1) != 0
            tallies.lowest.reshape(-1)[owner[is_last]] = label[is_last]
        else:
            _add_at(tallies.slot_sums, by_class, terms[new])
        yield tallies


def _add_at(tally: np.ndarray, cells: np.ndarray, terms: np.ndarray | None) -> None:
    sums = np.bincount(cells, terms, minlength=tally.size)
    tally += sums.astype(tally.dtype).reshape(tally.shape)
