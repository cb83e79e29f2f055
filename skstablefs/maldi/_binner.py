"""Sum channels into bins of equal width in m/z."""

from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array, issparse
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags, gen_batches
from sklearn.utils.validation import check_is_fitted, validate_data

from .._utils.rules import require
from ._grid import Grid, check_mz_range, check_width

_CELLS_PER_BATCH = 2**18
_ACCEPTED: dict[str, Any] = {"dtype": (np.float64, np.float32), "accept_sparse": "csr"}


class MzBinner(TransformerMixin, BaseEstimator):
    """Sum channels into the bins [k·width, (k + 1)·width), keeping the ion count.

    Empty bins stay, float32 stays float32, and sparse input stays sparse. The output's
    features are named by their centres, such as ``"mz_1000.5"``.

    Parameters
    ----------
    mz : array-like of shape (n_channels,), default=None
        Each channel's m/z, in any order. By default, the channel numbers from 0.
    width : float, default=1.0
        The width of a bin, in m/z. There may be at most ten million bins.
    mz_range : (float, float), default=None
        Keep the bins that meet [low, high), whatever ``mz`` covers, so that several
        files line up. Channels outside those bins are dropped.

    Attributes
    ----------
    mz_ : ndarray of shape (n_bins,)
        The centres of the bins.
    n_features_in_, feature_names_in_
        As everywhere in scikit-learn.

    Examples
    --------
    >>> from skstablefs.maldi import MzBinner
    >>> binner = MzBinner([100.2, 100.7, 102.4], width=1.0)
    >>> binner.fit_transform([[1.0, 2.0, 4.0]])
    array([[3., 0., 4.]])
    >>> binner.get_feature_names_out().tolist()
    ['mz_100.5', 'mz_101.5', 'mz_102.5']
    """

    def __init__(
        self,
        mz: Any = None,
        *,
        width: float = 1.0,
        mz_range: tuple[float, float] | None = None,
    ) -> None:
        self.mz = mz
        self.width = width
        self.mz_range = mz_range

    def fit(self, X: Any, y: Any = None) -> Self:
        """Lay out the bins. Only the shape of ``X`` is used."""
        check_width(self.width, "width")
        check_mz_range(self.mz_range)
        n_channels = validate_data(self, X, **_ACCEPTED).shape[1]
        mz = np.asarray(range(n_channels) if self.mz is None else self.mz, dtype=float)
        require(
            mz.shape == (n_channels,),
            "mz",
            mz.shape,
            f"of shape ({n_channels},), as X has {n_channels} channels",
            "Pass the m/z axis of these spectra.",
        )
        require(
            np.isfinite(mz).all(), "mz", mz, "finite", "Drop the channels without m/z."
        )
        closed = self.mz_range is None
        low, high = (mz.min(), mz.max()) if self.mz_range is None else self.mz_range
        grid = Grid.covering(low, high, self.width, closed=closed, name="width")
        bins = grid.locate(mz)
        require(
            (bins < grid.size).any(),
            "mz_range",
            self.mz_range,
            f"a range that meets the channels, from {mz.min():g} to {mz.max():g}",
            "Check mz and mz_range.",
        )
        self.mz_, self._bins = grid.centres, bins
        return self

    def transform(self, X: Any) -> Any:
        """Return the binned spectra, of shape (n_spectra, n_bins)."""
        check_is_fitted(self, "mz_")
        X = validate_data(self, X, reset=False, **_ACCEPTED)
        channels = np.flatnonzero(self._bins < len(self.mz_))
        # Double precision, so that a wide bin of float32 channels loses no counts.
        adder = csr_array(
            (np.ones(len(channels)), (channels, self._bins[channels])),
            shape=(X.shape[1], len(self.mz_)),
        )
        if issparse(X):
            return (X @ adder).astype(X.dtype)
        binned = np.empty((len(X), len(self.mz_)), X.dtype)
        for rows in gen_batches(len(X), max(_CELLS_PER_BATCH // max(adder.shape), 1)):
            binned[rows] = X[rows] @ adder
        return binned

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Return a name for each bin. ``input_features`` is only checked."""
        check_is_fitted(self, "mz_")
        OneToOneFeatureMixin.get_feature_names_out(self, input_features)
        return np.array([f"mz_{centre:.12g}" for centre in self.mz_], dtype=object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
