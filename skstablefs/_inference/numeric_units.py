"""What a numeric target changes in the units: their labels rank it."""

import numpy as np
from scipy.stats import rankdata

from .._utils.messages import term
from .sample import Sample
from .strata import holds_several

# With thirds, sizes that follow the target still passed for markers.
_SIZE_BINS = 10


def check_steady_groups(sample: Sample) -> None:
    """Refuse a group whose target varies, unless it is compared with itself alone."""
    if sample.groups is None:
        return
    groups = sample.groups.codes
    is_bad = holds_several(groups, sample.y.codes)[groups]
    if sample.strata is not None:
        is_bad &= holds_several(sample.strata.codes, groups)[sample.strata.codes]
    if is_bad.any():
        raise ValueError(
            "A numeric target must be constant in each group, but y varies in "
            f"{len(np.unique(groups[is_bad])):,} of {len(sample.groups.names):,}, such "
            f"as group {sample.groups.name_of(int(is_bad.argmax()))}. To compare the "
            "groups, give each one value, such as its mean. To compare rows within "
            f"groups, pass {term('strata=groups')} too."
        )


def rank_within_strata(labels: np.ndarray, strata: np.ndarray) -> np.ndarray:
    """Number the target's mid-ranks, as shares of their strata, from the lowest.

    The columns are ranked within strata, and could not follow the target across them.
    """
    sizes = np.bincount(strata)
    midranks = rankdata(strata * (labels.max() + 1) + labels)
    shares = (midranks - (sizes.cumsum() - sizes)[strata] - 0.5) / sizes[strata]
    return np.unique(shares, return_inverse=True)[1]


def deciles(labels: np.ndarray) -> np.ndarray:
    """Return the tenth of the units that each lies in. Equal labels stay together."""
    return ((rankdata(labels) - 0.5) * _SIZE_BINS // len(labels)).astype(np.intp)
