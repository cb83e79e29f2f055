"""Sum channels into bins of equal width, in Da or in ppm."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, issparse
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags, gen_batches
from sklearn.utils.validation import check_is_fitted, validate_data

from ..._utils.containers import MatrixLike
from ..._utils.matrices import CELLS_PER_CHUNK, Matrix
from ..._utils.pickling import FillsNewParameters
from ..._utils.rules import require
from .._grid import (
    BinUnit,
    Grid,
    Range,
    channel_bounds,
    check_mz_range,
    check_offset,
    check_unit,
    check_width,
    checked_axis,
)
from .._matrix import FLOATS


class MzBinner(FillsNewParameters, TransformerMixin, BaseEstimator):
    """Sum channels into bins along m/z, keeping the ion count.

    Empty bins stay, float32 stays float32, and sparse input stays sparse. The output's
    features are named by their centres, such as ``"mz_1000.5"``.

    Parameters
    ----------
    mz : array-like of shape (n_channels,), default=None
        Each channel's m/z, in any order. By default, the channel numbers from 0.
    width : float, default=1.0
        The width of a bin, in ``unit``. There may be at most ten million bins.
    mz_range : (float, float), default=None
        Keep the bins that meet [low, high), whatever ``mz`` covers, so that several
        files line up. Channels outside those bins are dropped.
    unit : {"Da", "ppm"}, default="Da"
        Bin k starts at ``offset + k * width`` in Da, or at ``(1 + width / 1e6) ** k``
        in ppm. It holds its lower edge, and not its upper one.
    offset : float, default=0.0
        Moves the edges of bins in Da. Peptides lie near multiples of 1.000495, so that
        width, with half of it as the offset, keeps them off the edges.
    split : bool, default=False
        Give each channel the interval to its neighbours' midpoints, and share its
        intensity among the bins by overlap. Use it for profile spectra on different
        axes: whole channels put, say, 3 in one bin and 4 in the next, in a pattern
        that tells the files apart. Do not use it for lists of peaks.

    Attributes
    ----------
    mz_ : ndarray of shape (n_bins,)
        The centres of the bins.
    n_features_in_, feature_names_in_
        As everywhere in scikit-learn.

    See Also
    --------
    read_study : Reads several files onto common bins.
    QuotientNormalizer : Scales the binned spectra.

    References
    ----------
    .. [1] J. von Schroeder (2020). Stable feature selection with applications to
       MALDI imaging mass spectrometry data. arXiv:2006.15077.

    Examples
    --------
    >>> from skstablefs.maldi import MzBinner
    >>> binner = MzBinner([100.2, 100.7, 102.4], width=1.0)
    >>> binner.fit_transform([[1.0, 2.0, 4.0]])
    array([[3., 0., 4.]])
    >>> binner.get_feature_names_out().tolist()
    ['mz_100.5', 'mz_101.5', 'mz_102.5']
    """

    # Set by a fit with ``split``, in which a channel may serve several bins.
    _channels: np.ndarray | None = None

    def __init__(
        self,
        mz: ArrayLike | None = None,
        *,
        width: float = 1.0,
        mz_range: Range | None = None,
        unit: BinUnit = "Da",
        offset: float = 0.0,
        split: bool = False,
    ) -> None:
        self.mz = mz
        self.width = width
        self.mz_range = mz_range
        self.unit = unit
        self.offset = offset
        self.split = split

    def fit(self, X: MatrixLike, y: object = None) -> Self:
        """Lay out the bins. Only the shape of ``X`` is used."""
        check_width(self.width, "width")
        check_mz_range(self.mz_range)
        check_unit(self.unit, "unit")
        check_offset(self.offset, self.unit, "offset")
        is_flag = isinstance(self.split, bool | np.bool_)
        require(is_flag, "split", self.split, "a bool", "Pass True for profiles.")
        n_channels = validate_data(self, X, dtype=FLOATS, accept_sparse="csr").shape[1]
        mz = checked_axis(self.mz, n_channels)
        grid = self._grid(mz)
        shares = grid.shares(mz, self.split)
        require(
            len(shares.bins),
            "mz_range",
            self.mz_range,
            f"a range that meets the channels, from {mz.min():g} to {mz.max():g}",
            "Check mz and mz_range.",
        )
        self.mz_ = grid.centres
        if self.split:
            self._channels, self._bins = shares.channels, shares.bins
            self._fractions = shares.fractions
        else:
            self._channels, self._bins = None, grid.locate(mz)
        return self

    def _grid(self, mz: np.ndarray) -> Grid:
        grid = Grid(float(self.width), self.unit, float(self.offset))
        if self.mz_range is not None:
            return grid.covering(*self.mz_range, closed=False, name="width")
        has_intervals = bool(self.split and np.ptp(mz))
        ends = (
            channel_bounds(np.unique(mz)) if has_intervals else grid.undo_rounding(mz)
        )
        low = mz.min() if self.unit == "ppm" and mz.min() <= 0 else ends.min()
        return grid.covering(low, ends.max(), closed=not has_intervals, name="width")

    def transform(self, X: MatrixLike) -> Matrix:
        """Return the binned spectra, of shape (n_spectra, n_bins)."""
        check_is_fitted(self, "mz_")
        X = validate_data(self, X, reset=False, dtype=FLOATS, accept_sparse="csr")
        if self._channels is None:
            channels = np.flatnonzero(self._bins < len(self.mz_))
            entries = np.ones(len(channels)), (channels, self._bins[channels])
        else:
            entries = self._fractions, (self._channels, self._bins)
        # Double precision, so that a wide bin of float32 channels loses no counts.
        adder = csr_array(entries, shape=(X.shape[1], len(self.mz_)))
        if issparse(X):
            return (X @ adder).astype(X.dtype)
        binned = np.empty((len(X), len(self.mz_)), X.dtype)
        for rows in gen_batches(len(X), max(CELLS_PER_CHUNK // max(adder.shape), 1)):
            binned[rows] = X[rows] @ adder
        return binned

    def get_feature_names_out(
        self, input_features: ArrayLike | None = None
    ) -> np.ndarray:
        """Return a name for each bin. ``input_features`` is only checked."""
        check_is_fitted(self, "mz_")
        OneToOneFeatureMixin.get_feature_names_out(self, input_features)
        return np.array([f"mz_{centre:.12g}" for centre in self.mz_], dtype=object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
