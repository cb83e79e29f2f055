"""Take a file's spectra through a recipe one at a time, never holding the raw ones."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array

from ..._utils.matrices import rows_of_each
from .._files.slide import Slide, Spectrum
from .._grid import Grid, Range, channel_bounds
from .._matrix import RowWriter
from .recipe import Recipe
from .trend import running_median

Source = Callable[[np.ndarray], Iterator[np.ndarray]]  # yields the spectra of pixels


def write_spectra(
    slide: Slide,
    pixels: np.ndarray,
    cores: np.ndarray,
    recipe: Recipe,
    matrix: RowWriter,
    first_row: int,
) -> Iterator[None]:
    """Write ``pixels`` to the rows from ``first_row``, and yield after each."""
    grid = recipe.grid
    if grid and recipe.is_sparse:
        for row, (mz, values) in enumerate(_finite_spectra(slide, pixels), first_row):
            shares = grid.shares(mz, recipe.split)
            matrix.put_sums(
                row, shares.bins, values[shares.channels] * shares.fractions
            )
            yield
        return
    source, finish = _steps(slide, recipe)
    for rows, spectra in _detrended(source, pixels, cores, recipe.window):
        for row, values in zip(rows, spectra, strict=True):
            matrix.put(first_row + row, finish(values))
            yield


def _steps(
    slide: Slide, recipe: Recipe
) -> tuple[Source, Callable[[np.ndarray], np.ndarray]]:
    """Return what comes before the trend step, and what after."""
    grid, axis = recipe.grid, slide.shared_axis

    def channels(kept: np.ndarray | None) -> Source:
        return lambda pixels: (v[kept] for _, v in _finite_spectra(slide, pixels))

    if grid is None:
        return channels(recipe.peaks), np.asarray
    if axis is None or recipe.trend_range is None:
        return lambda pixels: _binned(slide, pixels, grid, recipe.split), np.asarray
    kept = _meeting(axis, recipe.trend_range)
    shares = grid.shares(axis, recipe.split)
    entries = shares.fractions, (shares.bins, shares.channels)
    return channels(kept), csr_array(entries, (grid.size, len(axis)))[:, kept].dot


def _meeting(mz: np.ndarray, common: Range) -> np.ndarray:
    """Return the channels that meet the files' common range, in order of m/z.

    A running median is biased at the ends, so these must be the same in all files.
    """
    distinct, which = np.unique(mz, return_inverse=True)
    bounds = channel_bounds(distinct)
    overlaps = np.diff(np.clip(bounds, *common))
    meets = overlaps >= 1e-6 * np.diff(bounds)  # by more than a rounding error
    order = np.argsort(mz, kind="stable")
    return order[meets[which[order]]]


def _binned(
    slide: Slide, pixels: np.ndarray, grid: Grid, split: bool
) -> Iterator[np.ndarray]:
    last = None
    for mz, values in _finite_spectra(slide, pixels):
        if mz is not last:
            last, shares = mz, grid.shares(mz, split)
        weights = values[shares.channels] * shares.fractions
        yield np.bincount(shares.bins, weights, minlength=grid.size)


def _detrended(
    source: Source, pixels: np.ndarray, cores: np.ndarray, window: int
) -> Iterator[tuple[np.ndarray, Iterator[np.ndarray]]]:
    """Yield positions among ``pixels``, and their spectra. A core is read twice."""
    if not window:
        yield np.arange(len(pixels)), source(pixels)
    elif len(np.unique(cores)) == len(cores):
        spectra = (values.astype(np.float64) for values in source(pixels))
        yield np.arange(len(pixels)), (v / running_median(v, window) for v in spectra)
    else:
        for rows in rows_of_each(cores):
            total = sum(values.astype(np.float64) for values in source(pixels[rows]))
            trend = running_median(np.asarray(total) / len(rows), window)
            yield rows, (values / trend for values in source(pixels[rows]))


def _finite_spectra(slide: Slide, pixels: np.ndarray) -> Iterator[Spectrum]:
    numbers = pixels.tolist()
    for pixel, (mz, values) in zip(numbers, slide.spectra(numbers), strict=True):
        if not np.isfinite(values).all():
            raise ValueError(
                f"the pixel {tuple(slide.header.coords[pixel].tolist())} has NaN or "
                "infinity among its intensities. Remove it from the labels."
            )
        yield mz, values
