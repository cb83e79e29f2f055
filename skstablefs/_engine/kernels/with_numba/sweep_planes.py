"""ξ's sweep for two classes and few rows, with the tallies in bit planes.

Each row updates the tallies of all subsamples, whether or not they hold it. That beats
a list of its subsamples, unless the list is short.
"""

import numpy as np

from ..roster import Roster
from .compile import compiled
from .lanes import HAS_WIDE_REGISTERS, aligned
from .planes import PLANE_BITS, count_where, load_plane, new_counter, numbers
from .tile_sums import as_tiles, sum_jumps

TILE = PLANE_BITS
# This sweep pays once a row is in at least this share of the subsamples.
LEAST_SHARE = 1 / 100 if HAS_WIDE_REGISTERS else 1 / 24
# Each number of planes is compiled apart, so small subsamples share this one.
_LEAST_PLANES = 5


def plan(roster: Roster) -> tuple:
    counts, width = as_tiles(roster.class_counts.astype(np.int16), TILE), TILE // 8
    # For each tile and row, a plane of the subsamples that hold it.
    flags = aligned((len(counts) * roster.n, width), np.dtype(np.uint8))
    flags = flags.reshape(len(counts), roster.n, width)
    flags.fill(0)
    for start in range(0, len(roster.subsamples), width):
        rows = roster.rows[roster.subsamples[start : start + width]]
        tile, bit = divmod(start // width, 8)
        flags[tile, rows, np.arange(len(rows))[:, None]] |= 1 << bit
    n_planes = max(roster.m.bit_length(), _LEAST_PLANES)
    return flags, -roster.labels.astype(np.int64), (0,) * n_planes, counts


@compiled
def sweep_jumps(
    orders: np.ndarray, heights: np.ndarray, plan: tuple, weights: np.ndarray
) -> np.ndarray:
    # A row's label fills a word of `is_second`, as zeros or as ones.
    flags, is_second, planes, counts = plan
    totals = np.zeros(heights.shape, np.int64)
    for tile, own_flags in enumerate(flags):
        for lane in range(len(orders)):
            above = second = runs = new_counter(planes)
            lowest = is_begun = above[0]
            slot = np.uint64(0)
            for step in range(len(heights)):
                while slot < np.uint64(heights[step, lane]):
                    row = orders[lane, slot]
                    holds = load_plane(own_flags, row)
                    turns = holds & (lowest ^ is_second[row])
                    above = count_where(above, holds)
                    second = count_where(second, holds & is_second[row])
                    runs = count_where(runs, turns | holds & (is_begun ^ -1))
                    lowest, is_begun = lowest ^ turns, is_begun | holds
                    slot += np.uint64(1)
                n_second, marked_runs = numbers(second), numbers((lowest, *runs))
                tallies = numbers(above) - n_second, n_second, marked_runs
                totals[step, lane] += sum_jumps(tallies, counts, weights, tile)
    return totals
