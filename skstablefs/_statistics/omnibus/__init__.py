"""The omnibus: a smooth rank test that chooses its own degree.

References: Neyman, Skandinavisk Aktuarietidskrift 20, 1937; Ledwina, JASA 89, 1994;
Janic-Wróblewska and Ledwina, Scandinavian Journal of Statistics 27, 2000.
"""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from ..._engine.kernels import Roster, get_kernels
from ..base import Measures, Statistic
from ..floors import exact_heights, nearest_heights
from ..schemes import Ranked, Scheme
from .contrasts import choose_contrasts, contrast_balances
from .laws import can_list, first_degree_pvalues, listed_pvalues
from .polynomials import rank_polynomials
from .whitening import Moments, Whitening

MAX_DEGREE = 6
# Rounding a height moves rows at random, and few rows make that matter.
_ALL_HEIGHTS_UP_TO = 64


class _Plan(NamedTuple):
    """All that scores the lanes of one height."""

    scores: np.ndarray  # (height, degrees); the floor scores 0
    whitening: Whitening
    penalties: np.ndarray  # (degrees, contrasts)


@dataclass(frozen=True)
class Omnibus(Statistic):
    """The best χ² over the degrees, less a penalty for each degree past the first.

    Its roster is the whole sample. It sums each polynomial in a column's rank against
    each contrast of the target, and χ² adds the squares of the whitened sums.
    """

    moments: Moments
    balances: np.ndarray  # of each contrast: 1 for equal classes, less for a rare one
    _plans: dict[int, _Plan] = field(default_factory=dict)

    @classmethod
    def build(cls, scheme: Scheme) -> Self:
        roster, strata = scheme.roster, scheme.strata
        contrasts = choose_contrasts(roster)
        moments = Moments(contrasts, strata, scheme.slot_strata(roster.n))
        return cls(roster, moments, contrast_balances(roster, strata, contrasts))

    def heights(self, n_above: np.ndarray, n: int) -> np.ndarray:
        is_low = n_above <= _ALL_HEIGHTS_UP_TO
        return np.where(is_low, exact_heights(n_above, n), nearest_heights(n_above, n))

    def evaluate(self, orders: np.ndarray, height: int) -> np.ndarray:
        return self._by_degree(orders, height).max(axis=0)

    def tabulate(
        self, scheme: Scheme, states: np.ndarray, heights: np.ndarray
    ) -> np.ndarray:
        orders = scheme.draw_orders(states, int(heights[-1]))
        return np.array([self.evaluate(orders, height) for height in heights.tolist()])

    def measure(self, ranked: Ranked) -> Measures:
        observed = np.empty(len(ranked.orders))
        degrees = np.empty(len(observed), np.int64)
        for height in np.unique(ranked.heights).tolist():
            own = ranked.heights == height
            orders = ranked.orders if own.all() else ranked.orders[own]
            by_degree = self._by_degree(orders, height)
            observed[own], degrees[own] = by_degree.max(0), by_degree.argmax(0) + 1
        is_tested = ranked.n_above > 0
        return Measures(observed, observed * is_tested, degrees * is_tested)

    def exact_pvalues(self, observed: np.ndarray, heights: np.ndarray) -> np.ndarray:
        pvalues, roster = super().exact_pvalues(observed, heights), self.roster
        if self.moments.row_strata.any():
            return pvalues
        for height in np.unique(heights).tolist():
            own = heights == height
            if len(roster.class_sizes) == 2 and self._top_degrees(height).max() == 1:
                pvalues[own] = first_degree_pvalues(roster, observed[own], height)
            elif can_list(roster, height):
                pvalues[own] = listed_pvalues(
                    roster, observed[own], height, self.evaluate
                )
        return pvalues

    @property
    def stiffness(self) -> float:
        # A high degree looks at few slots, and a rare class seldom moves into those.
        return 1 / float(self.balances.min())

    @property
    def cost(self) -> int:
        return MAX_DEGREE * len(self.moments.contrasts.norms) ** 2

    def _by_degree(self, orders: np.ndarray, height: int) -> np.ndarray:
        """Return χ² up to each degree, less its penalty, as (degrees, lanes)."""
        if height not in self._plans:
            self._plans[height] = self._plan(height)
        scores, whitening, penalties = self._plans[height]
        sums = self.moments.contrasts.sums(orders, scores)
        return get_kernels().chi_squares(sums, *whitening, penalties)

    def _plan(self, height: int) -> _Plan:
        n, contrasts = self.roster.n, self.moments.contrasts
        sizes = np.ones(min(height + 1, n))
        sizes[height:] = n - height
        tops = self._top_degrees(height)
        degree = int(tops.max())
        scores = rank_polynomials(sizes, degree, contrasts.score_bits)[:height]
        penalties = _penalties(self.roster, degree, len(contrasts.norms))
        whitening = self.moments.whitening(scores, np.arange(degree)[:, None] < tops)
        return _Plan(scores, whitening, penalties)

    def _top_degrees(self, height: int) -> np.ndarray:
        """Return each contrast's highest degree: √height, or less for a rare class.

        With few of its rows above the floor, a lone one in an extreme slot would
        outscore a real difference.
        """
        return np.sqrt(height * self.balances + 1e-9).astype(int).clip(1, MAX_DEGREE)


def _penalties(roster: Roster, degree: int, n_contrasts: int) -> np.ndarray:
    """Return the price of all sums up to each degree and contrast."""
    k = np.arange(1, degree + 1)[:, None]
    if roster.is_ordered:
        return 3 * (k - 1) + (4 + 1.8 * k) * np.arange(n_contrasts)
    # Classes have no order, so all their contrasts are taken together.
    penalties = np.full((degree, n_contrasts), np.inf)
    penalties[:, -1:] = (k - 1) * (3 + 1.5 * (len(roster.class_sizes) - 1))
    return penalties
