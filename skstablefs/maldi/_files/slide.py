"""One imzML pair, checked, whose spectra are read one at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Self

import numpy as np

from ..._utils.files import existing_file, naming
from ..._utils.messages import setting
from ..._utils.rules import warn
from .._grid import Grid, Range
from .._matrix import check_memory
from .header import DTYPES, OTHER_WRITER, Header, read_header
from .ibd import check_ibd, find_ibd, read_arrays

Spectrum = tuple[np.ndarray, np.ndarray]  # m/z and intensities


def check_not_empty(has_values: bool, mz_range: Range | None) -> None:
    if not has_values:
        raise ValueError(
            "all its spectra are empty. Check the settings of the export."
            if mz_range is None
            else f"none of its m/z values lies in {setting('mz_range', mz_range)}. "
            "Widen the range."
        )


@dataclass
class Slide:
    """A file's header and its binary half. No file stays open between calls."""

    path: Path
    ibd: Path
    header: Header

    @classmethod
    def open(cls, path: str | PathLike, *, must_fit: bool = False) -> Self:
        """Read the header. With ``must_fit``, its raw matrix must fit in memory."""
        path = existing_file(path)
        with naming(path):
            if path.suffix.lower() == ".ibd":
                raise ValueError(
                    "it is the binary half of an imzML pair. Pass "
                    f"{path.with_suffix('.imzML').name} in its place."
                )
            header = read_header(path)
            slide = cls(path, find_ibd(path), header)
            if must_fit:
                check_memory(len(slide), int(header.mz["length"][0]), slide.dtype)
            with slide.ibd.open("rb") as file:
                check_ibd(file, header)
        for doubt in header.doubts:
            warn(f"{path.name} {doubt}")
        return slide

    def __len__(self) -> int:
        return len(self.header.coords)

    @property
    def dtype(self) -> np.dtype:
        """float32 if that holds every stored type exactly, and float64 otherwise."""
        arrays = self.header.intensities
        numbers = np.unique(arrays["type"][arrays["length"] > 0])
        return np.result_type(np.float32, *(DTYPES[number] for number in numbers))

    @cached_property
    def shared_axis(self) -> np.ndarray | None:
        """The m/z of all pixels, if equal. Files mislabel their mode, so look."""
        if np.ptp(self.header.mz["length"]):
            return None
        axes = self.axes()
        first = next(axes).astype(np.float64)
        return first if all(np.array_equal(first, each) for each in axes) else None

    def longest_axis(self) -> np.ndarray:
        """Return the distinct m/z of the longest spectrum, ascending."""
        ((mz, _),) = self.spectra([int(self.header.mz["length"].argmax())])
        check_not_empty(len(mz) > 0, None)
        return np.unique(mz).astype(np.float64)

    def extent(self, grid: Grid) -> Range:
        """Return the lowest and the highest m/z, as ``grid`` places them."""
        low, high = np.inf, -np.inf
        for mz in filter(len, self.axes()):
            placed = grid.undo_rounding(mz)
            low, high = min(low, placed.min()), max(high, placed.max())
        check_not_empty(low <= high, None)
        return float(low), float(high)

    def axes(self) -> Iterator[np.ndarray]:
        """Yield the pixels' m/z arrays, without those that repeat the last one."""
        last = None
        for mz in self._arrays(self.header.mz, range(len(self))):
            if mz is not last:
                last = mz
                yield _finite(mz)

    def intensities(self, pixels: Sequence[int]) -> Iterator[np.ndarray]:
        return self._arrays(self.header.intensities, pixels)

    def ion_counts(self, pixels: np.ndarray) -> np.ndarray:
        """Return the sum of each pixel's positive intensities."""
        with naming(self.path):
            spectra = self.intensities(pixels.tolist())
            return np.array([np.fmax(each, 0).sum(dtype=float) for each in spectra])

    def spectra(self, pixels: Sequence[int]) -> Iterator[Spectrum]:
        """Yield spectra. An m/z array stored once for many is the same object."""
        last, axes = None, self._arrays(self.header.mz, pixels)
        for mz, values in zip(axes, self.intensities(pixels), strict=True):
            if mz is not last:
                last = _finite(mz)
            yield mz, values

    def _arrays(
        self, locations: np.ndarray, pixels: Sequence[int]
    ) -> Iterator[np.ndarray]:
        with self.ibd.open("rb") as file:
            yield from read_arrays(file, locations, pixels)


def _finite(mz: np.ndarray) -> np.ndarray:
    if not np.isfinite(mz).all():
        raise ValueError(f"an m/z array holds NaN or infinity. {OTHER_WRITER}")
    return mz
