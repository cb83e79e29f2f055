"""Rank each column within strata, at a cost that does not grow with their number."""

import numpy as np
from scipy.special import ndtri

from .._engine.blocks import Block
from .sorting import mean_midranks


def midranks(values: Block) -> np.ndarray:
    """Return mid-ranks less the minimum's, as (columns, units). NaN is lowest."""
    return mean_midranks(values, np.arange(values.shape[0])).T


def centred_ranks(ranks: np.ndarray, strata: np.ndarray) -> np.ndarray:
    """Turn ``midranks`` into mid-ranks within strata, less their mean there.

    The strata are numbered from 0, and none is empty.
    """
    if not strata.any():
        return ranks - ranks.mean(axis=1, keepdims=True)
    # With an offset for each stratum, one sort ranks them all, one above the other.
    stacked = midranks((ranks + strata * float(len(strata))).T)
    sizes = np.bincount(strata)
    stacked -= (sizes.cumsum() - sizes / 2)[strata]
    return stacked - stacked.mean(axis=1, keepdims=True)


def normal_scores(ranks: np.ndarray, strata: np.ndarray) -> np.ndarray:
    """Turn ``midranks`` into Φ⁻¹((r − ½) / m), for rank r of a stratum's m units.

    Ties share their score, so that a floor of zeros stays one point.
    """
    sizes, kinds = np.unique(np.bincount(strata)[strata], return_inverse=True)
    # Mid-ranks are whole or half numbers, so a table for each size holds all scores.
    tables = [ndtri(np.arange(1, 2 * size) / (2 * size)) for size in sizes]
    middles = (2 * sizes - 1).cumsum() - sizes
    places = 2 * centred_ranks(ranks, strata) + middles[kinds]
    return np.concatenate(tables)[places.astype(np.intp)]
