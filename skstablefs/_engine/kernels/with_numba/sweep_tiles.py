"""The sweep for two classes and few rows, with a tile of subsamples in registers.

Each row updates all ``WIDTH`` tallies at once, whether or not those subsamples hold
it. That beats a list of its subsamples, unless the list is short.
"""

import numpy as np

from .compile import compiled
from .lanes import like, load, rounded_sum, where

# Of `roster`: `flags` is (tiles, n, WIDTH), and `signs` is the labels. Both hold −1,
# all bits, for a member or the second class, and 0 otherwise. `counts` is (tiles, 2,
# WIDTH), with the rows of each class. `run` is how many rows' lost pairs are sure to
# fit in a byte. `weights` is (tiles, WIDTH).


@compiled
def sweep_jumps(
    orders: np.ndarray, heights: np.ndarray, roster: tuple, weights: np.ndarray
) -> np.ndarray:
    flags, signs, counts, _ = roster
    totals = np.zeros(heights.shape, np.int64)
    for tile in range(len(flags)):
        own_flags = flags[tile]
        for lane in range(len(orders)):
            above = second = runs = like(flags, 0)
            lowest, slot = like(flags, 1), np.uint64(0)
            for step in range(len(heights)):
                while slot < np.uint64(heights[step, lane]):
                    row = orders[lane, slot]
                    member, sign = load(own_flags, row), like(flags, signs[row])
                    change = (lowest ^ sign) & member
                    runs += change != 0
                    lowest = lowest ^ change
                    above, second = above - member, second - (member & sign)
                    slot += np.uint64(1)

                first = load(counts, 2 * tile) - (above - second)
                other = load(counts, 2 * tile + 1) - second
                size = first + other
                divisor = size + (size == 0)
                # Unlike pairs in the floor and between it and the next row.
                nearest = where(
                    lowest == 1, like(counts, 0), where(lowest == 0, first, other)
                )
                jumps = divisor * (runs - 1) + first * other * 2 + size - nearest
                terms = load(weights, tile) * jumps / divisor
                totals[step, lane] += rounded_sum(terms)
    return totals


@compiled
def sweep_ranks(
    orders: np.ndarray, heights: np.ndarray, roster: tuple, weights: np.ndarray
) -> np.ndarray:
    flags, signs, counts, run = roster
    totals = np.zeros((len(heights), 1, len(orders)), np.int64)
    for tile in range(len(flags)):
        own_flags = flags[tile]
        for lane in range(len(orders)):
            first = second = like(flags, 0)
            lost, slot = like(counts, 0), np.uint64(0)
            for step in range(len(heights)):
                height = np.uint64(heights[step, lane])
                while slot < height:
                    # Widening the bytes at every row would double the time.
                    lately, stop = like(flags, 0), min(slot + run, height)
                    while slot < stop:
                        row = orders[lane, slot]
                        member = load(own_flags, row)
                        is_second = member & signs[row]
                        lately += first & is_second
                        first, second = first - (member ^ is_second), second - is_second
                        slot += np.uint64(1)
                    lost += like(counts, lately) & 255

                # Rows above the floor beat the other class, but for those above them.
                net = (
                    load(counts, 2 * tile) * second - load(counts, 2 * tile + 1) * first
                )
                net += like(counts, first) * second - lost * 2
                totals[step, 0, lane] += rounded_sum(load(weights, tile) * net)
    return totals
