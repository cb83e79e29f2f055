"""Remove each core's smooth gain along the m/z axis."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter
from sklearn.utils import check_array

from ..._utils.labels import encode_labels
from ..._utils.matrices import rows_of_each
from ..._utils.rules import is_whole, require
from .._matrix import FLOATS

WINDOW = 301
# A trend this far below the spectrum's top is rounding noise, and counts as zero.
_NEGLIGIBLE = 1e-12


def normalize_trend(
    X: ArrayLike, cores: ArrayLike | None = None, *, window: int = WINDOW
) -> np.ndarray:
    """Divide each core's spectra by the running median of its mean spectrum.

    This is our reading of the multiplicative trend normalisation of von Schroeder
    (2020). It learns nothing and sees no label, so run it once, before
    cross-validation. It is meant for profile spectra, not for lists of peaks.

    The spectrum is mirrored at its ends. Where the median is not positive, the trend
    is interpolated from the channels where it is. A core with no such channel is left
    as it is.

    Parameters
    ----------
    X : array-like of shape (n_spectra, n_channels)
        Dense intensities, with channels in order of m/z. It is not changed.
    cores : array-like of shape (n_spectra,), default=None
        Each spectrum's tissue core, with labels of any type. By default, each
        spectrum is its own core.
    window : int, default=301
        The odd number of channels in the median, clipped to the spectrum. It should be
        many peak widths long.

    Returns
    -------
    normalized : ndarray of shape (n_spectra, n_channels)
        float32 if ``X`` is, and float64 otherwise.

    See Also
    --------
    read_study : Takes this step as it reads, without holding the raw spectra.
    QuotientNormalizer : Removes one factor from each spectrum.

    References
    ----------
    .. [1] J. von Schroeder (2020). Stable feature selection with applications to
       MALDI imaging mass spectrometry data. arXiv:2006.15077.

    Examples
    --------
    >>> from skstablefs.maldi import normalize_trend
    >>> normalize_trend([[2, 2, 10, 2, 2], [6, 6, 30, 6, 6]], window=3)
    array([[1., 1., 5., 1., 1.],
           [1., 1., 5., 1., 1.]])
    """
    check_window(window)
    spectra = check_array(X, dtype=FLOATS, input_name="X")
    n = len(spectra)
    codes = np.arange(n) if cores is None else encode_labels(cores, "cores", n)[1]
    normalized = np.empty(spectra.shape, spectra.dtype)
    for rows in rows_of_each(codes):
        # Row by row, so that even a core of all pixels is never copied.
        mean = sum(spectra[row].astype(np.float64) for row in rows) / len(rows)
        trend = running_median(np.asarray(mean), window)
        for row in rows:
            normalized[row] = spectra[row] / trend
    return normalized


def check_window(window: int) -> None:
    require(
        is_whole(window, 3) and window % 2,
        "window",
        window,
        "an odd int of at least 3",
        f"It counts channels, and the default is {WINDOW}.",
    )


def running_median(mean: np.ndarray, window: int) -> np.ndarray:
    """Return the trend of a core's mean spectrum, which is positive everywhere."""
    window = min(int(window), len(mean) - 1 + len(mean) % 2)
    median = median_filter(mean, size=window, mode="reflect")
    known = np.flatnonzero(median > _NEGLIGIBLE * np.abs(mean).max())
    if len(known) == len(median):
        return median
    if not len(known):
        return np.ones(len(median))
    return np.interp(np.arange(len(median)), known, median[known])
