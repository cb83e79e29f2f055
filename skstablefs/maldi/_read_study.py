"""Read several imzML files and their labels into one matrix."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path

from numpy.typing import ArrayLike
from sklearn.utils import Bunch

from .._tables.cells import is_given
from .._tables.source import Source
from .._utils.files import existing_file, expanded
from .._utils.rules import require
from ._choices import Choices
from ._grid import BinUnit, Range
from ._study import Study

Paths = str | PathLike | Iterable[str | PathLike]


def read_study(
    paths: Paths,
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
    features: str = "bins",
    group: str | None = None,
    peaks: ArrayLike | PathLike | None = None,
    min_share: float | None = None,
    pixels: str = "all",
    transform: ArrayLike | PathLike | None = None,
) -> Bunch:
    """Read the labelled pixels of one or several imzML files as peaks or as bins.

    This is the reading of the command ``skstablefs markers``. No step sees a label.
    The raw spectra are never held, and each pixel's scale is left to the caller.

    With ``features="peaks"``, each file's drift in mass is corrected. The peaks of
    profiles are picked and measured as by ``PeakPicker``, and centroids are clustered
    by mass. Isotopes are grouped, and a gain that varies along m/z is removed. Empty
    pixels are left out, and NaN intensities are read as absent.

    With ``features="bins"``, profile spectra lose their trend, and are split among the
    1 Da bins that every file covers in full. Centroids get bins of 40 ppm. Either way,
    centroids keep their peak list if all share one.

    Doubts give warnings. What was left out in the normal course, such as pixels
    without a label, is told to the logger ``"skstablefs"`` at the level INFO.

    Parameters
    ----------
    paths : path, or list of paths
        The ``.imzML`` files. A name with ``*`` or ``?`` is a pattern.
    labels : path, or list of paths, default=None
        Tables with the imzML pixel numbers in ``x``, ``y`` and perhaps ``z``. With
        several files, ``slide`` holds each row's file name. CSV, TSV and Excel files
        are read, as are the spot lists of SCiLS Lab and flexImaging, whose label is
        ``region``. Workbooks need the extra ``cli``. Several lists of flexImaging are
        matched to the files by their names. Without labels, every pixel counts.

        GeoJSON polygons, as QuPath exports them, give the columns ``region`` and
        ``roi``. A mask in PNG or TIFF gives its values as ``region``. Such a drawing
        belongs to the file whose name starts its own, and needs the extra ``regions``.
    sheet : path or data frame, default=None
        A table of further columns, joined on the one that ``labels`` has too.
        Without ``labels``, it has a row for each file, and a column that names them.
    core : str, default=None
        The column of the tissue cores, each of which has one trend or gain. By
        default, each spectrum has its own trend, and each group its own gain.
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
    features : {"bins", "peaks"}, default="bins"
        Peaks are the command's default. ``window``, ``split`` and the parameters named
        ``bin_...`` are only for bins.
    group : str, default=None
        The column of the independent samples, such as patients. Peaks that only a few
        of them have are then kept. By default, each pixel is a group, or each file if
        there are no ``labels``.
    peaks : array-like of float, or path, default=None
        Measure just these m/z, such as the ``mz`` of the study that a model was
        trained on. A table needs a column ``mz``, as ``markers.csv`` has. Each file's
        drift is corrected towards them, and a peak that the files lack is zero. The
        columns ascend by m/z. This implies ``features="peaks"``.
    min_share : float, default=None
        The share of the pixels that must have a centroid's mass, for it to be a peak.
        By default, 0.01. A rarer one is kept if three groups have it in half of their
        pixels.
    pixels : {"all", "tissue"}, default="all"
        If the spectra fall into two distinct kinds, ``"tissue"`` keeps the kind with
        more ions, and leaves out the other as background.
    transform : array-like of shape (6,), or path, default=None
        The numbers a to f that map polygons onto the pixels: x′ = ax + by + c and
        y′ = dx + ey + f. The pixel (x, y) covers x − 1 to x, and y − 1 to y. A table
        has the columns ``slide`` and ``a`` to ``f``, and a row for each file.

    Returns
    -------
    study : Bunch
        X : ndarray or CSR array of shape (n_pixels, n_features)
            Sparse for centroided spectra in bins of ppm, or of under 0.1 Da, and for
            clusters of centroids that fill under a quarter of it.

        mz : ndarray of shape (n_features,)
            The centres of the peaks or the bins, ascending.

        coords : ndarray of int, shape (n_pixels, 3)
            Each pixel's x, y and z.

        slide : ndarray of str, shape (n_pixels,)
            The name of each pixel's file, without its extension.

        isotope_group : ndarray of shape (n_features,)
            The m/z of the lightest isotope of each peak's ion, which may be its own.

        ion_count : ndarray of shape (n_pixels,)
            The sum of each pixel's positive raw intensities.

        drift_ppm : ndarray of shape (n_files,)
            How far each file's masses lay above the middle file's, or above ``peaks``.
            These three come only with peaks.

        Each other column of the tables is an array of text, with None for an empty
        cell. It is there under its own name, and in lower case. A column whose name
        is taken, such as ``mz``, gets a trailing underscore.

    See Also
    --------
    read_imzml : Reads one file as it is.
    PeakPicker, normalize_trend, MzBinner : The same steps for a matrix.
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
    for name, given in (("core", core), ("group", group)):
        is_name = given is None or isinstance(given, str)
        require(is_name, name, given, "a column's name", "Add it to the labels.")
    choices = Choices(
        window,
        bin_width,
        bin_unit,
        mz_range,
        spectra,
        split,
        bin_offset,
        features,
        peaks,
        min_share,
        pixels,
        transform,
    )
    if peaks is not None:
        choices = replace(choices, features="peaks")
    files = _files(paths, "paths")
    tables = [] if labels is None else list(map(Source, _files(labels, "labels")))
    listed = None if sheet is None else Source.of(sheet, "sheet")
    needed = [name for name in (core, group) if name is not None]
    study = Study.open(
        files, tables, listed, needed, keep_all=True, transform=transform
    )
    choices.warn_of_unused()
    if choices.features == "peaks":
        read = study.read_peaks(choices, core, group)
        study = study.take(read.is_kept)
        found = Bunch(
            X=read.X,
            mz=read.mz,
            isotope_group=read.isotope_group,
            ion_count=read.ion_count[read.is_kept],
            drift_ppm=read.drift_ppm,
        )
    else:
        if pixels == "tissue":
            study = study.take(study.find_tissue(choices, group).is_kept)
        X, recipe = study.read_bins(choices, core)
        found = Bunch(X=X, mz=recipe.mz)
    found.coords = study.coords
    taken = found.keys() - {"X"}
    for name, values in study.labelled.columns.items():
        column = values.astype(str) if is_given(values).all() else values
        for key in (name, study.labelled.spelt[name]):
            found[f"{key}_" if key in taken else key] = column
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
