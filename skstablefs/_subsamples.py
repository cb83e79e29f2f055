"""The one set of subsamples that every feature and every permutation shares."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import gammaln

from ._kernels import get_kernels
from ._mrg32k3a import Stream

_CELLS_PER_SHUFFLE = 2**22


def draw_subsamples(stream: Stream, n: int, size: int, count: int) -> np.ndarray:
    """Draw ``count`` subsamples without replacement, the j-th from substream j."""
    dtype = np.promote_types(np.min_scalar_type(n), np.uint16)
    lanes = max(_CELLS_PER_SHUFFLE // n, 1)
    indices = np.empty((count, size), dtype=np.intp)
    for start in range(0, count, lanes):
        states = stream.substreams(start, min(start + lanes, count))
        indices[start : start + lanes] = get_kernels().shuffle(states, n, size, dtype).T
    return indices


@dataclass(frozen=True)
class Design:
    """Subsamples and labels, laid out for the kernels."""

    class_sizes: np.ndarray  # of the whole sample
    rows: np.ndarray  # those in some subsample; the others need no rank
    labels: np.ndarray  # of `rows`
    subsamples: np.ndarray  # (ℓ, m) positions in `rows`
    class_counts: np.ndarray  # (ℓ, classes)
    is_drawn: bool  # or else it is the whole sample, once

    @classmethod
    def build(cls, labels: np.ndarray, indices: np.ndarray | None) -> Self:
        """Lay out the subsamples ``indices``, or the whole sample for ``None``."""
        class_sizes = np.bincount(labels)
        drawn = np.arange(len(labels))[None] if indices is None else indices
        is_used = np.bincount(drawn.ravel(), minlength=len(labels)) > 0
        cells = labels[drawn] + len(class_sizes) * np.arange(len(drawn))[:, None]
        counts = np.bincount(cells.ravel(), minlength=len(drawn) * len(class_sizes))
        return cls(
            class_sizes=class_sizes,
            rows=np.flatnonzero(is_used),
            labels=labels[is_used],
            subsamples=(np.cumsum(is_used) - 1).astype(np.uint32)[drawn],
            class_counts=counts.reshape(len(drawn), -1),
            is_drawn=indices is not None,
        )

    @property
    def n(self) -> int:
        return int(self.class_sizes.sum())

    @property
    def key_dtype(self) -> np.dtype:
        largest = (self.n << self._label_bits) - 1
        return np.promote_types(np.min_scalar_type(largest), np.uint16)

    @property
    def _label_bits(self) -> int:
        return (len(self.class_sizes) - 1).bit_length()

    def kernel_arguments(
        self, ranks: np.ndarray, block_sizes: np.ndarray
    ) -> tuple[np.ndarray, int, np.ndarray, np.ndarray, np.ndarray]:
        """Pack ranks and floor blocks into keys, as the summing kernels take them."""
        bits, dtype = self._label_bits, self.key_dtype
        keys = ranks * dtype.type(1 << bits)  # NumPy multiplies faster than it shifts
        keys |= self.labels.astype(dtype)[:, None]
        floors = block_sizes.astype(dtype) << bits
        return keys, (1 << bits) - 1, floors, self.subsamples, self.class_counts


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
