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

_tile_layouts: WeakKeyDictionary[Design, tuple] = WeakKeyDictionary()


def _sweep(
    by_tiles: Callable,
    by_lists: Callable,
    design: Design,
    orders: np.ndarray,
    heights: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    if len(design.class_sizes) == 2 and design.suits_flags(_DENSE_SHARE):
        if design not in _tile_layouts:
            signs = -design.labels.astype(np.int8)
            counts = _tiles(design.class_counts.astype(np.int16))
            pairs = np.empty(0, np.min_scalar_type(design.m**2 // 4))
            _tile_layouts[design] = _tiles(-design.flags), signs, counts, pairs
        tiled_weights = _tiles(weights.reshape(1, -1))[:, 0]
        return by_tiles(orders, heights, _tile_layouts[design], tiled_weights)
    layout = (design.labels.view(np.uintp), *design.memberships, design.m)
    is_small = 2 * design.m * (design.m + 1) < 2**31
    counts = design.class_counts.astype(np.int32 if is_small else np.int64)
    return by_lists(orders, heights, layout, counts, weights)


def _tiles(array: np.ndarray) -> np.ndarray:
    """Turn (any, ℓ) into (tiles, any, WIDTH), with zeros past the last subsample."""
    padded = np.zeros(
        (len(array), array.shape[1] + -array.shape[1] % WIDTH), array.dtype
    )
    padded[:, : array.shape[1]] = array
    return padded.reshape(len(array), -1, WIDTH).swapaxes(0, 1).copy()


floored_jump_sums = partial(_sweep, sweep_tiles.sweep_jumps, sweep_lists.sweep_jumps)
floored_rank_sums = partial(_sweep, sweep_tiles.sweep_ranks, sweep_lists.sweep_ranks)
