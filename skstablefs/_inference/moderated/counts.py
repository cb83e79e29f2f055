"""Step 2, for counts: thin every unit to the depth of the shallowest.

Dividing by the depth is not enough. A shallow unit keeps more zeros and more noise, and
the log turns both into a shift.
"""

import numpy as np
from scipy.sparse import csc_array

from ..._engine.blocks import Block
from ..._scale.steady import judge_features
from .terms import Terms

# Above this mean, a count's noise is mostly its sample's, and more counts tell no more.
_AMPLE_COUNT = 100


def as_counts(values: Block) -> csc_array:
    """Return a copy that stores just the counts above 0, in one order for any input."""
    counts = csc_array(values, dtype=float, copy=True)
    counts.sum_duplicates()
    np.nan_to_num(counts.data, copy=False)
    counts.eliminate_zeros()
    return counts


def find_depths(counts: csc_array, terms: Terms) -> np.ndarray:
    """Return each unit's sum over the steady features. Markers would move its total.

    Abundant features are scaled down, or the noise of one could pass for the depth.
    """
    steadiness = judge_features(counts.tocsr(), terms.classes, terms.strata)
    steadiness.warn_of_doubt()
    return counts @ (~steadiness.is_apart / (1 + counts.mean(axis=0) / _AMPLE_COUNT))


def thin(counts: csc_array, depths: np.ndarray, seed: tuple[int, ...]) -> csc_array:
    """Keep each single count with the chance that evens out the units' depths."""
    chances = (depths.min() / depths)[counts.indices]
    draws = np.random.RandomState(seed).binomial(counts.data.astype(np.int64), chances)
    return csc_array((draws.astype(float), counts.indices, counts.indptr), counts.shape)
