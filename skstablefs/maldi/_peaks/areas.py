"""Measure the peaks of a profile: each one's area above the line through its flanks.

The flanks are fixed for the study. A baseline found in each spectrum would follow the
dips of its noise, and so make weak peaks look larger in the noisier class.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .channels import Integrator, Spans
from .nearest import nearest


@dataclass(frozen=True)
class Windows:
    """Where the peaks are measured."""

    mz: np.ndarray
    spans: Spans  # of shape (3, n_peaks): the peak, its left flank and its right one

    @classmethod
    def none(cls) -> Self:
        return cls(np.empty(0), Spans(np.empty((3, 0)), np.empty((3, 0))))

    @classmethod
    def without_flanks(cls, mz: np.ndarray, peaks: Spans) -> Self:
        ends = np.array([peaks.ends, peaks.starts, peaks.starts])
        return cls(mz, Spans(np.tile(peaks.starts, (3, 1)), ends))

    @property
    def widths(self) -> np.ndarray:
        return self.spans.lengths[0]

    def joined(self, other: "Windows") -> "Windows":
        """Add the peaks of ``other`` that lie over a width from all of these."""
        if not len(self.mz):
            return other
        beside = nearest(other.mz, self.mz)
        widths = np.maximum(other.widths, self.widths[beside])
        is_new = np.abs(other.mz - self.mz[beside]) > widths
        mz, new = np.append(self.mz, other.mz[is_new]), other.spans[:, is_new]
        spans = Spans(
            np.hstack([self.spans.starts, new.starts]),
            np.hstack([self.spans.ends, new.ends]),
        )
        return Windows(np.sort(mz), spans[:, np.argsort(mz)])


class AreaMeter:
    """Measures spectra whose channels are given."""

    def __init__(self, windows: Windows, channels: Spans) -> None:
        spans = windows.spans
        self._integrate = Integrator(
            channels, Spans(spans.starts.ravel(), spans.ends.ravel())
        )
        # At an end of the axis a flank may be empty, and then the other one serves.
        middle, left, right = spans.centres
        nearness = np.array([right - middle, middle - left]) * (spans.lengths[1:] > 0)
        divisors = nearness.sum(axis=0) * spans.lengths[1:]
        self._weights = nearness * windows.widths / np.where(divisors > 0, divisors, 1)

    def __call__(self, intensities: np.ndarray) -> np.ndarray:
        """Return the areas of one spectrum, or of each row. None is negative."""
        areas = self._integrate(intensities).reshape(*intensities.shape[:-1], 3, -1)
        under = (areas[..., 1:, :] * self._weights).sum(axis=-2)
        return np.maximum(areas[..., 0, :] - under, 0)
