"""Draw the subsamples that all features share, and count the possible ones."""

import numpy as np
from scipy.special import gammaln

from .._engine.kernels import get_kernels, unsigned_dtype
from .._engine.mrg32k3a import Stream

_CELLS_PER_SHUFFLE = 2**22


def draw_subsamples(stream: Stream, n: int, size: int, count: int) -> np.ndarray:
    """Draw ``count`` subsamples without replacement, the j-th from substream j."""
    lanes = max(_CELLS_PER_SHUFFLE // n, 1)
    indices = np.empty((count, size), dtype=np.intp)
    rows, ends = np.arange(n, dtype=unsigned_dtype(n)), np.full(size, n)
    for start in range(0, count, lanes):
        states = stream.substreams(start, min(start + lanes, count))
        indices[start : start + lanes] = get_kernels().shuffle(states, rows, ends, True)
    return indices


def log_labellings(class_sizes: np.ndarray) -> float:
    """Return the log of the number of ways to give the rows their labels."""
    return float(gammaln(class_sizes.sum() + 1) - gammaln(class_sizes + 1).sum())


def share_of_mixed_subsamples(class_sizes: np.ndarray, m: int) -> float:
    """Return the share of all subsamples of size ``m`` that hold several classes."""
    return 1 - float(containment_chances(class_sizes.sum(), m)[class_sizes].sum())


def containment_chances(n: int, m: int) -> np.ndarray:
    """Return C(k, m) / C(n, m) for k = 0 to n: a subsample lies in k given rows."""
    k = np.arange(n, 0, -1)
    return np.append(np.cumprod(np.maximum(k - m, 0) / k)[::-1], 1.0)
