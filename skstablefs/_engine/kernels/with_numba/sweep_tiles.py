"""The sweep for two classes and few rows, with a tile of subsamples in registers.

Each row updates all ``TILE`` tallies at once, whether or not those subsamples hold
it. That beats a list of its subsamples, unless the list is short.
"""

import numpy as np

from .compile import compiled
from .lanes import load_flags, tile_of, where
from .tile_sums import sum_jumps, sum_ranks

# Of `roster`: `flags` is (tiles, 2n, bytes). It tells which subsamples hold each row
# as one of the first class, and then as one of the second. `run` is how many rows'
# lost pairs are sure to fit in a byte. `counts` and `weights` are for `tile_sums`.

_BYTES = np.zeros(1, np.int8)  # only its type counts


@compiled
def sweep_jumps(
    orders: np.ndarray, heights: np.ndarray, roster: tuple, weights: np.ndarray
) -> np.ndarray:
    flags, counts, _ = roster
    totals = np.zeros(heights.shape, np.int64)
    zeros = tile_of(_BYTES, 0)
    for tile in range(len(flags)):
        own_flags = flags[tile]
        for lane in range(len(orders)):
            first = second = first_run = second_run = zeros
            slot = np.uint64(0)
            for step in range(len(heights)):
                while slot < np.uint64(heights[step, lane]):
                    row = 2 * np.int64(orders[lane, slot])
                    is_first = load_flags(own_flags, row)
                    is_second = load_flags(own_flags, row + 1)
                    first_run = where(is_first, second_run + 1, first_run)
                    second_run = where(is_second, first_run + 1, second_run)
                    first = where(is_first, first + 1, first)
                    second = where(is_second, second + 1, second)
                    slot += np.uint64(1)
                tallies = first, second, first_run, second_run
                totals[step, lane] += sum_jumps(tallies, counts, weights, tile)
    return totals


@compiled
def sweep_ranks(
    orders: np.ndarray, heights: np.ndarray, roster: tuple, weights: np.ndarray
) -> np.ndarray:
    flags, counts, run = roster
    totals = np.zeros((len(heights), 1, len(orders)), np.int64)
    zeros = tile_of(_BYTES, 0)
    for tile in range(len(flags)):
        own_flags = flags[tile]
        for lane in range(len(orders)):
            first = second = zeros
            lost, slot = tile_of(counts, 0), np.uint64(0)
            for step in range(len(heights)):
                height = np.uint64(heights[step, lane])
                while slot < height:
                    # Widening the bytes at every row would double the time.
                    lately, stop = zeros, min(slot + run, height)
                    while slot < stop:
                        row = 2 * np.int64(orders[lane, slot])
                        is_second = load_flags(own_flags, row + 1)
                        lately = where(is_second, lately + first, lately)
                        first = where(load_flags(own_flags, row), first + 1, first)
                        second = where(is_second, second + 1, second)
                        slot += np.uint64(1)
                    lost += tile_of(counts, lately) & 255
                tallies = first, second, lost
                totals[step, 0, lane] += sum_ranks(tallies, counts, weights, tile)
    return totals
