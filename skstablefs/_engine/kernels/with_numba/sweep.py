"""Statistics of columns with a floor, by whichever sweep suits the roster."""

from functools import partial
from types import ModuleType
from weakref import WeakKeyDictionary

import numpy as np

from ..roster import Roster, unsigned_dtype
from . import sweep_lists, sweep_packed, sweep_tiles, sweep_whole
from .lanes import FLAGS_PER_BYTE, RUN, TILE, aligned

# Flags pay once a row is in at least this share of the subsamples.
_DENSE_SHARE = 1 / 56 if FLAGS_PER_BYTE > 1 else 1 / 28

# For each roster: the sweep that it takes, and what that needs to know of it.
_plans: WeakKeyDictionary[Roster, tuple[ModuleType, tuple]] = WeakKeyDictionary()


def _sweep(
    kernel: str,
    roster: Roster,
    orders: np.ndarray,
    heights: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    if roster not in _plans:
        _plans[roster] = _choose_sweep(roster)
    sweep, plan = _plans[roster]
    if sweep is not sweep_lists:
        weights = _tiles(weights.reshape(1, -1))[:, 0]
    return getattr(sweep, kernel)(orders, heights, plan, weights)


def _choose_sweep(roster: Roster) -> tuple[ModuleType, tuple]:
    if len(roster.class_sizes) > 2 or not roster.suits_bytes:
        is_small = 2 * roster.m * (roster.m + 1) < 2**31
        counts = roster.class_counts.astype(np.int32 if is_small else np.int64)
        return sweep_lists, (_as_lists(roster, 1), counts)
    counts = _tiles(roster.class_counts.astype(np.int16))
    if not roster.suits_flags(_DENSE_SHARE):
        return sweep_packed, (_as_lists(roster, TILE), counts)
    # A row adds fewer than m lost pairs, and a subsample has m²/4 at most.
    run = np.uint64(roster.n if roster.m**2 // 4 < 256 else 255 // roster.m)
    return sweep_tiles, (_as_flags(roster), counts, run)


def _as_lists(roster: Roster, least_span: int) -> tuple:
    starts, numbers = roster.memberships
    span = max(1 << (len(roster.subsamples) - 1).bit_length(), least_span)
    entries = np.repeat(roster.labels.astype(np.int64), np.diff(starts).astype(np.intp))
    entries = np.pad(entries * span + numbers, (0, RUN))
    # The narrower these are, the more of them stay in cache.
    return (
        starts.astype(np.promote_types(unsigned_dtype(len(entries)), np.uint32)),
        entries.astype(unsigned_dtype(len(roster.class_sizes) * span)),
        np.uint64(span),
        roster.m,
    )


def _as_flags(roster: Roster) -> np.ndarray:
    starts, width = range(0, len(roster.subsamples), TILE), TILE // FLAGS_PER_BYTE
    flags = aligned((len(starts) * 2 * roster.n, width), np.dtype(np.uint8))
    flags = flags.reshape(len(starts), -1, width)
    lines = 2 * roster.rows + roster.labels[roster.rows]
    for own, start in zip(flags, starts, strict=True):
        members = roster.subsamples[start : start + TILE]
        is_member = np.zeros((2 * roster.n, TILE), np.uint8)
        is_member[lines[members], np.arange(len(members))[:, None]] = 255
        if FLAGS_PER_BYTE > 1:
            is_member = np.packbits(is_member, axis=1, bitorder="little")
        own[:] = is_member
    return flags


def _tiles(array: np.ndarray) -> np.ndarray:
    """Turn (any, ℓ) into (tiles, any, TILE), with zeros past the last subsample."""
    padded = np.zeros(
        (len(array), array.shape[1] + -array.shape[1] % TILE), array.dtype
    )
    padded[:, : array.shape[1]] = array
    return np.ascontiguousarray(padded.reshape(len(array), -1, TILE).swapaxes(0, 1))


floored_jump_sums = partial(_sweep, "sweep_jumps")


def floored_rank_sums(
    roster: Roster, orders: np.ndarray, heights: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    if roster.is_drawn or len(roster.class_sizes) > 2:
        return _sweep("sweep_ranks", roster, orders, heights, weights)
    nets = sweep_whole.sweep_ranks(
        orders, heights, roster.narrow_labels, roster.class_sizes[1]
    )
    return np.rint(nets[:, None] * weights).astype(np.int64)
