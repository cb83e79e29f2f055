"""The target's side of the omnibus: the numbers that each row brings to the sums."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..._engine.kernels import Roster, get_kernels
from .polynomials import rank_polynomials

# A double holds every whole number of this many bits, so sums of them are exact.
_EXACT_BITS = 53
_MOST_BITS = 30


@dataclass(frozen=True)
class Contrasts(ABC):
    """Some whole numbers for each row, which say what its target is."""

    score_bits: int  # the scores may take this many, and all sums stay exact
    # Without strata, the sums' squares over these add up to a degree's share of χ².
    norms: np.ndarray

    @abstractmethod
    def sums(self, orders: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Sum score times contrast over the slots, as (degrees, contrasts, lanes)."""

    @abstractmethod
    def totals(self, strata: np.ndarray) -> np.ndarray:
        """Sum the contrasts over each stratum, as (strata, contrasts)."""

    @abstractmethod
    def products(self, strata: np.ndarray) -> np.ndarray:
        """Sum their products likewise, as (strata, contrasts, contrasts)."""


@dataclass(frozen=True)
class Values(Contrasts):
    """A few contrasts, written out."""

    values: np.ndarray  # (contrasts, rows)

    def sums(self, orders: np.ndarray, scores: np.ndarray) -> np.ndarray:
        return get_kernels().contrast_sums(orders, scores, self.values)

    def totals(self, strata: np.ndarray) -> np.ndarray:
        return totals_by(strata, self.values)

    def products(self, strata: np.ndarray) -> np.ndarray:
        return products_by(strata, self.values)


@dataclass(frozen=True)
class Indicators(Contrasts):
    """For each class, 1 in its rows and 0 elsewhere. Their number costs no time."""

    labels: np.ndarray

    def sums(self, orders: np.ndarray, scores: np.ndarray) -> np.ndarray:
        return get_kernels().class_sums(orders, scores, self.labels, len(self.norms))

    def totals(self, strata: np.ndarray) -> np.ndarray:
        counts = np.zeros((strata.max() + 1, len(self.norms)))
        np.add.at(counts, (strata, self.labels), 1)
        return counts

    def products(self, strata: np.ndarray) -> np.ndarray:
        return self.totals(strata)[:, :, None] * np.eye(len(self.norms))


def choose_contrasts(roster: Roster) -> Contrasts:
    """Take the classes, or a line and a parabola in a numeric target's mid-rank."""
    sizes, spare_bits = roster.class_sizes, _EXACT_BITS - roster.n.bit_length()
    bits = min(spare_bits, _MOST_BITS)
    if len(sizes) == 2:
        values = roster.narrow_labels[None]
    elif roster.is_ordered:
        bits = spare_bits // 2
        by_label = rank_polynomials(sizes, 2, bits).T.astype(float)
        values = by_label.take(roster.labels, axis=1)
    else:
        return Indicators(bits, sizes, roster.narrow_labels)
    return Values(bits, roster.n * values.var(axis=1), values)


def contrast_balances(
    roster: Roster, strata: np.ndarray, contrasts: Contrasts
) -> np.ndarray:
    """Return each contrast's minority, over what equal classes would give. At most 1.

    A stratum's minority is its rows that differ from its commonest value. So 20 rows
    against 380 have a balance of 0.1.
    """
    if isinstance(contrasts, Indicators):
        counts = contrasts.totals(strata)
        others = counts.sum(axis=1, keepdims=True) - counts
        shares = np.minimum(counts, others).sum(axis=0) / roster.n
        return np.minimum(len(shares) * shares, 1)
    cells, counts = np.unique(strata * roster.n + roster.labels, return_counts=True)
    majorities = np.zeros(strata.max() + 1, counts.dtype)
    np.maximum.at(majorities, cells // roster.n, counts)
    return np.full(len(contrasts.norms), min(2 - 2 * majorities.sum() / roster.n, 1))


def totals_by(strata: np.ndarray, values: np.ndarray, count: int = 0) -> np.ndarray:
    """Sum (any, items) ``values`` over ``count`` strata or more, as (strata, any)."""
    return np.column_stack([np.bincount(strata, each, count) for each in values])


def products_by(strata: np.ndarray, values: np.ndarray, count: int = 0) -> np.ndarray:
    """Sum their products likewise, as (strata, any, any)."""
    return np.dstack([totals_by(strata, values * each, count) for each in values])
