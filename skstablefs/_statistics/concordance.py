"""Harrell's concordance of each column with survival, within strata."""

import numpy as np

from .._engine.blocks import Block
from .._utils.labels import number_units
from .stratum_ranks import centred_ranks, midranks


def concordances(
    values: Block,
    is_event: np.ndarray,
    times: np.ndarray,
    strata: np.ndarray | None = None,
) -> np.ndarray:
    """Return the share of pairs in which the unit with the earlier event is the higher.

    A pair is two units of one stratum, of which one is known to have outlived the
    other's event. A unit that was censored at that very time did. Equal values count
    a half, NaN is the lowest value, and the result is NaN where there is no pair.
    """
    strata = np.zeros(len(times), np.intp) if strata is None else strata
    ranks = midranks(values)
    # Units of one period form no pair. Periods are joined two by two, as in a merge
    # sort, and each event of the earlier one rises in rank by the units that it beats.
    periods = _number_periods(is_event, times, strata)
    sizes, before = _rank_within(ranks, strata, periods)
    wins, n_pairs = np.zeros(len(ranks)), 0
    while periods.any():
        is_earlier = is_event & (periods % 2 == 0)
        periods //= 2
        joined_sizes, after = _rank_within(ranks, strata, periods)
        wins += (after - before)[:, is_earlier].sum(axis=1)
        n_pairs += int((joined_sizes - sizes)[is_earlier].sum())
        sizes, before = joined_sizes, after
    return wins / (n_pairs or np.nan)


def _number_periods(
    is_event: np.ndarray, times: np.ndarray, strata: np.ndarray
) -> np.ndarray:
    """Number the distinct times from 0 in each stratum, with events before losses."""
    keys = np.column_stack([strata, times, ~is_event])
    periods = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    firsts = np.full(strata.max() + 1, len(periods))
    np.minimum.at(firsts, strata, periods)
    return periods - firsts[strata]


def _rank_within(
    ranks: np.ndarray, strata: np.ndarray, periods: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the size of each unit's period, and its mid-ranks there."""
    cells = number_units(strata, periods)[0]
    sizes = np.bincount(cells)[cells]
    return sizes, centred_ranks(ranks, cells) + sizes / 2
