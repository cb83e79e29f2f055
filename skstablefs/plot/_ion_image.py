"""One channel's intensity over the tissue."""

from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import issparse

from .._utils.containers import MatrixLike
from .._utils.rules import is_finite, require
from ._axes import new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_PIXELS = 10**8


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

    Attributes
    ----------
    image : ndarray of shape (height, width)
        NaN where there is no spectrum.
    origin : ndarray of shape (2,)
        The x and y of ``image[0, 0]``.
    ax_, figure_, im_
        Set by ``plot``.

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

    def __init__(
        self,
        intensities: ArrayLike,
        coords: ArrayLike,
        *,
        z: int | None = None,
        title: str | None = None,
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
    ) -> Self:
        """Draw the column of ``X`` whose ``mz`` is nearest to ``marker``."""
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
        column = X[:, [nearest]].toarray() if issparse(X) else X[:, nearest]
        return cls(column.ravel(), coords, z=z, title=f"m/z {mz[nearest]:.8g}").plot(ax)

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
        return self


def _choose_slice(coords: np.ndarray, z: int | None) -> np.ndarray:
    of_pixel = coords[:, 2] if coords.shape[1] == 3 else np.ones(len(coords), int)
    slices = np.unique(of_pixel).tolist()
    z = slices[0] if z is None and len(slices) == 1 else z
    require(z in slices, "z", z, f"one of the slices {slices}", "Choose one to show.")
    return of_pixel == z
