"""The bins [k·width, (k + 1)·width) that the reader and the binner share."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._utils.rules import is_finite, require

MAX_BINS = 10**7
# A value a few rounding errors below an edge, as 0.3 / 0.1 is, lies on that edge.
_SLACK = 4 * np.finfo(float).eps


def check_width(width: Any, name: str) -> None:
    require(
        is_finite(width) and width > 0,
        name,
        width,
        "a positive number",
        "It is the width of a bin in m/z, such as 1.0.",
    )


def check_mz_range(mz_range: Any) -> None:
    require(
        mz_range is None
        or (
            np.shape(mz_range) == (2,)
            and all(map(is_finite, mz_range))
            and mz_range[0] < mz_range[1]
        ),
        "mz_range",
        mz_range,
        "None, or two numbers with the lower first",
        "Pass (800, 4000), for example.",
    )


@dataclass(frozen=True)
class Grid:
    """``size`` bins, of which the first is number ``first``."""

    width: float
    first: int
    size: int

    @classmethod
    def covering(
        cls, low: float, high: float, width: float, *, closed: bool, name: str
    ) -> Self:
        """Return the bins that meet [low, high), or [low, high] if ``closed``."""
        with np.errstate(over="ignore", invalid="ignore"):
            first = _bin_numbers(low, width)
            stop = (
                _bin_numbers(high, width) + 1 if closed else -_bin_numbers(-high, width)
            )
            size = stop - first
        if not size <= MAX_BINS:
            raise ValueError(
                f"{name}={width} would cut m/z {low:g} to {high:g} into {size:.3g} "
                f"bins, and the limit is {MAX_BINS:,}. Raise {name}, or narrow "
                "mz_range."
            )
        return cls(float(width), int(first), max(int(size), 1))

    @property
    def centres(self) -> np.ndarray:
        return (self.first + np.arange(self.size) + 0.5) * self.width

    def locate(self, mz: np.ndarray) -> np.ndarray:
        """Return each value's bin, or ``size`` for one outside the grid."""
        bins = _bin_numbers(mz, self.width) - self.first
        return np.where((bins >= 0) & (bins < self.size), bins, self.size).astype(
            np.intp
        )


def _bin_numbers(mz: Any, width: float) -> np.ndarray:
    scaled = np.divide(mz, width, dtype=np.float64)
    return np.floor(scaled + np.abs(scaled) * _SLACK)
