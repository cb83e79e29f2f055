"""The kernels compiled by Numba. ``Kernels`` says what each one returns."""

from .argsort import argsort_down
from .chains import accept_moves, keep_leaders
from .orders import (
    draw_from_floor,
    invert,
    look_up_rows,
    midrank_sums,
    reverse_ties,
    shuffle_ties,
    stack_strata,
)
from .permute import place_at_random, place_rows, shuffle
from .scores import chi_squares, class_sums, contrast_sums
from .sums import jump_sums, lagged_sums, rank_sums, step_sums
from .sweep import floored_jump_sums, floored_rank_sums

__all__ = [
    "accept_moves",
    "argsort_down",
    "chi_squares",
    "class_sums",
    "contrast_sums",
    "draw_from_floor",
    "floored_jump_sums",
    "floored_rank_sums",
    "invert",
    "jump_sums",
    "keep_leaders",
    "lagged_sums",
    "look_up_rows",
    "midrank_sums",
    "place_at_random",
    "place_rows",
    "rank_sums",
    "reverse_ties",
    "shuffle",
    "shuffle_ties",
    "stack_strata",
    "step_sums",
]

BEST_CELLS = 2**19
