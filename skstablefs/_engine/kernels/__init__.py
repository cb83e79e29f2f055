"""The hot loops, once for NumPy and once for Numba, with the same bits from both.

A *lane* is one column being scored: a feature or a random permutation. ``ranks`` is
(the design's rows, lanes). ``floor_sizes`` has a row for each result wanted, and holds
the number of lowest ranks that form each lane's floor.

Inside, a *key* is a rank with its row's class in the low bits, so that sorting a
subsample's keys also sorts its labels. A *floor* is the smallest key above the block.
"""

import os
from functools import cache
from importlib import import_module
from typing import Protocol, cast

import numpy as np

from .design import Design, unsigned_dtype

__all__ = ["Design", "get_kernels", "unsigned_dtype"]


class Kernels(Protocol):
    """What a set of kernels offers."""

    BEST_CELLS: int  # rows times lanes of the ranks that one call handles fastest

    def shuffle(self, states: np.ndarray, n: int, size: int) -> np.ndarray:
        """Draw ``size`` of the numbers below ``n`` in each lane, by Fisher–Yates.

        ``states`` is (6, lanes), and the result is (size, lanes).
        """

    def argsort_rows(
        self, values: np.ndarray, tie_order: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Order each row of n doubles, blind to their lowest ``n.bit_length()`` bits.

        Returns ``tie_order`` from the lowest value up, rising within a tie, and n + 1
        flags for each row, false between two tied values. ``values`` may be spoilt.
        """

    def jump_sums(
        self,
        design: Design,
        ranks: np.ndarray,
        floor_sizes: np.ndarray,
        weights: np.ndarray,
    ) -> np.ndarray:
        """Sum each subsample's label changes times its weight, as (blocks, lanes).

        A floor counts as the mean over all of its orders.
        """

    def rank_sums(
        self,
        design: Design,
        ranks: np.ndarray,
        floor_sizes: np.ndarray,
        weights: np.ndarray,
    ) -> np.ndarray:
        """Sum each subsample's pairs won minus pairs lost, times its weight.

        ``weights`` has a column for each of the last few classes, and the result is
        (blocks, those classes, lanes). Pairs within a floor are draws.
        """

    def lagged_sums(self, marks: np.ndarray, lag: int, table: np.ndarray) -> np.ndarray:
        """Sum ``table[row[k + lag] - row[k]]`` over k, for each row of ``marks``."""


def get_kernels() -> Kernels:
    """Return the kernels that ``SKSTABLEFS_KERNELS`` names, or else the fastest."""
    return _load(os.environ.get("SKSTABLEFS_KERNELS", ""))


@cache
def _load(name: str) -> Kernels:
    if name not in ("", "numpy", "numba"):
        raise ValueError(
            f"SKSTABLEFS_KERNELS must be 'numpy' or 'numba', got {name!r}. "
            "Unset it to use the fastest kernels installed."
        )
    try:
        return cast(Kernels, import_module(f".with_{name or 'numba'}", __name__))
    except ImportError as error:
        if not name:
            return _load("numpy")
        raise ImportError(
            f"SKSTABLEFS_KERNELS={name} needs Numba, which failed to import. Install "
            "skstablefs with the extra 'fast', or unset the variable."
        ) from error
