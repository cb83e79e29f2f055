"""The bins that the reader and the binner share, of equal width in Da or in ppm."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from .._utils.messages import for_estimators, setting, term
from .._utils.rules import is_finite, is_word, require

BinUnit = Literal["Da", "ppm"]
Range = tuple[float, float]

MAX_BINS = 10**7
# A value a few rounding errors below an edge, as 0.3 / 0.1 is, lies on that edge.
_SLACK = 4 * np.finfo(float).eps
_MOST_ROUNDING = 1 / 16  # of a bin


def check_width(width: float, name: str) -> None:
    require(
        is_finite(width) and width > 0,
        name,
        width,
        "a positive number",
        "It is the width of a bin, such as 1.0 in Da or 10 in ppm.",
    )


def check_unit(unit: str, name: str) -> None:
    remedy = "Bins in ppm grow with m/z, and suit centroided spectra."
    require(is_word(unit, "Da", "ppm"), name, unit, "'Da' or 'ppm'", remedy)


def check_offset(offset: float, unit: str, name: str) -> None:
    require(
        is_finite(offset) and (unit == "Da" or offset == 0),
        name,
        offset,
        "a number, and 0 for bins in ppm",
        "It moves the edges of bins in Da.",
    )


def check_mz_range(mz_range: Range | None) -> None:
    require(
        mz_range is None
        or (
            np.shape(mz_range) == (2,)
            and all(map(is_finite, mz_range))
            and mz_range[0] < mz_range[1]
        ),
        "mz_range",
        mz_range,
        f"{for_estimators('None, or ')}two numbers with the lower first",
        f"Pass {setting('mz_range', (800, 4000))}, for example.",
    )


def checked_axis(mz: ArrayLike | None, n_channels: int) -> np.ndarray:
    """Return each channel's m/z, which by default is its number."""
    mz = np.asarray(range(n_channels) if mz is None else mz, dtype=float)
    require(
        mz.shape == (n_channels,),
        "mz",
        mz.shape,
        f"of shape ({n_channels},), as X has {n_channels} channels",
        "Pass the m/z axis of these spectra.",
    )
    require(np.isfinite(mz).all(), "mz", mz, "finite", "Drop the channels without m/z.")
    return mz


@dataclass(frozen=True)
class Shares:
    """What goes where: ``channels[i]`` gives ``fractions[i]`` of it to ``bins[i]``."""

    channels: np.ndarray
    bins: np.ndarray
    fractions: np.ndarray


