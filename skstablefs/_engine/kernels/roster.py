"""The subsamples and labels of a fit, as the kernels read them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.stats import rankdata

_MAX_FLAGS = 2**24


@dataclass(frozen=True, eq=False)
class Roster:
    """Subsamples and labels, laid out for the kernels."""

    labels: np.ndarray
    class_sizes: np.ndarray
    rows: np.ndarray  # those in some subsample; the others need no rank
    subsamples: np.ndarray  # (ℓ, m) positions in `rows`
    is_drawn: bool  # or else it is the whole sample, once
    is_ordered: bool  # the labels number a numeric target's values, from the lowest

    @classmethod
    def build(
        cls, labels: np.ndarray, indices: np.ndarray | None, is_ordered: bool = False
    ) -> Self:
        """Lay out the subsamples ``indices``, or the whole sample for ``None``."""
        drawn = np.arange(len(labels))[None] if indices is None else indices
        is_used = np.bincount(drawn.ravel(), minlength=len(labels)) > 0
        return cls(
            labels=labels,
            class_sizes=np.bincount(labels),
            rows=np.flatnonzero(is_used),
            subsamples=(np.cumsum(is_used) - 1).astype(np.uint32)[drawn],
            is_drawn=indices is not None,
            is_ordered=is_ordered,
        )

    @property
    def n(self) -> int:
        return len(self.labels)

    @property
    def m(self) -> int:
        return self.subsamples.shape[1]

    @cached_property
    def narrow_labels(self) -> np.ndarray:
        """The labels in the fewest bytes, so that random reads stay in cache."""
        return self.labels.astype(np.min_scalar_type(len(self.class_sizes)))

    @cached_property
    def class_counts(self) -> np.ndarray:
        """The rows of each class in each subsample, as (classes, ℓ)."""
        count = len(self.subsamples)
        cells = self.labels[self.rows][self.subsamples] * count
        cells += np.arange(count)[:, None]
        counts = np.bincount(cells.ravel(), minlength=count * len(self.class_sizes))
        return counts.reshape(-1, count)

    @cached_property
    def marks(self) -> np.ndarray:
        """The low bits of each subsample's packets, as (ℓ, m).

        They are the labels. Of a numeric target, they count the subsample's other
        rows whose label is no higher.
        """
        marks = self.labels[self.rows][self.subsamples]
        if self.is_ordered:
            marks = rankdata(marks, method="max", axis=1) - 1
        return marks.astype(self.packet_dtype)

    @cached_property
    def places(self) -> np.ndarray:
        """Each row's position in ``rows``, or one past the end if it has none."""
        places = np.full(self.n, len(self.rows), unsigned_dtype(self.n + 1))
        places[self.rows] = np.arange(len(self.rows))
        return places

    @cached_property
    def memberships(self) -> tuple[np.ndarray, np.ndarray]:
        """The subsamples that hold each row: n + 1 starts, and their numbers."""
        held = self.rows[self.subsamples].ravel()
        starts = np.append(0, np.bincount(held, minlength=self.n).cumsum())
        numbers = np.argsort(held, kind="stable") // self.m
        return starts.astype(np.uint64), numbers.astype(np.uint32)

    @cached_property
    def flags(self) -> np.ndarray:
        """The same as (n, ℓ) zeros and ones."""
        flags = np.zeros((self.n, len(self.subsamples)), np.int8)
        flags[self.rows[self.subsamples], np.arange(flags.shape[1])[:, None]] = 1
        return flags

    @property
    def suits_bytes(self) -> bool:
        """Tell whether the subsamples fill a vector of bytes, and count in bytes."""
        return len(self.subsamples) >= 32 and self.m < 2**7

    def suits_flags(self, share: float) -> bool:
        """Tell whether their flags are few, too, and have this share of ones."""
        fits = self.suits_bytes and len(self.subsamples) <= _MAX_FLAGS / self.n
        return fits and share * self.n <= self.m

    @property
    def mark_span(self) -> int:
        """The power of two that a packet's rank is multiplied by."""
        n_marks = self.m if self.is_ordered else len(self.class_sizes)
        return 1 << (n_marks - 1).bit_length()

    @property
    def packet_dtype(self) -> np.dtype:
        return unsigned_dtype(self.n * self.mark_span)

    @property
    def counter_dtype(self) -> np.dtype:
        """A type for counts up to m² + m."""
        return np.dtype(np.int16 if self.m * (self.m + 1) < 2**15 else np.int64)

    @property
    def tally_dtype(self) -> np.dtype:
        """A type for labels, and for counts up to m."""
        is_small = max(self.m, len(self.class_sizes)) < 2**7
        return np.dtype(np.int8 if is_small else np.int64)


def unsigned_dtype(n: int) -> np.dtype:
    """Return a type for the numbers below ``n``. A narrow one fits more lanes."""
    return np.promote_types(np.min_scalar_type(n - 1), np.uint16)
