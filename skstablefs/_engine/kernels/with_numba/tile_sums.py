"""Turn the tallies of two classes into a statistic, a tile of subsamples at a time.

The tallies are lanes of int16, and describe the rows above the floor. ``first`` and
``second`` count those of each class. ``counts`` has all rows of each class. Like
``weights``, it comes from ``as_tiles``.
"""

from typing import Any

import numpy as np

from .compile import inlined
from .lanes import load_beside, rounded_sum, where


def as_tiles(array: np.ndarray, width: int) -> np.ndarray:
    """Turn (any, ℓ) into (tiles, any, width), with zeros past the last subsample."""
    count = array.shape[1]
    padded = np.zeros((len(array), count + -count % width), array.dtype)
    padded[:, :count] = array
    return np.ascontiguousarray(padded.reshape(len(array), -1, width).swapaxes(0, 1))


@inlined
def sum_jumps(
    tallies: tuple[Any, ...], counts: np.ndarray, weights: np.ndarray, tile: int
) -> int:
    """``marked_runs`` is twice the runs of equal labels, plus the lowest label."""
    first, second, marked_runs = tallies
    firsts = load_beside(first, counts, 2 * tile) - first
    others = load_beside(first, counts, 2 * tile + 1) - second
    size, runs = firsts + others, marked_runs >> 1
    divisor = size + (size == 0)
    # Unlike pairs in the floor and between it and the next row.
    unlike = where(runs == 0, size, where(marked_runs & 1 == 0, others, firsts))
    jumps = divisor * (runs - 1) + firsts * others * 2 + unlike
    return rounded_sum(load_beside(first, weights, tile) * jumps / divisor)


@inlined
def sum_ranks(
    tallies: tuple[Any, ...], counts: np.ndarray, weights: np.ndarray, tile: int
) -> int:
    """``lost`` counts the pairs in which a row of the first class is on top."""
    first, second, lost = tallies
    # Rows above the floor beat the other class, but for those above them.
    net = load_beside(first, counts, 2 * tile) * second - lost * 2
    net += (second - load_beside(first, counts, 2 * tile + 1)) * first
    return rounded_sum(load_beside(first, weights, tile) * net)
