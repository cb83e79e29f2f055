"""One channel's intensity over the tissue."""

from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import issparse

from .._utils.containers import MatrixLike
from .._utils.rules import is_finite, require, warn
from ._axes import legend_below, new_axes
from ._overlays import draw_outlines, draw_scale_bar

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_PIXELS = 10**8
_SAME_ION = 0.5  # Da; an m/z that was rounded to a whole number is off by so much
_FARTHEST = 1.0  # Da; there the next isotope lies
_OUTLINES = ["#ff3b30", "#ff9ff3", "#ff9500", "#000000", "#a0a0a0"]  # unlike viridis


class IonImageDisplay:
    """One marker's intensity at each pixel. Pixels without a spectrum stay grey.

    Parameters
    ----------
    intensities : array-like of shape (n_pixels,)
    coords : array-like of int, shape (n_pixels, 2) or (n_pixels, 3)
        x, y and perhaps z, as ``read_imzml`` returns them.
    z : int, default=None
        The slice to show, if there are several.
    title : str, default=None
    regions : array-like of shape (n_pixels,), default=None
        Each pixel's region, or None for none. The regions are outlined.
    pixel_size : float or (float, float), default=None
        In µm, as ``read_imzml`` gives it. It adds a scale bar.

    Attributes
    ----------
    image : ndarray of shape (height, width)
        NaN where there is no spectrum.
    origin : ndarray of shape (2,)
        The x and y of ``image[0, 0]``.
    ax_, figure_, im_
        Set by ``plot``.
    outlines_ : list of Line2D
        One for each region, in the order of their names.
    scale_bar_ : Artist or None

    See Also
    --------
    SelectionDisplay : Shows which features are markers.
    skstablefs.maldi.read_imzml : Gives the spectra and their coordinates.

    References
    ----------
    .. [1] J. von Schroeder (2020). Stable feature selection with applications to
       MALDI imaging mass spectrometry data. arXiv:2006.15077.

    Examples
    --------
    >>> from skstablefs.datasets import make_maldi_tma
    >>> from skstablefs.plot import IonImageDisplay
    >>> data = make_maldi_tma(n_arrays=1, random_state=0)
    >>> display = IonImageDisplay.from_spectra(data.X, data.mz, data.coords, 900.4)
    >>> display.ax_.get_title()
    'm/z 900.375'
    """

    # Displays that were stored before these existed have neither.
    _regions: np.ndarray | None = None
    _pixel_size: np.ndarray | None = None

    def __init__(
        self,
        intensities: ArrayLike,
        coords: ArrayLike,
        *,
        z: int | None = None,
        title: str | None = None,
        regions: ArrayLike | None = None,
        pixel_size: float | tuple[float, float] | None = None,
    ) -> None:
        values, places = np.asarray(intensities, dtype=float), np.asarray(coords)
        require(
            values.ndim == 1
            and places.shape in ((len(values), 2), (len(values), 3))
            and len(values)
            and np.all(places % 1 == 0),
            "coords",
            f"{places.dtype} of shape {places.shape}",
            f"whole x, y and perhaps z for each of the {values.size} intensities",
            "Pass the coords of the same pixels.",
        )
        in_slice = _choose_slice(places, z)
        xy = places[in_slice, :2].astype(np.int64)
        self.origin = xy.min(axis=0)
        xy -= self.origin
        width, height = (xy.max(axis=0) + 1).tolist()
        n_distinct = len(np.unique(xy, axis=0))
        if width * height > _MAX_PIXELS or n_distinct < len(xy):
            raise ValueError(
                "coords must be distinct pixels in an image of at most "
                f"{_MAX_PIXELS:,}, but {n_distinct} of {len(xy)} are distinct, in "
                f"{width} × {height}. Pass the pixel numbers of one file."
            )
        self.image = np.full((height, width), np.nan)
        self.image[xy[:, 1], xy[:, 0]] = values[in_slice]
        self.title = title
        self._pixel_size = None if pixel_size is None else _check_size(pixel_size)
        if regions is not None:
            self._names, codes = _number_regions(regions, len(values))
            self._regions = np.full(self.image.shape, -1)
            self._regions[xy[:, 1], xy[:, 0]] = codes[in_slice]

    @classmethod
    def from_spectra(
        cls,
        X: MatrixLike,
        mz: ArrayLike,
        coords: ArrayLike,
        marker: float,
        *,
        z: int | None = None,
        ax: "Axes | None" = None,
        regions: ArrayLike | None = None,
        pixel_size: float | tuple[float, float] | None = None,
    ) -> Self:
        """Draw the column of ``X`` whose ``mz`` is nearest to ``marker``.

        It must lie within 1 Da, or be the bin that holds ``marker``.
        """
        mz = np.asarray(mz, dtype=float)
        X = X.tocsr() if issparse(X) else np.asarray(X)
        require(
            X.ndim == 2 and mz.shape == X.shape[1:],
            "mz",
            mz.shape,
            f"of shape {X.shape[1:]}",
            "Pass the m/z of each column of X.",
        )
        require(
            is_finite(marker) and mz.min() - 1 <= marker <= mz.max() + 1,
            "marker",
            marker,
            f"an m/z from {mz.min():g} to {mz.max():g}",
            "For a column's index j, pass mz[j].",
        )
        nearest = int(np.abs(mz - marker).argmin())
        _check_near(marker, mz, nearest)
        column = X[:, [nearest]].toarray() if issparse(X) else X[:, nearest]
        title = f"m/z {mz[nearest]:.8g}"
        return cls(
            column.ravel(),
            coords,
            z=z,
            title=title,
            regions=regions,
            pixel_size=pixel_size,
        ).plot(ax)

    def plot(self, ax: "Axes | None" = None) -> Self:
        """Draw on ``ax``, or in a new figure. As in imzML, y grows downwards."""
        ax = new_axes((6.4, 4.8)) if ax is None else ax
        left, top = self.origin - 0.5
        height, width = self.image.shape
        extent = (left, left + width, top + height, top)
        self.im_ = ax.imshow(self.image, extent=extent, interpolation="nearest")
        ax.set(
            xlabel="x (pixel)", ylabel="y (pixel)", title=self.title, facecolor="0.9"
        )
        bar = ax.inset_axes((1.03, 0, 0.04, 1))
        ax.figure.colorbar(self.im_, cax=bar, label="intensity")
        self.ax_, self.figure_ = ax, ax.figure
        self.outlines_, self.scale_bar_ = [], None
        if self._regions is not None and self._names:
            colours = [_OUTLINES[at % len(_OUTLINES)] for at in range(len(self._names))]
            self.outlines_ = draw_outlines(ax, self._regions, extent, colours)
            for line, name in zip(self.outlines_, self._names, strict=True):
                # Or matplotlib would hide "_a", and read "$a$" as mathematics.
                line.set_label(" " + name.replace("$", r"\$"))
            legend_below(ax, min(len(colours), 4))
        if self._pixel_size is not None:
            ax.set_aspect(self._pixel_size[1] / self._pixel_size[0])
            self.scale_bar_ = draw_scale_bar(ax, self._pixel_size[0])
        return self


