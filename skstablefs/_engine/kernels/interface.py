"""What each set of kernels offers. Both give the same bits.

A *lane* is one column being scored: a feature or a permutation. It comes in one of
two forms. ``ranks`` is (the roster's rows, lanes). ``orders`` is (lanes, any width),
and lists the rows from the top rank down. A lane's *height* is the number of those
that lie above its floor, so ``orders`` need not list the others.

``falls`` goes with ``orders``, and has one more column. It is false between two
equal values, and true at both ends.
"""

from typing import NamedTuple, Protocol

import numpy as np

from .roster import Roster


class States(NamedTuple):
    """Some orders, and the statistic of each."""

    orders: np.ndarray
    values: np.ndarray


class Kernels(Protocol):
    """The hot loops. Sums with ``heights`` are integers, so their order is free."""

    BEST_CELLS: int  # rows times lanes of the ranks that one call handles fastest

    def shuffle(
        self, states: np.ndarray, items: np.ndarray, ends: np.ndarray, by_lane: bool
    ) -> np.ndarray:
        """Shuffle ``items`` in each lane, by Fisher–Yates, as far as ``ends`` reaches.

        Step i picks from ``items[i : ends[i]]``. ``states`` holds MRG32k3a's words as
        (6, lanes). The result is (steps, lanes), or with ``by_lane`` (lanes, steps).
        """

    def place_rows(
        self, orders: np.ndarray, slots: np.ndarray, rows: np.ndarray, n: int
    ) -> np.ndarray:
        """Return new orders, with each of a lane's ``rows`` put in its slot in turn.

        The slot's own row goes to where the new one was, which may be the floor.
        """

    def place_at_random(
        self, orders: np.ndarray, words: np.ndarray, rows: np.ndarray, n: int
    ) -> np.ndarray:
        """As ``place_rows``. A word's halves pick a slot and one of rising ``rows``."""

    def accept_moves(
        self,
        chains: States,
        proposals: States,
        bar: float,
        tolerance: float,
        labels: np.ndarray,
        n_checked: int,
    ) -> tuple[int, int, int]:
        """Copy the proposals whose value exceeds ``bar`` into their chains.

        Returns three counts: those proposals, the ones among them that change their
        chain's value by more than ``tolerance``, and the ones among the first
        ``n_checked`` of these that also change the label of some slot.
        """

    def keep_leaders(self, leaders: States, chains: States) -> None:
        """Let the best of both be the leaders. In a tie, the chains come first.

        Chains that get in take the places of the ousted, in the order of their lanes.
        """

    def argsort_down(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Order each row of w doubles, blind to their lowest ``w.bit_length()`` bits.

        Returns the positions from the top value down, rising within a tie, and their
        ``falls``. ``values`` may be spoilt.
        """

    def look_up_rows(
        self,
        positions: np.ndarray,
        rows: np.ndarray,
        starts: np.ndarray,
        counts: np.ndarray,
    ) -> np.ndarray:
        """Return ``rows[start + position]`` up to a lane's ``count``, then zeros."""

    def stack_strata(
        self,
        orders: np.ndarray,
        falls: np.ndarray,
        strata: np.ndarray,
        ends: np.ndarray,
        slots: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Regroup whole orders by their rows' ``strata``, which stop at ``ends``.

        Returns the new orders and falls. Third, for each lane, one more than the last
        of the places' ``slots`` whose row is above its stratum's minimum, or 0.
        """

    def shuffle_ties(
        self, orders: np.ndarray, falls: np.ndarray, seed: np.uint64
    ) -> np.ndarray:
        """Shuffle each tie in place, and return the seed that each lane used.

        That seed is a hash of ``seed`` and of which row has which rank.
        """

    def reverse_ties(self, orders: np.ndarray, falls: np.ndarray) -> np.ndarray:
        """Return new orders, with each tie reversed."""

    def midrank_sums(
        self,
        orders: np.ndarray,
        falls: np.ndarray,
        n_above: np.ndarray,
        unit_of_row: np.ndarray,
        n_units: int,
    ) -> np.ndarray:
        """Return each unit's sum of mid-ranks less the minimum's, as (lanes, units)."""

    def draw_from_floor(
        self, orders: np.ndarray, heights: np.ndarray, seeds: np.ndarray, n: int
    ) -> None:
        """Fill each order, past its height, with random rows that it does not hold."""

    def invert(self, roster: Roster, orders: np.ndarray) -> np.ndarray:
        """Return the ranks of orders that list all of the roster's rows."""

    def jump_sums(
        self, roster: Roster, ranks: np.ndarray, weights: np.ndarray
    ) -> np.ndarray:
        """Sum each subsample's label changes times its weight, for each lane."""

    def rank_sums(
        self, roster: Roster, ranks: np.ndarray, weights: np.ndarray
    ) -> np.ndarray:
        """Sum each subsample's pairs won minus pairs lost, times its weight.

        ``weights`` is (the last few classes, ℓ), and the result (those, lanes).
        """

    def step_sums(
        self, roster: Roster, ranks: np.ndarray, weights: np.ndarray
    ) -> np.ndarray:
        """As ``jump_sums``, with the distances between neighbours' marks."""

    def floored_jump_sums(
        self,
        roster: Roster,
        orders: np.ndarray,
        heights: np.ndarray,
        weights: np.ndarray,
    ) -> np.ndarray:
        """As ``jump_sums``, with the mean over all orders of the floor.

        ``heights`` is (any number, lanes) and rises along its first axis, as which
        the result is shaped. Each term of a sum is rounded to a whole number,
        and must be less than 2⁵¹.
        """

    def floored_rank_sums(
        self,
        roster: Roster,
        orders: np.ndarray,
        heights: np.ndarray,
        weights: np.ndarray,
    ) -> np.ndarray:
        """As ``rank_sums``, with pairs in the floor as draws, and ``heights`` as above.

        The result is (heights, classes, lanes).
        """

    def lagged_sums(
        self, places: np.ndarray, lag: int, table: np.ndarray
    ) -> np.ndarray:
        """Sum ``table[row[k + lag] - row[k]]`` over k, for each row of ``places``."""

    def contrast_sums(
        self, orders: np.ndarray, scores: np.ndarray, contrasts: np.ndarray
    ) -> np.ndarray:
        """Sum each slot's scores times its row's contrasts, for each lane.

        ``scores`` is (height, at most 8 degrees), and ``contrasts`` is (any, n). Both
        are whole, and their sums less than 2⁵³. The result is (degrees, any, lanes).
        """

    def class_sums(
        self, orders: np.ndarray, scores: np.ndarray, labels: np.ndarray, n_classes: int
    ) -> np.ndarray:
        """As ``contrast_sums``, with a contrast of zeros and ones for each class."""

    def chi_squares(
        self,
        sums: np.ndarray,
        means: np.ndarray,
        scales: np.ndarray,
        factor: np.ndarray,
        penalties: np.ndarray,
    ) -> np.ndarray:
        """Whiten such sums, which may be spoilt, and return (degrees, lanes) of χ².

        Each centred sum is scaled in turn, and its ``factor``'s row times that is taken
        from the later ones. The squares add up over contrasts, and then over degrees.
        A degree's result is the best of its contrasts' totals less their ``penalties``.
        """
