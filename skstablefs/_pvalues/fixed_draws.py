"""Exact p-values from a fixed number of permutations, as in the paper."""

import numpy as np
from scipy.special import bdtr, betainc, betaincinv

from .._engine.workers import Workers
from .._statistics.schemes import Free, Scheme
from .._statistics.subsamples import log_labellings
from .null import Null, count_exceedances

_LARGEST_EXACT_SUM = 10_000


def count_in_draws(
    null: Null, observed: np.ndarray, heights: np.ndarray, draws: int, workers: Workers
) -> np.ndarray:
    """Count the draws that reach each statistic. The table is never held whole."""
    distinct, by_value = np.unique(heights), np.argsort(observed)  # faster look-ups
    members = [by_value[heights[by_value] == height] for height in distinct]
    counts = np.zeros(len(observed), np.int64)
    for tables in null.tables(distinct, draws, workers):
        for own, table in zip(members, tables, strict=True):
            counts[own] += count_exceedances(np.sort(table), observed[own])
    return counts


def pvalues_of_counts(counts: np.ndarray, draws: int, scheme: Scheme) -> np.ndarray:
    """Turn each count of exceedances into a p-value."""
    roster = scheme.roster
    if not isinstance(scheme, Free):
        return (counts + 1) / (draws + 1)
    # Subsamples tell apart the rows of a class, so every order of the rows counts.
    sizes = np.ones(roster.n, int) if roster.is_drawn else roster.class_sizes
    total = round(np.exp(min(log_labellings(sizes), 700)))
    # With more draws than arrangements, Phipson and Smyth's value scatters by seed far
    # below the exact one. No exact p-value lies below one arrangement's share.
    if draws >= total:
        return np.maximum((counts + 1) / (draws + 1), 1 / total)
    return np.maximum(phipson_smyth(counts, draws, total), 1 / total)


def phipson_smyth(counts: np.ndarray, draws: int, n_arrangements: int) -> np.ndarray:
    """Return p-values for exceedances among permutations drawn with replacement.

    That is the mean of P(Binomial(draws, k / N) ≤ count) over k = 1 to N, for N
    arrangements (Phipson and Smyth, 2010).
    """
    b, inverse = np.unique(counts, return_inverse=True)
    pvalues = np.ones(len(b))
    b = b[b < draws]
    if n_arrangements <= _LARGEST_EXACT_SUM:
        pvalues[: len(b)] = _mean_over_arrangements(b, draws, n_arrangements)
    else:
        # The sum is the integral from 0 to 1, less that from 0 to half a step.
        edge = 0.5 / n_arrangements
        whole = (b + 1) / (draws + 1)
        cut = edge * bdtr(b, draws, edge) + whole * betainc(b + 2, draws - b, edge)
        pvalues[: len(b)] = whole - cut
    return pvalues[inverse]


def _mean_over_arrangements(b: np.ndarray, draws: int, total: int) -> np.ndarray:
    """Sum only the terms that are neither 1 nor 0 to machine precision."""
    ones = np.floor(total * betaincinv(b + 1, draws - b, 1e-17))
    last = np.ceil(total * (1 - betaincinv(draws - b, b + 1, 1e-17)))
    sums = ones.copy()
    for step in range(1, int((last - ones).max(initial=0)) + 2):
        live = ones + step <= np.minimum(last + 1, total)
        sums[live] += bdtr(b[live], draws, (ones[live] + step) / total)
    return sums / total