def _check_near(marker: float, mz: np.ndarray, nearest: int) -> None:
    """Between two peaks lies no ion, whereas bins leave no gaps."""
    distance, steps = abs(mz[nearest] - marker), np.diff(np.sort(mz))
    are_bins = len(steps) > 1 and np.allclose(steps[1:], steps[:-1], rtol=0.01, atol=0)
    if distance <= _SAME_ION or are_bins:
        return
    found = (
        f"The nearest m/z to {marker:g} is {mz[nearest]:.8g}, {distance:.2g} Da away"
    )
    if distance > _FARTHEST:
        raise ValueError(f"{found}, which is another ion. Pass one of mz as marker.")
    warn(f"{found}. It is drawn, but may be another ion.")


def _check_size(pixel_size: ArrayLike) -> np.ndarray:
    sides = np.ravel(np.array(pixel_size, object))
    require(
        len(sides) in (1, 2) and all(is_finite(side) and side > 0 for side in sides),
        "pixel_size",
        pixel_size,
        "a positive number, or one for x and one for y",
        "Pass the distance between pixels, in µm.",
    )
    return np.resize(sides.astype(float), 2)


def _number_regions(regions: ArrayLike, n_pixels: int) -> tuple[list[str], np.ndarray]:
    """Return the regions' names, and each pixel's number among them, or −1."""
    given = np.asarray(regions, object)
    require(
        given.shape == (n_pixels,),
        "regions",
        given.shape,
        f"of shape ({n_pixels},)",
        "Pass the region of each pixel, or None for none.",
    )
    texts = np.array([str(each) for each in given])
    has_region = ~np.isin(texts, ["None", "nan", "<NA>", ""])
    codes = np.full(n_pixels, -1)
    names, codes[has_region] = np.unique(texts[has_region], return_inverse=True)
    return names.tolist(), codes


def _choose_slice(coords: np.ndarray, z: int | None) -> np.ndarray:
    of_pixel = coords[:, 2] if coords.shape[1] == 3 else np.ones(len(coords), int)
    slices = np.unique(of_pixel).tolist()
    z = slices[0] if z is None and len(slices) == 1 else z
    require(z in slices, "z", z, f"one of the slices {slices}", "Choose one to show.")
    return of_pixel == z
