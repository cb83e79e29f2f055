"""The area under the ROC curve, averaged over a design, and Mann–Whitney's law."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import ndtr

from .._engine.kernels import get_kernels
from .base import Statistic
from .ranks import Ranks

# As in R's wilcox.test, the law is exact while both classes are smaller than this.
_EXACT_BELOW = 50
# As in SciPy, it is also exact for a class this small, whose law is far from normal.
_SMALL_CLASS = 8


@dataclass(frozen=True)
class Auc(Statistic):
    """The distance of the one-vs-rest AUCs from ½.

    ``shrinkage`` turns the whole sample's AUC into the complete U-statistic. It
    changes what is reported, and not what is tested.
    """

    shrinkage: float = 1.0

    needs_mirrored_ranks: ClassVar[bool] = True

    def evaluate(self, ranks: np.ndarray, floor_sizes: np.ndarray) -> np.ndarray:
        return self._distance(self._excess(ranks, floor_sizes))

    def measure(self, ranks: Ranks, floor_sizes: np.ndarray) -> dict[str, np.ndarray]:
        no_floors = np.zeros((1, len(floor_sizes)), int)
        wanted = np.vstack([no_floors, floor_sizes]) if floor_sizes.any() else no_floors
        excesses = self._excess(ranks.ranks, wanted)
        observed, excess = self._distance(excesses[-1]), excesses[0]
        if ranks.mirrored is not None and (tied := ranks.has_ties).any():
            # A tied pair is won in exactly one of two opposite orders, so it counts ½.
            excess[:, tied] += self._excess(ranks.mirrored, no_floors[:, tied])[0]
            excess[:, tied] /= 2
        excess *= self.shrinkage
        return {
            "observed": observed,
            "scores": 0.5 + self._distance(excess),
            "auc": 0.5 + (excess[0] if len(excess) == 1 else excess),
        }

    def exact_pvalues(self, observed: np.ndarray) -> np.ndarray | None:
        if self.design.is_drawn or len(self.design.class_sizes) > 2:
            return None
        n0, n1 = sorted(self.design.class_sizes.tolist())
        lower_u = np.rint((0.5 - observed) * (n0 * n1)).astype(np.int64)
        if n1 < _EXACT_BELOW or n0 <= _SMALL_CLASS:
            tail = _mann_whitney_cdf(n0, n1)[lower_u]
        else:
            # The untied variance: correcting it for ties fails on rare events.
            deviation = np.sqrt(n0 * n1 * (n0 + n1 + 1) / 12)
            tail = ndtr((lower_u + 0.5 - n0 * n1 / 2) / deviation)
        return np.minimum(2 * tail, 1.0)

    def smallest_pvalue(self) -> float:
        exact = self.exact_pvalues(np.array([0.5]))
        return super().smallest_pvalue() if exact is None else float(exact[0])

    def _excess(self, ranks: np.ndarray, floor_sizes: np.ndarray) -> np.ndarray:
        """Return AUC − ½ as (blocks, classes, lanes); of two classes, the second."""
        count, m = self.design.subsamples.shape
        counts = self.design.class_counts
        counts = counts[:, 1:] if counts.shape[1] == 2 else counts
        # A subsample with none of the class, or only it, has no pair to win.
        weights = 0.5 / np.maximum(counts * (m - counts), 1)
        return get_kernels().rank_sums(self.design, ranks, floor_sizes, weights) / count

    def _distance(self, excess: np.ndarray) -> np.ndarray:
        by_class = np.moveaxis(excess, -2, 0)
        if len(by_class) == 1:
            return np.abs(by_class[0])
        sizes = self.design.class_sizes.astype(float)
        weights = sizes * (sizes.sum() - sizes) ** 2
        weights /= weights.sum()
        return np.sqrt(sum(w * e**2 for w, e in zip(weights, by_class, strict=True)))


def _mann_whitney_cdf(small: int, large: int) -> np.ndarray:
    """Return P(U ≤ u) without ties, for each u up to the middle.

    The law's generating function is the product of (1 − q^(large + i)) / (1 − q^i)
    over i = 1 to ``small``, scaled to sum to 1.
    """
    masses = np.zeros(small * large // 2 + 1)
    masses[0] = 1
    for i in range(1, small + 1):
        masses[large + i :] -= masses[: -(large + i)]
        for start in range(i):
            masses[start::i] = masses[start::i].cumsum()
        masses *= i / (large + i)
    return masses.cumsum()
