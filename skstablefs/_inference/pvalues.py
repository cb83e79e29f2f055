"""P-values from the null table, for a fixed or a growing number of permutations."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy.special import bdtr, betainc, betaincinv

from .._engine.kernels import Design
from .._statistics.subsamples import log_labellings
from .fdr import Fdr
from .null import NullTable
from .settings import MAX_PERMUTATIONS

FIRST_DRAWS = 10_000
_ENOUGH = 10  # Besag and Clifford's h
_HOPE = 0.01
_LARGEST_EXACT_SUM = 10_000
# Smaller p-values would round to 0, which no test can earn.
_SMALLEST = np.finfo(float).tiny


@dataclass
class PValues:
    """Each tested feature's p-value, and how far sampling limited it."""

    values: np.ndarray
    is_bound: np.ndarray  # sampling stopped early, and more would only lower it
    ran_out: np.ndarray  # it needed more permutations than were allowed
    n_permutations: int = 0


def compute_pvalues(
    null: NullTable,
    observed: np.ndarray,
    floor_sizes: np.ndarray,
    n_permutations: int | str,
    fdr: Fdr,
) -> PValues:
    """Use the exact law where there is one, and permutations elsewhere."""
    p = len(observed)
    result = PValues(np.ones(p), np.zeros(p, bool), np.zeros(p, bool))
    pending = np.arange(p)
    plain = floor_sizes == 0
    if (exact := null.statistic.exact_pvalues(observed[plain])) is not None:
        result.values[plain] = np.maximum(exact, _SMALLEST)
        pending = pending[~plain]
    if not len(pending):
        return result

    fixed = FIRST_DRAWS if isinstance(n_permutations, str) else n_permutations
    counts, _ = null.count_exceedances(
        observed[pending], floor_sizes[pending], range(fixed)
    )
    result.n_permutations = fixed
    if n_permutations == "auto":
        result.values[pending] = (counts + 1) / (fixed + 1)
        is_open = counts < _ENOUGH
        _draw_on(
            result, null, observed, floor_sizes, pending[is_open], counts[is_open], fdr
        )
    else:
        result.values[pending] = _fixed_pvalues(counts, fixed, null.statistic.design)
        result.ran_out[pending] = counts == 0
    return result


def _draw_on(
    result: PValues,
    null: NullTable,
    observed: np.ndarray,
    floor_sizes: np.ndarray,
    pending: np.ndarray,
    counts: np.ndarray,
    fdr: Fdr,
) -> None:
    """Double the draws while they may select more features (Besag and Clifford).

    An open feature holds the largest p-value that it could still finish with, so the
    p-values are valid wherever the loop stops.
    """
    wanted = max(FIRST_DRAWS, 2 / fdr.lone_level(len(observed)))
    cap = ceil(min(wanted, MAX_PERMUTATIONS))
    while len(pending) and (drawn := result.n_permutations) < cap:
        held = _ENOUGH / (drawn + _ENOUGH - counts)
        result.values[pending] = held
        # The lower Clopper–Pearson bound, which is 0 for no exceedance.
        lower = betaincinv(np.maximum(counts, 1), drawn - counts + 1, _HOPE)
        lower = np.maximum(np.where(counts, lower, 0), (counts + 1) / (cap + 1))
        hopeful = result.values.copy()
        hopeful[pending] = np.minimum(lower, held)
        if fdr.n_selected(hopeful) <= fdr.n_selected(result.values):
            result.is_bound[pending] = True
            break

        result.n_permutations = min(2 * drawn, cap)
        new, finished_at = null.count_exceedances(
            observed[pending],
            floor_sizes[pending],
            range(drawn, result.n_permutations),
            enough=_ENOUGH - counts,
        )
        finished = finished_at > 0
        result.values[pending[finished]] = _ENOUGH / finished_at[finished]
        pending, counts = pending[~finished], (counts + new)[~finished]
    else:
        result.values[pending] = (counts + 1) / (result.n_permutations + 1)
    if cap < wanted:
        result.ran_out[pending] = counts == 0


def _fixed_pvalues(counts: np.ndarray, draws: int, design: Design) -> np.ndarray:
    # Subsamples tell apart the rows of a class, so every order of the rows counts.
    sizes = np.ones(design.n, int) if design.is_drawn else design.class_sizes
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
