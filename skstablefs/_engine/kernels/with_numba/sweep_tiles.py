"""The sweep for two classes and few rows, with a tile of subsamples in registers.

Each row updates all ``TILE`` tallies at once, whether or not those subsamples hold
it. That beats a list of its subsamples, unless the list is short.
"""

import numpy as np

from .compile import compiled
from .lanes import load_flags, load_tile, rounded_sum, tile_of, where

# Of `roster`: `flags` is (tiles, 2n, bytes). It tells which subsamples hold each row
# as one of the first class, and then as one of the second. `counts` is (tiles, 2,
# TILE), with the rows of each class. `run` is how many rows' lost pairs are sure to
# fit in a byte. `weights` is (tiles, TILE).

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
            # `lowest` is 1 after a row of the first class, and −1 after the second.
            first = second = lowest = turns = zeros
            slot = np.uint64(0)
            for step in range(len(heights)):
                while slot < np.uint64(heights[step, lane]):
                    row = 2 * np.int64(orders[lane, slot])
                    is_first = load_flags(own_flags, row)
                    is_second = load_flags(own_flags, row + 1)
                    turns = where(is_second, turns + lowest, turns)
                    lowest = where(is_second, zeros - 1, lowest)
                    lowest = where(is_first, zeros + 1, lowest)
                    first = where(is_first, first + 1, first)
                    second = where(is_second, second + 1, second)
                    slot += np.uint64(1)

                # A row of the second class adds 2 after one of the first, 1 on top,
                # and otherwise 0. That counts all runs but a last one of the first.
                runs = turns + second + (lowest == 1)
                firsts = load_tile(counts, 2 * tile) - first
                others = load_tile(counts, 2 * tile + 1) - second
                size = firsts + others
                divisor = size + (size == 0)
                # Unlike pairs in the floor and between it and the next row.
                nearest = where(
                    lowest == 0, tile_of(counts, 0), where(lowest == 1, firsts, others)
                )
                jumps = divisor * (runs - 1) + firsts * others * 2 + size - nearest
                terms = load_tile(weights, tile) * jumps / divisor
                totals[step, lane] += rounded_sum(terms)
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

                # Rows above the floor beat the other class, but for those above them.
                net = load_tile(counts, 2 * tile) * second - lost * 2
                net += (
                    tile_of(counts, second) - load_tile(counts, 2 * tile + 1)
                ) * first
                totals[step, 0, lane] += rounded_sum(load_tile(weights, tile) * net)
    return totals
