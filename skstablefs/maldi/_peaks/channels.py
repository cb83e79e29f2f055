"""A profile as a step function of m/z, so that spectra on any axes can be compared."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.ndimage import median_filter
from scipy.stats import siegelslopes

from .._grid import Range

MOST_CHANNELS = 2**23
_GAP = 1.75  # steps; one channel that was left out makes it 2


@dataclass(frozen=True)
class Spans:
    """Stretches of m/z, such as channels or the windows of peaks."""

    starts: np.ndarray
    ends: np.ndarray

    @property
    def lengths(self) -> np.ndarray:
        return self.ends - self.starts

    @property
    def centres(self) -> np.ndarray:
        return (self.starts + self.ends) / 2

    def __getitem__(self, index: Any) -> "Spans":
        return Spans(self.starts[index], self.ends[index])


@dataclass(frozen=True)
class Spacing:
    """The step between an instrument's channels, at some m/z."""

    mz: np.ndarray
    steps: np.ndarray

    @classmethod
    def of_axis(cls, mz: np.ndarray) -> Self:
        """Follow one ascending axis, passing over its gaps."""
        if len(mz := np.unique(mz)) < 2:
            return cls(np.zeros(1), np.ones(1))
        return cls(mz[1:], median_filter(np.diff(mz), 9, mode="mirror"))

    @classmethod
    def of_axes(cls, axes: Iterable[np.ndarray], extent: Range) -> Self:
        """Fit a power of m/z to the short steps, as most others may be gaps.

        The power is 0.5 for a TOF, 1.5 for an Orbitrap and 2 for an FT-ICR.
        """
        distinct = [np.unique(mz[mz > 0]) for mz in axes]
        mz = np.concatenate([each[1:] for each in distinct])
        steps = np.concatenate([np.diff(each) for each in distinct])
        if len(mz) < 2:
            return cls(np.zeros(1), np.ones(1))
        parts = np.array_split(np.argsort(mz), np.clip(len(mz) // 50, 1, 32))
        x = np.log([np.median(mz[part]) for part in parts])
        y = np.log([_usual_short_step(steps[part]) for part in parts])
        power = np.clip(siegelslopes(y, x)[0], 0, 2) if np.ptp(x) > 0.01 else 0
        knots = np.geomspace(max(extent[0], mz.min() / 10), extent[1], 256)
        return cls(knots, np.exp(np.median(y - power * x)) * knots**power)

    def channels(self, mz: np.ndarray) -> Spans:
        """Let each channel reach to its neighbours' midpoints, but not into a gap."""
        steps, distances = np.interp(mz, self.mz, self.steps), np.diff(mz)
        is_gap = distances > _GAP * steps[1:]
        middles = mz[:-1] + distances / 2
        starts, ends = mz - steps / 2, mz + steps / 2
        np.copyto(starts[1:], middles, where=~is_gap)
        np.copyto(ends[:-1], middles, where=~is_gap)
        return Spans(starts, ends)

    def has_gaps(self, mz: np.ndarray) -> bool:
        channels = self.channels(mz)
        return bool((channels.starts[1:] > channels.ends[:-1]).any())

    def edges(self, extent: Range, axis: np.ndarray | None = None) -> np.ndarray:
        """Return the edges of gapless channels: those of ``axis``, if it has no gap."""
        low, high = extent
        if axis is not None and not self.has_gaps(axis):
            channels = self.channels(np.unique(axis))
            edges = np.append(channels.starts, channels.ends[-1])
            return edges[(edges >= low) & (edges <= high)]
        knots = np.linspace(low, high, 4096)
        counts = np.diff(knots) / np.interp(knots[1:], self.mz, self.steps)
        counts = np.append(0, np.cumsum(counts))
        n_edges = min(round(counts[-1]), MOST_CHANNELS) + 1
        return np.interp(np.linspace(0, counts[-1], n_edges), counts, knots)


def _usual_short_step(steps: np.ndarray) -> float:
    return float(np.median(steps[steps < _GAP * np.quantile(steps, 0.1)]))


class Integrator:
    """Takes the areas over fixed windows, of spectra that have the same channels."""

    def __init__(self, channels: Spans, windows: Spans) -> None:
        self._lengths = channels.lengths
        limits = np.stack([windows.starts, windows.ends])
        self._last = np.maximum(np.searchsorted(channels.starts, limits) - 1, 0)
        beyond = channels.ends[self._last] - limits
        self._excess = np.clip(beyond, 0, self._lengths[self._last])

    def __call__(self, intensities: np.ndarray) -> np.ndarray:
        """Integrate one spectrum, or each row of a matrix."""
        totals = np.cumsum(intensities * self._lengths, axis=-1)
        below = totals.take(self._last, axis=-1)
        below -= intensities.take(self._last, axis=-1) * self._excess
        areas = below[..., 1, :] - below[..., 0, :]
        # A difference of two long sums leaves rounding errors where it should be 0.
        return np.where(np.abs(areas) > 1e-13 * np.abs(below[..., 1, :]), areas, 0)


class SpectrumSum:
    """Adds up spectra on the channels between ``edges``, whatever their own are.

    It keeps the rises and falls of the sum, so a spectrum costs only what it stores.
    """

    def __init__(self, edges: np.ndarray) -> None:
        self._edges, self._numbers = edges, np.arange(len(edges), dtype=float)
        self._rises = np.zeros(len(edges) + 1)

    def add(self, channels: Spans, intensities: np.ndarray) -> None:
        for limits, sign in ((channels.starts, 1.0), (channels.ends, -1.0)):
            positions = np.interp(limits, self._edges, self._numbers)
            whole = positions.astype(np.intp)
            later = (positions - whole) * intensities
            np.add.at(self._rises, whole, sign * (intensities - later))
            np.add.at(self._rises, whole + 1, sign * later)

    def pop(self) -> np.ndarray:
        """Return the sum, and start again from zero."""
        total = np.cumsum(self._rises[:-2])
        self._rises[:] = 0
        return np.where(np.abs(total) > 1e-11 * np.abs(total).max(initial=0), total, 0)