@dataclass(frozen=True)
class Grid:
    """``size`` bins, of which the first is number ``first``.

    Bin k starts at offset + k·width in Da, or at (1 + width·10⁻⁶)ᵏ in ppm.
    """

    width: float
    unit: BinUnit = "Da"
    offset: float = 0.0
    first: int = 0
    size: int = 0

    def covering(self, low: float, high: float, *, closed: bool, name: str) -> Self:
        """Return the bins that meet [low, high), or [low, high] if ``closed``."""
        if self.unit == "ppm" and low <= 0:
            raise ValueError(
                f"bins in ppm need m/z above 0, got {low:g}. Pass an "
                f"{term('mz_range')} above 0."
            )
        with np.errstate(over="ignore", invalid="ignore"):
            first = self._round_down(low)
            stop = self._round_down(high) + 1 if closed else self._round_up(high)
            size = stop - first
        if not size <= MAX_BINS:
            raise ValueError(
                f"{setting(name, self.width)} would cut m/z {low:g} to {high:g} into "
                f"{size:.3g} bins, and the limit is {MAX_BINS:,}. Raise {term(name)}, "
                f"or narrow {term('mz_range')}."
            )
        return replace(self, first=int(first), size=max(int(size), 1))

    def inside(self, low: float, high: float) -> Self:
        """Return those of the bins that lie wholly within [low, high]."""
        first = max(int(self._round_up(max(low, self.span[0]))), self.first)
        stop = min(int(self._round_down(high)), self.first + self.size)
        return replace(self, first=first, size=max(stop - first, 0))

    def undo_rounding(self, mz: np.ndarray) -> np.ndarray:
        """Raise values that were stored in 32 bits by their rounding error.

        800.1 is stored as 800.09998, and must still lie on the edge at 800.1.
        """
        with np.errstate(over="ignore"):
            single = mz.astype(np.float32, copy=False)
        mz = mz.astype(np.float64, copy=False)
        if not np.array_equal(single, mz):
            return mz
        width = self.width if self.unit == "Da" else np.abs(mz) * self.width * 1e-6
        error = np.spacing(np.abs(single)).astype(np.float64) / 2
        return mz + np.minimum(error, width * _MOST_ROUNDING)

    @property
    def centres(self) -> np.ndarray:
        return self._mz_at(self.first + np.arange(self.size) + 0.5)

    @property
    def span(self) -> Range:
        low, high = self._mz_at(np.array([self.first, self.first + self.size], float))
        return float(low), float(high)

    def locate(self, mz: np.ndarray) -> np.ndarray:
        """Return each value's bin, or ``size`` for one outside the grid."""
        bins = self._round_down(self.undo_rounding(mz)) - self.first
        is_inside = (bins >= 0) & (bins < self.size)
        return np.where(is_inside, bins, self.size).astype(np.intp)

    def shares(self, mz: np.ndarray, split: bool) -> Shares:
        """Assign channels to bins: whole, or by the overlap of their intervals."""
        if not split or not len(mz) or not np.ptp(mz):
            bins = self.locate(mz)
            channels = np.flatnonzero(bins < self.size)
            return Shares(channels, bins[channels], np.ones(len(channels)))
        distinct, which = np.unique(mz, return_inverse=True)
        bounds = channel_bounds(distinct)
        first = np.clip(self._round_down(bounds[:-1]) - self.first, 0, self.size)
        stop = np.clip(self._round_up(bounds[1:]) - self.first, 0, self.size)
        counts = np.maximum(stop - first, 0).astype(np.intp)[which]
        channels = np.repeat(np.arange(len(mz)), counts)
        own = which[channels]
        steps = np.arange(len(own)) - np.repeat(np.cumsum(counts) - counts, counts)
        bins = first[own] + steps
        left, right = bounds[own], bounds[own + 1]
        overlap = np.minimum(right, self._mz_at(self.first + bins + 1))
        overlap -= np.maximum(left, self._mz_at(self.first + bins))
        return Shares(channels, bins.astype(np.intp), overlap / (right - left))

    def _mz_at(self, positions: np.ndarray) -> np.ndarray:
        if self.unit == "ppm":
            return np.exp(positions * np.log1p(self.width * 1e-6))
        return self.offset + positions * self.width

    def _position(self, mz: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Return m/z in bins from edge 0, and how far rounding may have moved that."""
        mz = np.asarray(mz, np.float64)
        if self.unit == "ppm":
            step = np.log1p(self.width * 1e-6)
            logs = np.log(np.maximum(mz, np.finfo(float).tiny))
            return logs / step, (np.abs(logs) + 1) / step * _SLACK
        slack = (np.abs(mz) + abs(self.offset)) / self.width * _SLACK
        return (mz - self.offset) / self.width, slack

    def _round_down(self, mz: ArrayLike) -> np.ndarray:
        position, slack = self._position(mz)
        return np.floor(position + slack)

    def _round_up(self, mz: ArrayLike) -> np.ndarray:
        position, slack = self._position(mz)
        return np.ceil(position - slack)


def channel_bounds(mz: np.ndarray) -> np.ndarray:
    """Return the midpoints of an ascending axis. Its end channels are symmetric."""
    mz = mz.astype(np.float64, copy=False)
    if len(mz) == 1:
        return np.repeat(mz, 2)
    middles = (mz[:-1] + mz[1:]) / 2
    return np.hstack([2 * mz[0] - middles[0], middles, 2 * mz[-1] - middles[-1]])
