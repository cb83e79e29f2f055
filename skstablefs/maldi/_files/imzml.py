"""Read an imzML pair into one matrix."""

from os import PathLike

import numpy as np
from sklearn.utils import Bunch

from ..._utils.files import naming
from ..._utils.matrices import Matrix
from ..._utils.rules import require
from .._grid import BinUnit, Grid, Range, check_mz_range, check_unit, check_width
from .._matrix import RowWriter
from .slide import Slide, check_not_empty


def read_imzml(
    path: str | PathLike,
    *,
    bin_width: float | None = None,
    mz_range: Range | None = None,
    bin_unit: BinUnit = "Da",
    sparse: bool = False,
) -> Bunch:
    """Read a continuous or processed imzML file, one spectrum at a time.

    Floats and integers are read, plain or compressed by zlib. The ``.ibd`` file must
    lie beside ``path``. Its UUID and size are checked; its checksum is not. A flaw
    that leaves one reading of the bytes gives a warning, and any other an error.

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
    bin_unit : {"Da", "ppm"}, default="Da"
        The unit of ``bin_width``.
    sparse : bool, default=False
        Return ``X`` as a CSR array. Use it for centroided spectra in narrow bins.

    Returns
    -------
    data : Bunch
        X : ndarray or CSR array of shape (n_pixels, n_channels)
            float32 if that holds the stored type exactly, and float64 otherwise.

        mz : ndarray of shape (n_channels,)
            Each channel's m/z or each bin's centre, ascending.

        coords : ndarray of int, shape (n_pixels, 3)
            x, y and z as stored, with z = 1 where the file has none. Slices that
            SCiLS Lab gives by their height are numbered from 1.

        is_centroid : bool or None
            Whether the file declares lists of peaks, and not profiles.

        polarity : "positive", "negative" or None
            What the file declares.

        pixel_size : (float, float) or None
            x and y, in µm. These three are None if unknown, or mixed.

    See Also
    --------
    read_study : Reads several files with their labels, onto one axis.
    MzBinner : Bins a matrix, with more options.

    References
    ----------
    .. [1] T. Schramm et al. (2012). imzML, a common data format for the flexible
       exchange and processing of mass spectrometry imaging data. Journal of
       Proteomics 75, 5106–5110.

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
    check_unit(bin_unit, "bin_unit")
    is_flag = isinstance(sparse, bool | np.bool_)
    require(is_flag, "sparse", sparse, "a bool", "Pass True for a CSR array.")
    require(
        bin_width is not None or bin_unit == "Da",
        "bin_width",
        bin_width,
        "a number when bin_unit is 'ppm'",
        "Pass bin_width=10, for example.",
    )
    is_whole = bin_width is None and mz_range is None and not sparse
    slide = Slide.open(path, must_fit=is_whole)
    with naming(slide.path):
        if bin_width is None:
            X, mz = _read_channels(slide, mz_range, sparse)
        else:
            X, mz = _read_bins(
                slide, Grid(float(bin_width), bin_unit), mz_range, sparse
            )
    header = slide.header
    return Bunch(
        X=X,
        mz=mz,
        coords=header.coords,
        is_centroid=header.is_centroid,
        polarity=header.polarity,
        pixel_size=header.pixel_size,
    )


def _read_channels(
    slide: Slide, mz_range: Range | None, sparse: bool
) -> tuple[Matrix, np.ndarray]:
    if (mz := slide.shared_axis) is None:
        raise ValueError(
            "its pixels have different m/z axes. Pass bin_width to put them on one "
            "grid, such as bin_width=1.0."
        )
    channels = channels_within(mz, mz_range)
    check_not_empty(len(channels) > 0, mz_range)
    kept = slice(None) if np.array_equal(channels, range(len(mz))) else channels
    rows = RowWriter(len(slide), len(channels), slide.dtype, sparse)
    for pixel, values in enumerate(slide.intensities(range(len(slide)))):
        rows.put(pixel, values[kept])
    return rows.finish(), mz[channels]


def _read_bins(
    slide: Slide, grid: Grid, mz_range: Range | None, sparse: bool
) -> tuple[Matrix, np.ndarray]:
    low, high = slide.extent(grid) if mz_range is None else mz_range
    grid = grid.covering(low, high, closed=mz_range is None, name="bin_width")
    rows = RowWriter(len(slide), grid.size, slide.dtype, sparse)
    last, is_hit = None, False
    for pixel, (mz, values) in enumerate(slide.spectra(range(len(slide)))):
        if mz is not last:
            last, bins = mz, grid.locate(mz)
            is_hit = is_hit or bool((bins < grid.size).any())
        rows.put_sums(pixel, bins, values)
    check_not_empty(is_hit, mz_range)
    return rows.finish(), grid.centres


def channels_within(mz: np.ndarray, mz_range: Range | None) -> np.ndarray:
    """Return the channels in [low, high), in order of m/z."""
    low, high = (-np.inf, np.inf) if mz_range is None else mz_range
    channels = np.argsort(mz, kind="stable")
    return channels[(mz[channels] >= low) & (mz[channels] < high)]
