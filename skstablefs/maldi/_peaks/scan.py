"""A file's labelled spectra, in the clean form that the steps expect."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..._utils.files import naming
from .._files.slide import Slide, Spectrum, check_not_empty
from .drift import NO_DRIFT, Drift
from .pools import at_most


@dataclass
class Scan:
    slide: Slide
    pixels: np.ndarray  # the labelled ones
    first_row: int  # of these, in the study
    drift: Drift = NO_DRIFT
    with_nan: set[int] = field(default_factory=set)  # the pixels, as far as read

    @property
    def name(self) -> str:
        return self.slide.path.name

    @property
    def rows(self) -> np.ndarray:
        return self.first_row + np.arange(len(self.pixels))

    def among(self, rows: np.ndarray) -> np.ndarray:
        """Return those of the study's rows that are this file's."""
        stop = self.first_row + len(self.pixels)
        return rows[(rows >= self.first_row) & (rows < stop)]

    def sample(self, count: int) -> np.ndarray:
        """Return up to ``count`` rows that store something, spread over the file."""
        rows = self.rows[self.slide.header.mz["length"][self.pixels] > 0]
        with naming(self.slide.path):
            check_not_empty(len(rows) > 0, None)
        return at_most(count, rows)

    @cached_property
    def shared_axis(self) -> np.ndarray | None:
        with naming(self.slide.path):
            return self.slide.shared_axis

    @cached_property
    def ends(self) -> np.ndarray:
        """The lowest and the highest m/z of each spectrum, before any correction."""
        with naming(self.slide.path):
            axes = self.slide.axes() if self.shared_axis is None else [self.shared_axis]
            used = (mz[mz > 0] for mz in axes)
            ends = [(mz.min(), mz.max()) for mz in used if len(mz)]
            check_not_empty(bool(ends), None)
        return np.array(ends, float)

    def spectra(self, rows: np.ndarray) -> Iterator[Spectrum]:
        """Yield spectra with ascending, corrected m/z, and with 0 for NaN.

        An axis that repeats the last one is the same object.
        """
        pixels, last = self.pixels[rows - self.first_row].tolist(), None
        with naming(self.slide.path):
            for pixel, (stored, values) in zip(pixels, self._read(pixels), strict=True):
                if stored is not last:
                    last, order = stored, _usable_order(stored)
                    mz = self.drift.correct(stored[order].astype(float))
                if not np.isfinite(values).all():
                    values = self._without_nan(pixel, values)
                yield mz, values[order]

    def _read(self, pixels: list[int]) -> Iterator[Spectrum]:
        if (axis := self.shared_axis) is None:
            return self.slide.spectra(pixels)
        return ((axis, values) for values in self.slide.intensities(pixels))

    def _without_nan(self, pixel: int, values: np.ndarray) -> np.ndarray:
        if np.isinf(values).any():
            raise ValueError(
                f"the pixel {tuple(self.slide.header.coords[pixel].tolist())} has "
                "infinity among its intensities. Remove it from the labels."
            )
        self.with_nan.add(pixel)
        return np.nan_to_num(values)


def _usable_order(mz: np.ndarray) -> slice | np.ndarray:
    """Sort the channels, and drop those at m/z 0, with which some writers pad."""
    if not len(mz) or (mz[0] > 0 and (mz[1:] >= mz[:-1]).all()):
        return slice(None)
    order = np.argsort(mz, kind="stable")
    return order[mz[order] > 0]
