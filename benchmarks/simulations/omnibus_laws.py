"""The omnibus's law for two classes, as a truth for the tail.

Nothing here comes from the package. Each law is some of the statistic's values,
rising, and the chance to reach each.
"""

from itertools import combinations
from math import comb, isqrt

import numpy as np

from benchmarks.simulations.exact_laws import Law

# The package rounds its polynomials, so its values are this close to ours.
_PRECISION = 1e-5
_WALKERS, _ROUNDS, _STEPS = 1000, 8, 4000


def row_terms(sizes: tuple[int, ...], height: int) -> np.ndarray:
    """Return what a row of class 1 adds to each whitened sum, as (slots, degrees)."""
    n = sum(sizes)
    depths = np.where(np.arange(n) < height, np.arange(n), (height + n - 1) / 2)
    columns = [np.ones(n) / n**0.5]
    for _ in range(np.clip(isqrt(height * 2 * min(sizes) // n), 1, 6)):
        basis = np.linalg.qr(np.column_stack([*columns, depths * columns[-1]]))[0]
        columns.append(basis[:, -1])
    return np.column_stack(columns[1:]) * (n * (n - 1) / np.prod(sizes)) ** 0.5


def statistic(sums: np.ndarray) -> np.ndarray:
    """Of whitened sums with the degrees on their first axis."""
    best = total = sums[0] ** 2
    for each in sums[1:]:
        total = total + each**2 - 4.5
        best = np.maximum(best, total)
    return best


def listed_law(sizes: tuple[int, ...], height: int) -> Law:
    """Score every way to put class 1 in the slots above the floor."""
    (n, n1), terms = (sum(sizes), sizes[1]), row_terms(sizes, height)
    upper, lower = (
        _subset_sums(half, n1) for half in np.array_split(terms[:height], 2)
    )
    values, masses, least = np.empty(0), np.empty(0), -np.inf
    for i, tops in enumerate(upper):
        for j, bottoms in enumerate(lower):
            if not 0 <= (n_floor := n1 - i - j) <= n - height:
                continue
            mass = comb(n - height, n_floor) / comb(n, n1)
            # The statistic is symmetric in the two, so loop over the shorter.
            few, many = sorted([tops, bottoms], key=np.size)
            found = [statistic(many + x[:, None]) for x in few.T + n_floor * terms[-1]]
            new = np.concatenate([each[each > least] for each in found])
            values = np.append(values, new)
            masses = np.append(masses, np.full(len(new), mass))
            if masses.sum() > 0.01:  # only the tail is wanted
                law = _law(values, masses)
                least = law[0][law[1] > 0.005][-1]
                values, masses = values[values > least], masses[values > least]
    return _law(values, masses)


def _subset_sums(terms: np.ndarray, most: int) -> list[np.ndarray]:
    """Return the sums of all subsets of each size, as (degrees, subsets)."""
    return [
        terms[np.array(list(combinations(range(len(terms)), size)), int)].sum(1).T
        for size in range(min(most, len(terms)) + 1)
    ]


def _law(values: np.ndarray, masses: np.ndarray) -> Law:
    order = np.argsort(values)
    values, tails = values[order], masses[order][::-1].cumsum()[::-1]
    is_apart = np.diff(values, prepend=-np.inf) > 2 * _PRECISION
    return values[is_apart] - _PRECISION, tails[is_apart]


def walked_law(sizes: tuple[int, ...], height: int, seed: int = 0) -> Law:
    """Estimate the law by multicanonical sampling (Berg and Neuhaus, 1992).

    Walkers swap a row of each class, and favour a value by the inverse of its chance.
    So each goes to and fro between the bulk and 10⁻²², and forgets where it has been.
    The first rounds learn those chances, and one as long as all of them measures.
    """
    rng, terms = np.random.default_rng(seed), row_terms(sizes, height)
    slots = rng.permuted(np.tile(np.arange(sum(sizes)), (_WALKERS, 1)), axis=1)
    edges = np.arange(0, 1000, 0.5)
    log_tails = -edges / 2
    for steps in [_STEPS] * _ROUNDS + [_STEPS * _ROUNDS]:
        log_weights = -np.maximum(log_tails, np.log(1e-22))
        visits = _walk(slots, sizes[1], terms, log_weights, steps, rng)
        tails = (visits * np.exp(-log_weights))[::-1].cumsum()[::-1]
        # Past the values that were seen often, go on as gently as the tail ended.
        last = np.flatnonzero(visits[::-1].cumsum()[::-1] > 1000)[-1]
        log_tails[: last + 1] = np.log(tails[: last + 1] / tails[0])
        slope = (log_tails[last // 2] - log_tails[last // 4]) / (last // 4)
        log_tails[last:] = log_tails[last] + slope * np.arange(len(edges) - last)
    return edges[:last], np.exp(log_tails[:last])


def _walk(
    slots: np.ndarray,
    n1: int,
    terms: np.ndarray,
    log_weights: np.ndarray,
    steps: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Count visits to each half unit. A walker's first ``n1`` slots are class 1's."""
    walker, visits = np.arange(len(slots)), np.zeros(len(log_weights))

    def bin_of(sums: np.ndarray) -> np.ndarray:
        return np.minimum(2 * statistic(sums.T), len(visits) - 1).astype(int)

    sums = terms[slots[:, :n1]].sum(axis=1)
    bins = bin_of(sums)
    for _ in range(steps):
        i, j = rng.integers(0, n1, len(slots)), rng.integers(n1, len(terms), len(slots))
        old, new = slots[walker, i], slots[walker, j]
        moved = sums + terms.take(new, axis=0) - terms.take(old, axis=0)
        new_bins = bin_of(moved)
        loss = log_weights[bins] - log_weights[new_bins]
        own = np.flatnonzero(rng.exponential(size=len(slots)) > loss)
        slots[own, i[own]], slots[own, j[own]] = new[own], old[own]
        sums[own], bins[own] = moved[own], new_bins[own]
        visits += np.bincount(bins, minlength=len(visits))
    return visits
