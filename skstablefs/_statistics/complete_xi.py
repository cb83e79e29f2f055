"""The mean of ξ over all subsamples of one size, for two classes.

Two unlike rows make a jump in the subsamples that hold both and none of the rows
sorted between them. If s rows of the larger class and v of the smaller lie between,
those subsamples take from the mean

    T(s, v) = m (C(a + b, m) − C(a, m) − C(b, m)) / (2ab C(n, m)),

where a and b are the class sizes less s and v. Summing T over each run of the larger
class, as a difference of tail sums in s, leaves one look-up for each pair of rows of
the smaller class, and two for each such row at the ends.
"""

from dataclasses import dataclass

import numpy as np

from .._engine.kernels import get_kernels
from .subsample_mean import Floorless
from .subsamples import containment_chances, share_of_mixed_subsamples

# Pairs are dropped once a subsample is this unlikely to miss all rows between them.
_NEGLIGIBLE = 1e-15
# Terms are summed as integers, exactly, so their order cannot change a bit.
_SCALE = 2.0**57


@dataclass(frozen=True)
class CompleteXi(Floorless):
    """The complete U-statistic. Its roster is the whole sample."""

    m: int

    def sum_ranks(self, ranks: np.ndarray) -> np.ndarray:
        sizes = self.roster.class_sizes
        small, large = np.sort(sizes).tolist()
        # For each row of the smaller class, from the lowest up: the others below it.
        places = ranks[self.roster.labels == sizes.argmin()].T.astype(
            np.int32, order="C"
        )
        places.sort(axis=1)
        places -= np.arange(small, dtype=np.int32)

        chances = containment_chances(small + large, self.m)
        reach = int(np.count_nonzero(chances > _NEGLIGIBLE))
        tails = self._tail_sums(chances, reach, 0)
        total = np.full(len(places), 2 * small * tails[0])
        for v in range(small):
            if v > 0:
                previous, tails = tails, self._tail_sums(chances, reach, v)
                total += 2 * get_kernels().lagged_sums(places, v, tails - previous)
            total -= tails[places[:, v]] + tails[large - places[:, -1 - v]]
            if v % 32 == 1 and (places[:, v:] - places[:, :-v]).min() + v > reach:
                break  # all further terms are 0
        return (share_of_mixed_subsamples(sizes, self.m) - total / _SCALE)[None]

    def smallest_pvalue(self) -> float:
        return 0.0 if self.m > 2 else 1.0

    def _tail_sums(self, chances: np.ndarray, reach: int, v: int) -> np.ndarray:
        """Return the sum of T(s', v) over s' ≥ s, for each s."""
        small, large = np.sort(self.roster.class_sizes).tolist()
        a, b = large - np.arange(min(large, max(reach - v, 0))), small - v
        terms = self.m * (chances[a + b] - chances[a] - chances[b]) / (2 * a * b)
        tails = np.zeros(large + 1, np.int64)
        tails[: len(a)] = np.rint(np.cumsum(terms[::-1])[::-1] * _SCALE)
        return tails

    @property
    def cost(self) -> int:
        return int(self.roster.class_sizes.min()) ** 2 // 2
