"""One p-value for each column, from one comparison of the classes or from several."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._pvalues.null import Null
from ..._pvalues.pvalues import PValues, compute_pvalues
from ..._pvalues.settings import Settings
from .observe import Observations


class Comparison(NamedTuple):
    """Every column's statistic over some units, and the null law to set it against."""

    found: Observations
    null: Null


def combine_pvalues(
    comparisons: Sequence[Comparison], is_tested: np.ndarray, settings: Settings
) -> PValues:
    """Multiply each column's smallest p-value by the number of comparisons.

    That is Bonferroni's rule, which holds however the comparisons depend on each other.
    """
    count, fdr = len(comparisons), settings.fdr
    combined = PValues.filled(len(is_tested), 1.0)
    for found, null in comparisons:
        own = is_tested & (found.n_above > 0)
        if not own.any():
            continue
        # Columns that are constant here still count in the adjustment.
        dilution = fdr.lone_threshold(own.sum()) / fdr.lone_threshold(is_tested.sum())
        result = compute_pvalues(
            null, found.observed[own], found.heights[own], settings, count * dilution
        )
        combined.values[own] = np.minimum(combined.values[own], count * result.values)
        combined.is_bound[own] |= result.is_bound
        combined.ran_out[own] |= result.ran_out
        combined.is_exact[own] |= result.is_exact
        combined.n_permutations += result.n_permutations
        combined.tails += result.tails
        combined.used_chains |= result.used_chains
    return combined
