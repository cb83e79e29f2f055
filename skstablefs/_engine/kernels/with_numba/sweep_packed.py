"""The sweep for two classes and many rows: lists, with two tallies in each word.

Stores limit a sweep by lists, and this one makes a single store for each entry. A
word's upper half counts the rows of one class in one subsample.
"""

import numpy as np

from ..roster import Roster
from .compile import compiled, inlined
from .lanes import TILE, load_tile, tile_of, where
from .sweep_lists import as_lists, enqueue, new_queue
from .tile_sums import as_tiles, sum_jumps, sum_ranks

_HALF = 16
_ONE_ROW = 1 << _HALF
_LOWER = _ONE_ROW - 1


def plan(roster: Roster) -> tuple:
    return as_lists(roster, TILE), as_tiles(roster.class_counts.astype(np.int16), TILE)


@compiled
def sweep_jumps(
    orders: np.ndarray, heights: np.ndarray, plan: tuple, weights: np.ndarray
) -> np.ndarray:
    """The lower half is the number of the class's last run."""
    lists, counts = plan
    totals, span = np.zeros(heights.shape, np.int64), lists[2]
    words, queue = np.empty(2 * span, np.uint32), new_queue(lists)
    for lane in range(len(orders)):
        words.fill(0)
        done = 0
        for step in range(len(heights)):
            stop = heights[step, lane]
            while done < stop:
                done, entries = enqueue(orders[lane], done, stop, lists, queue)
                for entry in entries:
                    other_run = words[entry ^ span] & _LOWER
                    one_more_row = (words[entry] | _LOWER) + 1  # and a lower half of 0
                    words[entry] = one_more_row + other_run + 1
            for tile in range(len(counts)):
                first, second, one, other = _unpacked(words, counts, tile)
                tallies = first, second, where(one >= other, one * 2, other * 2 + 1)
                totals[step, lane] += sum_jumps(tallies, counts, weights, tile)
    return totals


@compiled
def sweep_ranks(
    orders: np.ndarray, heights: np.ndarray, plan: tuple, weights: np.ndarray
) -> np.ndarray:
    """The lower half counts the pairs that the class loses."""
    lists, counts = plan
    totals, span = np.zeros((len(heights), 1, len(orders)), np.int64), lists[2]
    words, queue = np.empty(2 * span, np.uint32), new_queue(lists)
    for lane in range(len(orders)):
        words.fill(0)
        done = 0
        for step in range(len(heights)):
            stop = heights[step, lane]
            while done < stop:
                done, entries = enqueue(orders[lane], done, stop, lists, queue)
                for entry in entries:
                    words[entry] += (words[entry ^ span] >> _HALF) + _ONE_ROW
            for tile in range(len(counts)):
                first, second, _, lost = _unpacked(words, counts, tile)
                tallies = first, second, lost
                totals[step, 0, lane] += sum_ranks(tallies, counts, weights, tile)
    return totals


@inlined
def _unpacked(words: np.ndarray, counts: np.ndarray, tile: int) -> tuple:
    """Return both classes' upper halves, and then their lower halves."""
    first = load_tile(words, tile)
    second = load_tile(words, tile + len(words) // (2 * TILE))
    return (
        tile_of(counts, first >> _HALF),
        tile_of(counts, second >> _HALF),
        tile_of(counts, first),
        tile_of(counts, second),
    )
