"""Read several imzML files and their labels into one matrix."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from sklearn.utils import Bunch

from .._tables.cells import is_given
from .._utils.files import existing_file, expanded
from .._utils.rules import require
from ._grid import BinUnit, Range
from ._recipe import Choices
from ._study import Study

Paths = str | PathLike | Iterable[str | PathLike]


def read_study(
    paths: Paths | Study,
    labels: Paths | None = None,
    *,
    sheet: str | PathLike | None = None,
    core: str | None = None,
    window: int | None = None,
    bin_width: float | None = None,
    bin_unit: BinUnit | None = None,
    mz_range: Range | None = None,
    spectra: str | None = None,
    split: bool | None = None,
    bin_offset: float | None = None,
) -> Bunch:
    """Read the labelled pixels of one or several imzML files onto one m/z axis.

    This is the reading of the command ``skstablefs markers``. Profile spectra lose
    their trend, and are split among the 1 Da bins that every file covers in full.
    Centroided spectra keep their peak list if all share one, and else get bins of
    40 ppm. The raw spectra are never held, and the scale is left to the caller.

    Doubts give warnings. What was left out in the normal course, such as pixels
    without a label, is told to the logger ``"skstablefs"`` at the level INFO.

    Parameters
    ----------
    paths : path, or list of paths
        The ``.imzML`` files. A name with ``*`` or ``?`` is a pattern.
    labels : path, or list of paths
        Tables with the imzML pixel numbers in ``x``, ``y`` and perhaps ``z``. With
        several files, ``slide`` holds each row's file name. CSV, TSV and Excel files
        are read, as are the spot lists of SCiLS Lab and flexImaging, whose label is
        ``region``. Workbooks need the extra ``cli``.
    sheet : path, default=None
        A table of further columns, joined on the one that ``labels`` has too.
    core : str, default=None
        The column of the tissue cores, each of which has one trend. By default, each
        spectrum has its own.
    window : int, default=None
        The channels in the trend, or 0 for none. By default, 301 for profile spectra
        and 0 for centroided ones. If the pixels of a file have different axes, the
        trend is found after binning, and this counts bins.
    bin_width : float, default=None
    bin_unit : {"Da", "ppm"}, default=None
        Either of them asks for bins. A width alone is in Da.
    mz_range : (float, float), default=None
        Keep the peaks in [low, high), or the bins that meet it.
    spectra : {"profile", "centroid"}, default=None
        The kind of spectra, if the files declare it wrongly, as pyimzML's often do.
    split : bool, default=None
        Share each channel among the bins that it overlaps, as in ``MzBinner``. By
        default, profiles are split and peaks are not.
    bin_offset : float, default=None
        Moves the edges of bins in Da.

    Returns
    -------
    study : Bunch
        X : ndarray or CSR array of shape (n_pixels, n_bins)
            Sparse for centroided spectra in bins of ppm, or of under 0.1 Da.
        mz : ndarray of shape (n_bins,)
        coords : ndarray of int, shape (n_pixels, 3)
        slide : ndarray of str, shape (n_pixels,)
            The name of each pixel's file, without its extension.

        Each other column of the tables is an array of text, with None for an empty
        cell. It is there under its own name, and in lower case. A column named ``mz``
        or ``coords`` gets a trailing underscore.

    See Also
    --------
    read_imzml : Reads one file as it is.
    normalize_trend, MzBinner : The same steps for a matrix.
    QuotientNormalizer : The usual next step.

    References
    ----------
    .. [1] J. von Schroeder (2020). Stable feature selection with applications to
       MALDI imaging mass spectrometry data. arXiv:2006.15077.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from pyimzml.ImzMLWriter import ImzMLWriter
    >>> from skstablefs.maldi import read_study
    >>> with TemporaryDirectory() as folder:
    ...     paths = [Path(folder, "A.imzML"), Path(folder, "B.imzML")]
    ...     for path, intensities in zip(paths, ([1, 2], [3, 4])):
    ...         with ImzMLWriter(str(path), spec_type="centroid") as writer:
    ...             writer.addSpectrum([885.5, 1198.7], intensities, (1, 1))
    ...     labels = Path(folder, "labels.csv")
    ...     _ = labels.write_text("slide,x,y,tissue\\nA,1,1,tumour\\nB,1,1,stroma")
    ...     study = read_study(paths, labels)
    >>> study.X
    array([[1., 2.],
           [3., 4.]], dtype=float32)
    >>> study.slide.tolist(), study.tissue.tolist()
    (['A', 'B'], ['tumour', 'stroma'])
    """
    is_name = core is None or isinstance(core, str)
    require(is_name, "core", core, "a column's name", "Add the cores to the labels.")
    choices = Choices(window, bin_width, bin_unit, mz_range, spectra, split, bin_offset)
    if isinstance(paths, Study):
        study = paths
    else:
        files, tables = _files(paths, "paths"), _files(labels, "labels")
        needed = [] if core is None else [core]
        study = Study.open(files, tables, sheet, needed, keep_all=True)
    X, mz = study.read(choices, core)
    found = Bunch(X=X, mz=mz, coords=study.coords)
    for name, values in study.labelled.columns.items():
        column = values.astype(str) if is_given(values).all() else values
        for key in (name, study.labelled.spelt[name]):
            found[f"{key}_" if key in ("mz", "coords") else key] = column
    return found


def _files(paths: Paths | None, name: str) -> list[Path]:
    listed: list = [paths]
    if isinstance(paths, Iterable) and not isinstance(paths, str):
        listed = listed if hasattr(paths, "columns") else list(paths)
    require(
        listed and all(isinstance(path, str | PathLike) for path in listed),
        name,
        paths if listed else listed,
        "a path, or a list of paths",
        "Name the files. Save a data frame as CSV first.",
    )
    return [existing_file(path) for path in expanded(listed)]
