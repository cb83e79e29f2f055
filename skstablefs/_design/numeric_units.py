"""What a numeric target changes in the units: their labels rank it."""

from math import isqrt

import numpy as np
from scipy.stats import rankdata

from .._engine.mrg32k3a import Stream
from .._utils.messages import term
from .sample import Sample
from .strata import holds_several

# With thirds, sizes that follow the target still passed for markers.
_LEAST_BINS = 10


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


def size_bins(labels: np.ndarray) -> np.ndarray:
    """Cut the units by their target into bins of equal counts. Ties stay together.

    A bin hides a trend in size, and more units would see a smaller one.
    """
    count = max(_LEAST_BINS, isqrt(len(labels)) // 2)
    return ((rankdata(labels) - 0.5) * count // len(labels)).astype(np.intp)


def deal_peers(
    peers: np.ndarray, sizes: np.ndarray, cells: np.ndarray, stream: Stream
) -> np.ndarray:
    """Deal out each cell's peers anew, each to a random unit that is large enough.

    Matching by quantile keeps the order of a bin's sizes. If they rise with the target,
    the kept ones would rise in every bin, and that sawtooth passes for a marker.
    """
    units = np.lexsort((-sizes, cells)).tolist()
    # The largest peers go first. A unit that could take one can take any later one.
    by_peer = np.lexsort((-sizes[peers], cells))
    dealt, waiting, seen = np.empty_like(peers), [], 0
    for old, draw in zip(by_peer, stream.uniforms(len(peers)), strict=True):
        while (
            seen < len(units)
            and cells[units[seen]] == cells[old]
            and sizes[units[seen]] >= sizes[peers[old]]
        ):
            waiting.append(units[seen])
            seen += 1
        pick = int(draw * len(waiting))
        waiting[pick], waiting[-1] = waiting[-1], waiting[pick]
        dealt[waiting.pop()] = peers[old]
    return dealt
