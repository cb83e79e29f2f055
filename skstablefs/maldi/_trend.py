"""Remove each core's smooth gain along the m/z axis."""

from typing import Any

import numpy as np
from scipy.ndimage import median_filter
from sklearn.utils import check_array

from .._utils.labels import encode_labels
from .._utils.rules import is_whole, require

# A trend this far below the spectrum's top is rounding noise, and counts as zero.
_NEGLIGIBLE = 1e-12


def normalize_trend(X: Any, cores: Any = None, *, window: int = 301) -> np.ndarray:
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

    Examples
    --------
    >>> from skstablefs.maldi import normalize_trend
    >>> normalize_trend([[2, 2, 10, 2, 2], [6, 6, 30, 6, 6]], window=3)
    array([[1., 1., 5., 1., 1.],
           [1., 1., 5., 1., 1.]])
    """
    require(
        is_whole(window, 3) and window % 2,
        "window",
        window,
        "an odd int of at least 3",
        "It counts channels, and the default is 301.",
    )
    X = check_array(X, dtype=(np.float64, np.float32), input_name="X")
    n, n_channels = X.shape
    codes = np.arange(n) if cores is None else encode_labels(cores, "cores", n)[1]
    window = min(int(window), n_channels - 1 + n_channels % 2)
    normalized = np.empty(X.shape, X.dtype)
    by_core = np.argsort(codes, kind="stable")
    for rows in np.split(by_core, np.cumsum(np.bincount(codes))[:-1]):
        # Row by row, so that even a core of all pixels is never copied.
        mean = sum(X[row].astype(np.float64) for row in rows) / len(rows)
        trend = _trend(mean, window)
        for row in rows:
            normalized[row] = X[row] / trend
    return normalized


def _trend(mean: Any, window: int) -> np.ndarray:
    median = median_filter(mean, size=window, mode="reflect")
    known = np.flatnonzero(median > _NEGLIGIBLE * np.abs(mean).max())
    if len(known) == len(median):
        return median
    if not len(known):
        return np.ones(len(median))
    return np.interp(np.arange(len(median)), known, median[known])
