"""The AUC's sweep for two classes and few rows, with the tallies in vectors of bytes.

Each row updates the tallies of all subsamples, whether or not they hold it. That beats
a list of its subsamples, unless the list is short. Bit planes are no faster here.
"""

import numpy as np

from ..roster import Roster
from .compile import compiled
from .lanes import FLAGS_PER_BYTE, TILE, aligned, load_flags, tile_of, where
from .tile_sums import as_tiles, sum_ranks

# This sweep pays once a row is in at least this share of the subsamples.
LEAST_SHARE = 1 / 56 if FLAGS_PER_BYTE > 1 else 1 / 24
_BYTES = np.zeros(1, np.int8)  # only its type counts


def plan(roster: Roster) -> tuple:
    counts = as_tiles(roster.class_counts.astype(np.int16), TILE)
    # For each tile and row, the subsamples that hold it as one of the first class,
    # and then those that hold it as one of the second.
    shape = len(counts) * 2 * roster.n, TILE // FLAGS_PER_BYTE
    flags = aligned(shape, np.dtype(np.uint8)).reshape(len(counts), 2 * roster.n, -1)
    flags.fill(0)
    lines = 2 * roster.rows + roster.labels[roster.rows]
    for bit in range(FLAGS_PER_BYTE):
        own = slice(bit, None, FLAGS_PER_BYTE)
        tile, place = np.divmod(np.arange(len(roster.subsamples))[own, None], TILE)
        cells = tile, lines[roster.subsamples[own]], place // FLAGS_PER_BYTE
        flags[cells] |= 1 << bit if FLAGS_PER_BYTE > 1 else 255
    # This many rows' lost pairs fit in a byte: each row adds fewer than m, and a
    # subsample has m²/4 at most.
    run = roster.n if roster.m**2 // 4 < 256 else 255 // roster.m
    return flags, np.uint64(run), counts


@compiled
def sweep_ranks(
    orders: np.ndarray, heights: np.ndarray, plan: tuple, weights: np.ndarray
) -> np.ndarray:
    flags, run, counts = plan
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
                tallies = tile_of(counts, first), tile_of(counts, second), lost
                totals[step, 0, lane] += sum_ranks(tallies, counts, weights, tile)
    return totals
