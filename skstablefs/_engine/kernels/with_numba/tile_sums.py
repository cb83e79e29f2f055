"""Turn the tallies of two classes into a statistic, a tile of subsamples at a time.

The tallies are of the rows above the floor, and ``first`` and ``second`` count those
of each class. ``counts`` is (tiles, 2, TILE), with all rows of each class.
``weights`` is (tiles, TILE).
"""

from typing import Any

import numpy as np

from .compile import inlined
from .lanes import load_tile, rounded_sum, tile_of, where


@inlined
def sum_jumps(
    tallies: tuple[Any, ...], counts: np.ndarray, weights: np.ndarray, tile: int
) -> int:
    """Runs of equal labels are numbered from 1, and each class gives its last."""
    first, second, first_run, second_run = tallies
    firsts = load_tile(counts, 2 * tile) - first
    others = load_tile(counts, 2 * tile + 1) - second
    size, ends_on_first = firsts + others, first_run >= second_run
    runs = tile_of(counts, where(ends_on_first, first_run, second_run))
    divisor = size + (size == 0)
    # Unlike pairs in the floor and between it and the next row.
    unlike = where(runs == 0, size, where(ends_on_first, others, firsts))
    jumps = divisor * (runs - 1) + firsts * others * 2 + unlike
    return rounded_sum(load_tile(weights, tile) * jumps / divisor)


@inlined
def sum_ranks(
    tallies: tuple[Any, ...], counts: np.ndarray, weights: np.ndarray, tile: int
) -> int:
    """``lost`` counts the pairs in which a row of the first class is on top."""
    first, second, lost = tallies
    # Rows above the floor beat the other class, but for those above them.
    net = load_tile(counts, 2 * tile) * second - lost * 2
    net += (tile_of(counts, second) - load_tile(counts, 2 * tile + 1)) * first
    return rounded_sum(load_tile(weights, tile) * net)
