"""Give each feature its p-value: from a law, from fixed draws, or from a tail."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Self

import numpy as np

from .._engine.progress import progress
from .._engine.workers import Workers
from .fixed_draws import count_in_draws, pvalues_of_counts
from .null import PLAIN_DRAWS, Null
from .settings import SMALLEST_ESTIMATE, Settings
from .tail import Tail

# By default, `qvalues_ <= a` is settled for every a from this up.
SETTLED_QVALUE = 0.001
# Smaller p-values would round to 0, which no test can earn.
_SMALLEST = np.finfo(float).tiny
# Chains that take less than this for a permutation gain nothing from a second thread.
_QUICK_SECONDS = 1.5e-6


@dataclass
class PValues:
    """Each tested feature's p-value, and how far sampling limited it."""

    values: np.ndarray
    is_bound: np.ndarray  # it lies beyond the last level, and may be smaller
    ran_out: np.ndarray  # it beat all of a fixed number of permutations
    is_exact: np.ndarray  # the statistic's law was known
    n_permutations: int = 0
    used_chains: bool = False  # some tail went beyond the plain permutations
    tails: list[Tail] = field(default_factory=list)

    @classmethod
    def filled(cls, count: int, value: float) -> Self:
        return cls(np.full(count, value), *np.zeros((3, count), bool))


def compute_pvalues(
    null: Null,
    observed: np.ndarray,
    heights: np.ndarray,
    settings: Settings,
    headroom: float = 1.0,
) -> PValues:
    """Use the exact law where there is one, and permutations elsewhere.

    Bounds go ``headroom`` times further down, for a caller that will multiply them.
    """
    result = PValues.filled(len(observed), np.nan)
    result.values = look_up(null, [], observed, heights)
    result.is_exact = ~np.isnan(result.values)
    if not len(pending := np.flatnonzero(~result.is_exact)):
        return result

    workers, draws = settings.workers, settings.n_permutations
    if isinstance(draws, str):
        distinct = np.unique(heights[pending])
        tables = null.plain_tables(distinct, workers)
        result.tails = [
            Tail(null, int(h), table) for h, table in zip(distinct, tables, strict=True)
        ]
        members = [pending[heights[pending] == height] for height in distinct]
        _settle(result, members, observed, settings, headroom)
    else:
        counts = count_in_draws(
            null, observed[pending], heights[pending], draws, workers
        )
        result.values[pending] = pvalues_of_counts(counts, draws, null.scheme)
        result.ran_out[pending], result.n_permutations = counts == 0, draws
    return result


def look_up(
    null: Null, tails: list[Tail], observed: np.ndarray, heights: np.ndarray
) -> np.ndarray:
    """Return the p-values that a law or these tails give with no more draws, or NaN."""
    pvalues = np.maximum(null.statistic.exact_pvalues(observed, heights), _SMALLEST)
    for tail in tails:
        if (own := heights == tail.height).any():
            pvalues[own] = tail.pvalues(observed[own])[0]
    return pvalues


def _settle(
    result: PValues,
    members: list[np.ndarray],
    observed: np.ndarray,
    settings: Settings,
    headroom: float,
) -> None:
    """Add a level to each tail whose features need one, until none does."""
    tails = result.tails
    changed = list(range(len(tails)))
    beyond = list(members)  # the features past each tail's last level
    with progress("permutations in the tail", None, settings.verbose) as advance:
        while changed:
            for i in changed:
                own = beyond[i]
                values, is_bound = tails[i].pvalues(observed[own])
                result.values[own] = np.maximum(values, SMALLEST_ESTIMATE)
                result.is_bound[own] = is_bound | (values < SMALLEST_ESTIMATE)
                beyond[i] = own[is_bound]
            is_open = _is_too_coarse(result, settings, headroom)
            changed = [
                i
                for i, tail in enumerate(tails)
                if tail.can_extend and is_open[beyond[i]].any()
            ]
            for count in _add_levels(tails, changed, settings.workers):
                advance(count)
    for tail in tails:
        tail.finish()
    result.n_permutations = PLAIN_DRAWS + sum(tail.n_evaluations for tail in tails)
    result.used_chains = result.n_permutations > PLAIN_DRAWS
    _share_one_bound(result, np.concatenate(members), ~is_open)


def _add_levels(tails: list[Tail], due: list[int], workers: Workers) -> Iterator[int]:
    """Add a level to each tail that is ``due``, and yield the permutations scored.

    Time decides who works on a tail, and may interrupt a level. It changes no result.
    """
    is_quick = True
    while due:
        # Quick chains are mostly Python, so threads would hold each other up. The
        # others go out from the highest down, so that no worker ends far behind.
        turn = due[:1] if is_quick else due[::-1]
        start, before = perf_counter(), sum(tails[i].n_evaluations for i in turn)
        extended = workers.run(Tail.extend, [(tails[i],) for i in turn], len(turn))
        for i, tail in zip(turn, extended, strict=True):
            tails[i] = tail
        count = sum(tails[i].n_evaluations for i in turn) - before
        is_quick = is_quick and perf_counter() - start < count * _QUICK_SECONDS
        due = [i for i in due if i not in turn or tails[i].is_mid_level]
        yield count


def _share_one_bound(
    result: PValues, features: np.ndarray, is_settled: np.ndarray
) -> None:
    """Stop all tails at the largest bound that is low enough.

    Each tail's last level is a matter of chance, and must not rank the features.
    """
    bound = result.values[result.is_bound & is_settled].max(initial=0)
    below = features[result.values[features] < bound]
    result.values[below], result.is_bound[below] = bound, True


def _is_too_coarse(result: PValues, settings: Settings, headroom: float) -> np.ndarray:
    """Tell which bounds are still too coarse.

    Once a bound has a q-value of at most a, lowering it changes no selection at a
    false discovery rate of a or more.
    """
    pvalues, fdr, least = headroom * result.values, settings.fdr, settings.min_pvalue
    if least is None:
        fdr = replace(fdr, alpha=min(fdr.alpha, SETTLED_QVALUE))
    threshold = fdr.count_selected(pvalues) * fdr.lone_threshold(len(pvalues))
    is_coarse = (pvalues >= threshold) | (pvalues > (least or 1))
    return result.is_bound & is_coarse & (result.values > SMALLEST_ESTIMATE)
