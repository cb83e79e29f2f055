"""The subsamples and labels of a fit, as the kernels read them."""

from dataclasses import dataclass
from typing import Self

import numpy as np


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
    def label_span(self) -> int:
        """The power of two that a key's rank is multiplied by."""
        return 1 << (len(self.class_sizes) - 1).bit_length()

    @property
    def key_dtype(self) -> np.dtype:
        return unsigned_dtype(self.n * self.label_span)

    @property
    def counter_dtype(self) -> np.dtype:
        """A type for counts up to m² + m."""
        m = self.subsamples.shape[1]
        return np.dtype(np.int16 if m * m + m < 2**15 else np.int64)


def unsigned_dtype(n: int) -> np.dtype:
    """Return a type for the numbers below ``n``. A narrow one fits more lanes."""
    return np.promote_types(np.min_scalar_type(n - 1), np.uint16)
