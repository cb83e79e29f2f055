"""Statistics of columns with a floor, by whichever sweep suits the design."""

from collections.abc import Callable
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from ..design import Design
from . import sweep_lists, sweep_tiles
from .lanes import WIDTH

# Tiles pay once a row is in at least this share of the subsamples.
_DENSE_SHARE = 1 / 72

# For each design: whether it takes tiles, and what that sweep needs to know of it.
_layouts: WeakKeyDictionary[Design, tuple[bool, tuple]] = WeakKeyDictionary()


def _sweep(
    by_tiles: Callable,
    by_lists: Callable,
    design: Design,
    orders: np.ndarray,
    heights: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    if design not in _layouts:
        is_tiled = len(design.class_sizes) == 2 and design.suits_flags(_DENSE_SHARE)
        _layouts[design] = is_tiled, (_as_tiles if is_tiled else _as_lists)(design)
    is_tiled, layout = _layouts[design]
    if is_tiled:
        return by_tiles(orders, heights, layout, _tiles(weights.reshape(1, -1))[:, 0])
    is_small = 2 * design.m * (design.m + 1) < 2**31
    counts = design.class_counts.astype(np.int32 if is_small else np.int64)
    return by_lists(orders, heights, layout, counts, weights)


def _as_lists(design: Design) -> tuple:
    starts, numbers = design.memberships
    labels = np.repeat(design.labels.astype(np.uint64), np.diff(starts).astype(np.intp))
    entries = np.pad(labels << np.uint64(32) | numbers, (0, sweep_lists.RUN))
    return starts, entries, design.m


def _as_tiles(design: Design) -> tuple:
    counts = _tiles(design.class_counts.astype(np.int16))
    # A row adds fewer than m lost pairs, and a subsample has m²/4 at most.
    run = np.uint64(design.n if design.m**2 // 4 < 256 else 255 // design.m)
    return _tiles(-design.flags), -design.labels.astype(np.int8), counts, run


def _tiles(array: np.ndarray) -> np.ndarray:
    """Turn (any, ℓ) into (tiles, any, WIDTH), with zeros past the last subsample."""
    padded = np.zeros(
        (len(array), array.shape[1] + -array.shape[1] % WIDTH), array.dtype
    )
    padded[:, : array.shape[1]] = array
    return padded.reshape(len(array), -1, WIDTH).swapaxes(0, 1).copy()


floored_jump_sums = partial(_sweep, sweep_tiles.sweep_jumps, sweep_lists.sweep_jumps)
floored_rank_sums = partial(_sweep, sweep_tiles.sweep_ranks, sweep_lists.sweep_ranks)
