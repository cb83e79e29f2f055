"""Statistics of columns with a floor, by whichever sweep suits the roster.

Each sweep's module has a ``plan``, which lays a roster out for its kernels.
"""

from types import ModuleType
from weakref import WeakKeyDictionary

import numpy as np

from ..roster import Roster
from . import sweep_lists, sweep_packed, sweep_planes, sweep_tiles, sweep_whole
from .tile_sums import as_tiles

_plans: WeakKeyDictionary[Roster, dict[ModuleType, tuple]] = WeakKeyDictionary()


def floored_jump_sums(
    roster: Roster, orders: np.ndarray, heights: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    sweep = _choose(roster, sweep_planes)
    return sweep.sweep_jumps(orders, heights, *_laid_out(sweep, roster, weights))


def floored_rank_sums(
    roster: Roster, orders: np.ndarray, heights: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    if roster.is_drawn or len(roster.class_sizes) > 2:
        sweep = _choose(roster, sweep_tiles)
        return sweep.sweep_ranks(orders, heights, *_laid_out(sweep, roster, weights))
    nets = sweep_whole.sweep_ranks(
        orders, heights, roster.narrow_labels, roster.class_sizes[1]
    )
    return np.rint(nets[:, None] * weights).astype(np.int64)


def _choose(roster: Roster, for_few_rows: ModuleType) -> ModuleType:
    if len(roster.class_sizes) > 2 or not roster.suits_bytes:
        return sweep_lists
    has_few_rows = roster.suits_flags(for_few_rows.LEAST_SHARE)
    return for_few_rows if has_few_rows else sweep_packed


def _laid_out(
    sweep: ModuleType, roster: Roster, weights: np.ndarray
) -> tuple[tuple, np.ndarray]:
    if sweep not in (plans := _plans.setdefault(roster, {})):
        plans[sweep] = sweep.plan(roster)
    if sweep is not sweep_lists:
        weights = as_tiles(weights.reshape(1, -1), sweep.TILE)
    return plans[sweep], weights
