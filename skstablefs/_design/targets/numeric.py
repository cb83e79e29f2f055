"""A numeric target: the units' labels rank it."""

from math import isqrt
from numbers import Real
from typing import Any

import numpy as np
from scipy.stats import rankdata

from ..._engine.mrg32k3a import Stream
from ..._utils.labels import Coded, holds_several
from ..._utils.messages import counted, term
from .base import Target

# With thirds, sizes that follow the target still passed for markers.
_LEAST_SIZE_BINS = 10
# Folds that share the deciles have much the same range of y.
_MOST_FOLD_BINS = 10


class Numeric(Target):
    """Its names are the distinct values, from the lowest."""

    has_classes = False
    noun = "value"
    plural = "values"
    cohorts_noun = "ranges of y"
    model_noun = "regressor"

    def check(self, target_type: str | None) -> None:
        values = self.names.tolist()
        if not are_numbers(self.names):
            other = next(x for x in values if not isinstance(x, Real))
            raise ValueError(
                f"A numeric target must hold numbers, but y holds {other!r}. Convert "
                "it to float, or test it as classes."
            )
        if len(values) < 2:
            raise ValueError(
                f"A numeric target must vary, but y is constant: {values[0]!r} in "
                f"{counted(len(self.codes), 'sample')}. No feature can depend on it, "
                "so check y."
            )

    def check_groups(self, groups: Coded, strata: Coded | None) -> None:
        """Refuse a group whose y varies, unless it is compared with itself alone."""
        is_bad = holds_several(groups.codes, self.codes)[groups.codes]
        if strata is not None:
            is_bad &= holds_several(strata.codes, groups.codes)[strata.codes]
        if is_bad.any():
            raise ValueError(
                "A numeric target must be constant in each group, but y varies in "
                f"{len(np.unique(groups.codes[is_bad])):,} of {len(groups.names):,}, "
                f"such as group {groups.name_of(int(is_bad.argmax()))}. To compare the "
                "groups, give each one value, such as its mean. To compare rows within "
                f"groups, pass {term('strata=groups')} too."
            )

    def is_given_by(self, values: np.ndarray, *, is_categorical: bool) -> bool:
        return orders_alike(values, self.codes)

    def label_units(
        self, codes: np.ndarray, strata: np.ndarray, *, is_grouped: bool
    ) -> np.ndarray:
        """Number the target's mid-ranks, as shares of their strata, from the lowest.

        Columns are ranked within strata, and could not follow the target across them.
        """
        counts = np.bincount(strata)
        midranks = rankdata(strata * (codes.max() + 1) + codes)
        shares = (midranks - (counts.cumsum() - counts)[strata] - 0.5) / counts[strata]
        return np.unique(shares, return_inverse=True)[1]

    def describe_units(self, codes: np.ndarray) -> str:
        return f"{len(codes):,} in all"

    def size_cohorts(self, labels: np.ndarray) -> np.ndarray:
        """Cut the units by their target into bins of equal counts. Ties stay together.

        A bin hides a trend in size, and more units would see a smaller one.
        """
        count = max(_LEAST_SIZE_BINS, isqrt(len(labels)) // 2)
        return ((rankdata(labels) - 0.5) * count // len(labels)).astype(np.intp)

    def deal_peers(
        self, peers: np.ndarray, sizes: np.ndarray, cells: np.ndarray, stream: Stream
    ) -> np.ndarray:
        """Deal out each cell's peers anew, each to a random unit that is large enough.

        Matching by quantile keeps the order of a bin's sizes. If they rise with y,
        the kept ones would rise in every bin, and that sawtooth passes for a marker.
        """
        units = np.lexsort((-sizes, cells)).tolist()
        # The largest peers go first. A unit that could take one can take any later one.
        by_peer = np.lexsort((-sizes[peers], cells))
        dealt, waiting, seen = np.empty_like(peers), [], 0
        for old, draw in zip(by_peer, stream.uniforms(len(peers)), strict=True):
            while (
                seen < len(units)
                and cells[units[seen]] == cells[old]
                and sizes[units[seen]] >= sizes[peers[old]]
            ):
                waiting.append(units[seen])
                seen += 1
            pick = int(draw * len(waiting))
            waiting[pick], waiting[-1] = waiting[-1], waiting[pick]
            dealt[waiting.pop()] = peers[old]
        return dealt

    def fold_labels(self, n_folds: int) -> np.ndarray:
        """Return the codes, or bins of them if some value is too rare for the folds."""
        if np.bincount(self.codes).min() >= n_folds:
            return self.codes
        n = len(self.codes)
        ranks = np.argsort(np.argsort(self.codes, kind="stable"))
        return ranks * min(max(n // n_folds, 1), _MOST_FOLD_BINS) // n


def orders_alike(first: np.ndarray, second: np.ndarray) -> bool:
    """Tell whether two vectors vary, and rank the rows alike or in reverse."""
    ranks, others = rankdata(first), rankdata(second)
    is_alike = np.all(ranks == others) or np.all(ranks + others == len(ranks) + 1)
    return bool(is_alike and np.ptp(ranks))


def are_numbers(values: np.ndarray) -> bool:
    if values.dtype == object:
        return all(isinstance(value, Real) for value in values)
    return values.dtype.kind in "biuf"


def fractions(values: np.ndarray) -> list[Any]:
    """Return the floats that are not whole."""
    return [x for x in values.tolist() if isinstance(x, float | np.floating) and x % 1]
