"""The law of the whole sample's AUC for two classes, with or without a floor.

A column's *margin* is the pairs that class 1 wins less those that it loses. Let j of
the k rows above the floor be of class 1; j is hypergeometric. Against the floor they
make a margin of jn − kn₁. Among themselves they add 2U − j(k − j), where U has Mann
and Whitney's untied law for j against k − j rows. A tail is the sum over j.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.special import gammaln, ndtr

# As in R's wilcox.test, U's law is exact while both classes are smaller than this.
_EXACT_BELOW = 50
# As in SciPy, it is also exact for a class this small, whose law is far from normal.
_SMALL_CLASS = 8
# Terms below e^-this of a tail are left out, as are all that would underflow.
_LOG_PRECISION, _LOG_TINY = 30, 750
_COLUMNS_PER_CHUNK = 2048


def mann_whitney_pvalues(
    margins: np.ndarray, heights: np.ndarray, n0: int, n1: int
) -> np.ndarray:
    """Return the chance of a margin at least as far from 0, at each column's height."""
    log_factorials = gammaln(np.arange(n0 + n1 + 1) + 1.0)
    pvalues = np.empty(len(margins))
    for start in range(0, len(margins), _COLUMNS_PER_CHUNK):
        own = slice(start, start + _COLUMNS_PER_CHUNK)
        pvalues[own] = sum(
            _upper_tail(margins[own], heights[own], *sizes, log_factorials)
            for sizes in ((n0, n1), (n1, n0))
        )
    return np.minimum(pvalues, 1.0)


def _upper_tail(
    margins: np.ndarray, k: np.ndarray, n0: int, n1: int, log_factorials: np.ndarray
) -> np.ndarray:
    n, f = n0 + n1, log_factorials
    ways0, ways1, ways = (f[i] - f[: i + 1] - f[i::-1] for i in (n0, n1, n))

    def log_mass(j: np.ndarray, k: np.ndarray) -> np.ndarray:
        return ways1[j] + ways0[k - j] - ways[k]

    # The term at which the floor alone gives the margin is part of the tail, and so
    # tells how far to go. Both j and U have tails no heavier than a normal law's.
    least, most = np.maximum(k - n0, 0), np.minimum(k, n1)
    needed = margins + k * n1
    crossing = -(-needed // n)
    log_rarity = np.where(
        crossing > most, np.inf, -log_mass(crossing.clip(least, most), k)
    )
    reach = np.sqrt(2 * np.minimum(log_rarity + _LOG_PRECISION, _LOG_TINY))
    spread = reach * np.sqrt(np.minimum(np.minimum(k, n - k), min(n0, n1)) / 4)
    help_from_u = reach * k * np.sqrt((k + 1) / 12) + 1
    first = np.maximum(k * n1 / n - spread, (needed - help_from_u) / n)
    first = np.floor(first).astype(np.int64).clip(least, most)
    last = np.ceil(k * n1 / n + spread).astype(np.int64).clip(first, most)

    lengths = last - first + 1
    starts = lengths.cumsum() - lengths
    j = np.arange(lengths.sum()) + np.repeat(first - starts, lengths)
    k, needed = np.repeat(k, lengths), np.repeat(needed, lengths)
    terms = np.exp(log_mass(j, k)) * _untied_tail(needed - j * n, j, k - j)
    return np.add.reduceat(terms, starts)


def _untied_tail(margins: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the chance that ``a`` untied rows reach each margin against ``b``."""
    pairs = a * b
    tails = (margins <= -pairs).astype(float)
    own = np.flatnonzero((-pairs < margins) & (margins <= pairs))
    a, b, pairs = a[own], b[own], pairs[own]
    lost, small, large = (pairs - margins[own]) // 2, np.minimum(a, b), np.maximum(a, b)
    # The untied variance: correcting it for ties fails on rare events.
    deviations = (lost + 0.5 - pairs / 2) / np.sqrt(pairs * (a + b + 1.0) / 12)
    chances = ndtr(deviations)
    if (is_small := large < _EXACT_BELOW).any():
        starts, cdfs = _small_laws()
        firsts = starts[small[is_small], large[is_small]]
        chances[is_small] = cdfs[firsts + lost[is_small]]
    lopsided = np.flatnonzero(~is_small & (small <= _SMALL_CLASS))
    for size in np.unique(large[lopsided]).tolist():
        each = lopsided[large[lopsided] == size]
        for i, cdf in enumerate(_exact_cdfs(int(small[each].max()), size), 1):
            alike = each[small[each] == i]
            chances[alike] = cdf[lost[alike]]
    tails[own] = chances
    return tails


@cache
def _small_laws() -> tuple[np.ndarray, np.ndarray]:
    """Return all small laws end to end, and where that of (small, large) starts."""
    starts, laws, total = np.zeros((_EXACT_BELOW, _EXACT_BELOW), np.int64), [], 0
    for large in range(1, _EXACT_BELOW):
        for small, cdf in enumerate(_exact_cdfs(large, large), 1):
            starts[small, large], total = total, total + len(cdf)
            laws.append(cdf)
    return starts, np.concatenate(laws)


def _exact_cdfs(most: int, large: int) -> Iterator[np.ndarray]:
    """Yield P(U ≤ u) without ties, for 1 to ``most`` rows against ``large``.

    The law's generating function is the product of (1 − q^(large + i)) / (1 − q^i)
    over the rows i, scaled to sum to 1. Only its lower half is accurate, and the upper
    half is its mirror.
    """
    size = most * large // 2 + 1
    masses = np.zeros(size + most)
    masses[0] = 1
    for i in range(1, most + 1):
        masses[large + i :] -= masses[: -(large + i)]
        strides = masses[: size + -size % i].reshape(-1, i)
        strides.cumsum(axis=0, out=strides)
        masses *= i / (large + i)
        lower = masses[: i * large // 2 + 1].cumsum()
        yield np.concatenate([lower, 1 - lower[: (i * large - 1) // 2][::-1], [1.0]])
