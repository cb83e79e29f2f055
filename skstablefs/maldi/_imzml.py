"""Read an imzML pair into one matrix."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import BinaryIO

import numpy as np
from sklearn.utils import Bunch

from ._grid import Grid, check_mz_range, check_width
from ._header import DTYPES, Header, read_header
from ._ibd import check_ibd, find_ibd, read_arrays

MAX_BYTES = 16 * 2**30

Range = tuple[float, float] | None


def read_imzml(
    path: str | PathLike, *, bin_width: float | None = None, mz_range: Range = None
) -> Bunch:
    """Read a continuous or processed imzML file, one spectrum at a time.

    Floats and integers are read, plain or compressed by zlib. The ``.ibd`` file must
    lie beside ``path``. Its UUID and size are checked; its checksum is not.

    Parameters
    ----------
    path : str or path
        The ``.imzML`` file.
    bin_width : float, default=None
        Sum intensities into the bins of ``MzBinner(width=bin_width)``. It is needed
        if the pixels have different m/z axes, or if ``X`` would pass 16 GiB.
    mz_range : (float, float), default=None
        Keep m/z in [low, high). With ``bin_width``, keep the bins that meet it, empty
        or not, so that several files line up.

    Returns
    -------
    data : Bunch
        X : ndarray of shape (n_pixels, n_channels)
            float32 if that holds the stored type exactly, and float64 otherwise.
        mz : ndarray of shape (n_channels,)
            Each channel's m/z or each bin's centre, ascending.
        coords : ndarray of int, shape (n_pixels, 3)
            x, y and z as stored, with z = 1 where the file has none.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from pyimzml.ImzMLWriter import ImzMLWriter
    >>> from skstablefs.maldi import read_imzml
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "slide.imzML")
    ...     with ImzMLWriter(str(path), mode="processed") as writer:
    ...         writer.addSpectrum([100.2, 100.7, 102.4], [1, 2, 4], (1, 1))
    ...         writer.addSpectrum([101.1, 102.9], [8, 16], (2, 1))
    ...     data = read_imzml(path, bin_width=1.0)
    >>> data.X
    array([[ 3.,  0.,  4.],
           [ 0.,  8., 16.]], dtype=float32)
    >>> data.mz
    array([100.5, 101.5, 102.5])
    """
    if bin_width is not None:
        check_width(bin_width, "bin_width")
    check_mz_range(mz_range)
    path = Path(path)
    try:
        header = read_header(path)
        with find_ibd(path).open("rb") as file:
            if bin_width is None and mz_range is None:
                _check_size(header, int(header.mz["length"][0]))
            check_ibd(file, header)
            if bin_width is None:
                X, mz = _read_channels(file, header, mz_range)
            else:
                X, mz = _read_bins(file, header, bin_width, mz_range)
    except ValueError as fault:
        raise ValueError(f"Cannot read {path}: {fault}") from None
    return Bunch(X=X, mz=mz, coords=header.coords)


def _read_channels(
    file: BinaryIO, header: Header, mz_range: Range
) -> tuple[np.ndarray, np.ndarray]:
    # The arrays decide, because files mislabel their mode.
    axes = _distinct_axes(file, header)
    mz = next(axes).astype(np.float64)
    if np.ptp(header.mz["length"]) or not all(
        np.array_equal(mz, each) for each in axes
    ):
        raise ValueError(
            "its pixels have different m/z axes. Pass bin_width to put them on one "
            "grid, such as bin_width=1.0."
        )
    low, high = (-np.inf, np.inf) if mz_range is None else mz_range
    channels = np.argsort(mz, kind="stable")
    channels = channels[(mz[channels] >= low) & (mz[channels] < high)]
    _check_not_empty(len(channels) > 0, mz_range)
    kept = slice(None) if np.array_equal(channels, range(len(mz))) else channels
    X = _new_matrix(header, len(channels))
    for row, values in zip(X, read_arrays(file, header.intensities), strict=True):
        row[:] = values[kept]
    return X, mz[channels]


def _read_bins(
    file: BinaryIO, header: Header, width: float, mz_range: Range
) -> tuple[np.ndarray, np.ndarray]:
    if mz_range is None:
        ends = [(mz.min(), mz.max()) for mz in _distinct_axes(file, header) if len(mz)]
        _check_not_empty(bool(ends), mz_range)
    low, high = (np.min(ends), np.max(ends)) if mz_range is None else mz_range
    grid = Grid.covering(low, high, width, closed=mz_range is None, name="bin_width")
    X = _new_matrix(header, grid.size)
    last, is_hit = None, False
    for row, mz, values in zip(
        X,
        read_arrays(file, header.mz),
        read_arrays(file, header.intensities),
        strict=True,
    ):
        if mz is not last:
            last, bins = mz, grid.locate(_finite(mz))
            is_hit = is_hit or bool((bins < grid.size).any())
        row[:] = np.bincount(bins, values, minlength=grid.size + 1)[:-1]
    _check_not_empty(is_hit, mz_range)
    return X, grid.centres


def _distinct_axes(file: BinaryIO, header: Header) -> Iterator[np.ndarray]:
    last = None
    for mz in read_arrays(file, header.mz):
        if mz is not last:
            last = mz
            yield _finite(mz)


def _finite(mz: np.ndarray) -> np.ndarray:
    if not np.isfinite(mz).all():
        raise ValueError("an m/z array holds NaN or infinity. Export the file again.")
    return mz


def _check_not_empty(has_values: bool, mz_range: Range) -> None:
    if not has_values:
        raise ValueError(
            "all its spectra are empty. Export the file again."
            if mz_range is None
            else f"none of its m/z values lies in mz_range={mz_range}. Widen the range."
        )


def _new_matrix(header: Header, n_channels: int) -> np.ndarray:
    _check_size(header, n_channels)
    return np.empty((len(header.coords), n_channels), _dtype(header))


def _dtype(header: Header) -> np.dtype:
    stored = (DTYPES[number] for number in np.unique(header.intensities["type"]))
    return np.result_type(np.float32, *stored)


def _check_size(header: Header, n_channels: int) -> None:
    n_pixels = len(header.coords)
    if (size := n_pixels * n_channels * _dtype(header).itemsize) > MAX_BYTES:
        raise ValueError(
            f"{n_pixels:,} pixels × {n_channels:,} channels would take "
            f"{size / 2**30:,.0f} GiB, and the limit is {MAX_BYTES // 2**30} GiB. "
            "Pass a wider bin_width, or a narrower mz_range."
        )
