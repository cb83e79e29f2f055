"""The omnibus's law where it is known: for few slots, or for degree 1 alone."""

from collections.abc import Callable

import numpy as np
from sklearn.utils import gen_batches

from ..._engine.kernels import Roster, unsigned_dtype
from ..base import TOLERANCE
from ..mann_whitney import mann_whitney_pvalues

# Listing this many costs less than the permutations and chains that it spares.
_MOST_LABELLINGS = 2**14
_SEQUENCES_PER_CHUNK = 2**12


def can_list(roster: Roster, height: int) -> bool:
    return height * np.log2(len(roster.class_sizes)) <= np.log2(_MOST_LABELLINGS)


def listed_pvalues(
    roster: Roster,
    observed: np.ndarray,
    height: int,
    evaluate: Callable[[np.ndarray, int], np.ndarray],
) -> np.ndarray:
    """Score each sequence of labels that the top slots can hold, and add chances."""
    sizes = roster.class_sizes
    sequences = np.indices((len(sizes),) * height, np.int16).reshape(height, -1)
    chances = np.ones(1)
    for slot in range(height):
        # Each beginning of a sequence is taken once, and branches by class.
        beginnings = sequences[: slot + 1, :: len(sizes) ** (height - 1 - slot)]
        own = beginnings[-1]
        n_left = sizes[own] - (beginnings[:-1] == own).sum(axis=0, dtype=np.int8)
        chances = chances.repeat(len(sizes)) * (n_left / (roster.n - slot))
    # One row stands for all that have its label.
    rows = np.empty(len(sizes), unsigned_dtype(roster.n))
    rows[roster.labels] = np.arange(roster.n)
    possible = sequences.T[chances > 0]
    chunks = gen_batches(len(possible), _SEQUENCES_PER_CHUNK)
    values = np.concatenate([evaluate(rows[possible[own]], height) for own in chunks])
    falling = np.argsort(-values, kind="stable")
    tails = chances[chances > 0][falling].cumsum()
    n_reaching = np.searchsorted(-values[falling], TOLERANCE - observed)
    return tails[n_reaching - 1] / tails[-1]


def first_degree_pvalues(
    roster: Roster, observed: np.ndarray, height: int
) -> np.ndarray:
    """For two classes, the statistic is Mann–Whitney's margin², over its variance."""
    (n0, n1), n, n_floor = roster.class_sizes.tolist(), roster.n, roster.n - height
    variance = n0 * n1 * (n + 1 - (n_floor**3 - n_floor) / (n * (n - 1))) / 3
    margins = np.rint(np.sqrt(observed * variance)).astype(np.int64)
    return mann_whitney_pvalues(margins, np.full(len(margins), height), n0, n1)
