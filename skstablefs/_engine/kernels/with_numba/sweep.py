"""Statistics of columns with a floor, by whichever sweep suits the roster."""

from collections.abc import Callable
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from ..roster import Roster, unsigned_dtype
from . import sweep_lists, sweep_tiles, sweep_whole
from .lanes import FLAGS_PER_BYTE, RUN, TILE, aligned

# Tiles pay once a row is in at least this share of the subsamples.
_DENSE_SHARE = 1 / 56 if FLAGS_PER_BYTE > 1 else 1 / 28

# For each roster: whether it takes tiles, and what that sweep needs to know of it.
_plans: WeakKeyDictionary[Roster, tuple[bool, tuple]] = WeakKeyDictionary()


def _sweep(
    by_tiles: Callable,
    by_lists: Callable,
    roster: Roster,
    orders: np.ndarray,
    heights: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    if roster not in _plans:
        is_tiled = len(roster.class_sizes) == 2 and roster.suits_flags(_DENSE_SHARE)
        _plans[roster] = is_tiled, (_as_tiles if is_tiled else _as_lists)(roster)
    is_tiled, plan = _plans[roster]
    if is_tiled:
        return by_tiles(orders, heights, plan, _tiles(weights.reshape(1, -1))[:, 0])
    is_small = 2 * roster.m * (roster.m + 1) < 2**31
    counts = roster.class_counts.astype(np.int32 if is_small else np.int64)
    return by_lists(orders, heights, plan, counts, weights)


def _as_lists(roster: Roster) -> tuple:
    starts, numbers = roster.memberships
    span = 1 << (len(roster.subsamples) - 1).bit_length()
    entries = np.repeat(roster.labels.astype(np.int64), np.diff(starts).astype(np.intp))
    entries = np.pad(entries * span + numbers, (0, RUN))
    # The narrower these are, the more of them stay in cache.
    return (
        starts.astype(np.promote_types(unsigned_dtype(len(entries)), np.uint32)),
        entries.astype(unsigned_dtype(len(roster.class_sizes) * span)),
        np.uint64(span),
        roster.m,
    )


def _as_tiles(roster: Roster) -> tuple:
    counts = _tiles(roster.class_counts.astype(np.int16))
    rows = roster.rows[roster.subsamples]
    tile, place = np.divmod(np.arange(len(rows))[:, None], TILE)
    byte, bit = np.divmod(place, FLAGS_PER_BYTE)
    marks = np.where(FLAGS_PER_BYTE == 1, 255, 1 << bit).astype(np.uint8)
    width = TILE // FLAGS_PER_BYTE
    flags = aligned((len(counts) * 2 * roster.n, width), marks.dtype)
    flags.fill(0)
    cells = (2 * (tile * roster.n + rows) + roster.labels[rows]) * width
    np.add.at(flags.ravel(), (cells + byte).ravel(), marks.repeat(roster.m))
    # A row adds fewer than m lost pairs, and a subsample has m²/4 at most.
    run = np.uint64(roster.n if roster.m**2 // 4 < 256 else 255 // roster.m)
    return flags.reshape(len(counts), -1, width), counts, run


def _tiles(array: np.ndarray) -> np.ndarray:
    """Turn (any, ℓ) into (tiles, any, TILE), with zeros past the last subsample."""
    padded = np.zeros(
        (len(array), array.shape[1] + -array.shape[1] % TILE), array.dtype
    )
    padded[:, : array.shape[1]] = array
    return padded.reshape(len(array), -1, TILE).swapaxes(0, 1).copy()


floored_jump_sums = partial(_sweep, sweep_tiles.sweep_jumps, sweep_lists.sweep_jumps)


def floored_rank_sums(
    roster: Roster, orders: np.ndarray, heights: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    if roster.is_drawn or len(roster.class_sizes) > 2:
        sweeps = sweep_tiles.sweep_ranks, sweep_lists.sweep_ranks
        return _sweep(*sweeps, roster, orders, heights, weights)
    nets = sweep_whole.sweep_ranks(
        orders, heights, roster.narrow_labels, roster.class_sizes[1]
    )
    return np.rint(nets[:, None] * weights).astype(np.int64)
