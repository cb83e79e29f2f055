"""Turn profile spectra on one axis into the areas of their peaks."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags, gen_batches
from sklearn.utils.validation import check_is_fitted, validate_data

from ..._utils.containers import MatrixLike
from ..._utils.labels import encode_labels
from ..._utils.matrices import CELLS_PER_CHUNK, Matrix, dense
from ..._utils.pickling import FillsNewParameters
from ..._utils.rules import warn
from .._grid import checked_axis
from .._matrix import FLOATS
from .areas import AreaMeter, Windows
from .channels import Spacing, Spans, SpectrumSum
from .picking import FEWEST_CHANNELS, pick_peaks
from .pools import split_into_pools


class PeakPicker(FillsNewParameters, TransformerMixin, BaseEstimator):
    """Find the peaks of profile spectra, and give their areas above the baseline.

    Peaks are picked on the mean spectrum, and on each channel's top eighth of the
    groups, so that a peak of a small class is kept. Their widths and the noise come
    from the data, and no label is used. The output's features are named by their m/z,
    such as ``"mz_1046.542"``. It is dense, and float32 stays float32.

    Parameters
    ----------
    mz : array-like of shape (n_channels,), default=None
        Each channel's m/z, in any order. Channels that the axis leaves out count as
        zeros. By default, the channel numbers from 0.

    Attributes
    ----------
    mz_ : ndarray of shape (n_peaks,)
        The centres of the peaks, ascending.
    n_features_in_, feature_names_in_
        As everywhere in scikit-learn.

    See Also
    --------
    read_study : Picks peaks as it reads, and also corrects drift and groups isotopes.
    QuotientNormalizer : The usual next step, with ``exclude_markers=True``.
    MzBinner : Sums all channels into bins instead.

    Notes
    -----
    A feature is the area, in intensity times m/z, over the peak's width at half
    height. The baseline under it is the line through two flanks that ``fit`` chooses.
    An area below that line is 0. Fewer than 16 channels can't show a peak's shape, so
    then each is kept as a peak, with a warning.

    Examples
    --------
    >>> import numpy as np
    >>> from skstablefs.maldi import PeakPicker
    >>> mz = np.arange(1000, 1100, 0.1)
    >>> shapes = np.exp(-0.5 * ((mz - [[1020], [1075]]) / 0.3) ** 2)
    >>> X = np.array([[100, 100], [100, 200]]) @ shapes + [[10], [50]]
    >>> picker = PeakPicker(mz).fit(X)
    >>> picker.mz_.round(1)
    array([1020., 1075.])
    >>> picker.transform(X).round(-1)
    array([[ 60.,  60.],
           [ 60., 120.]])
    """

    __metadata_request__fit = {"groups": False}  # noqa: RUF012

    def __init__(self, mz: ArrayLike | None = None) -> None:
        self.mz = mz

    def fit(
        self, X: MatrixLike, y: object = None, groups: ArrayLike | None = None
    ) -> Self:
        """Find the peaks.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_spectra, n_channels)
        y : ignored
        groups : array-like of shape (n_spectra,), default=None
            Each spectrum's patient or other sample. By default, each is its own.

        Returns
        -------
        self : PeakPicker
        """
        X = validate_data(self, X, dtype=FLOATS, accept_sparse="csr")
        n, mz = X.shape[0], checked_axis(self.mz, X.shape[1])
        codes = (
            np.arange(n) if groups is None else encode_labels(groups, "groups", n)[1]
        )
        self._order = np.argsort(mz, kind="stable")
        mz = mz[self._order]
        spacing = Spacing.of_axis(mz)
        channels = spacing.channels(mz)
        if len(mz) < FEWEST_CHANNELS:
            warn(f"{len(mz)} channels are too few to pick peaks, so each is kept.")
            windows = Windows.without_flanks(mz, channels)
        else:
            edges = spacing.edges((channels.starts[0], channels.ends[-1]), mz)
            windows = self._pick(X, codes, channels, edges)
        self.mz_ = windows.mz
        self._channels = np.array([channels.starts, channels.ends])
        self._windows = np.array([windows.spans.starts, windows.spans.ends])
        return self

    def _pick(
        self, X: Matrix, groups: np.ndarray, channels: Spans, edges: np.ndarray
    ) -> Windows:
        members, total = split_into_pools(groups, len(edges)), SpectrumSum(edges)
        pools = np.empty((len(members), len(edges) - 1), np.float32)
        for pool, rows in zip(pools, members, strict=True):
            chunks = _chunks(len(rows), X.shape[1])
            sums = sum(dense(X[rows[each]]).sum(axis=0, dtype=float) for each in chunks)
            total.add(channels, np.asarray(sums)[self._order] / len(rows))
            pool[:] = total.pop()
        windows = pick_peaks(edges, pools, np.array([len(rows) for rows in members]))
        if not len(windows.mz):
            raise ValueError(
                "No peak stands above the noise of these spectra. Check that they are "
                "profiles, and that mz is their axis. Or use MzBinner instead."
            )
        return windows

    def transform(self, X: MatrixLike) -> np.ndarray:
        """Return the areas, of shape (n_spectra, n_peaks)."""
        check_is_fitted(self, "mz_")
        X = validate_data(self, X, reset=False, dtype=FLOATS, accept_sparse="csr")
        windows = Windows(self.mz_, Spans(*self._windows))
        measure = AreaMeter(windows, Spans(*self._channels))
        areas = np.empty((X.shape[0], len(self.mz_)), X.dtype)
        for rows in _chunks(*X.shape):
            areas[rows] = measure(dense(X[rows]).take(self._order, axis=1))
        return areas

    def get_feature_names_out(
        self, input_features: ArrayLike | None = None
    ) -> np.ndarray:
        """Return a name for each peak. ``input_features`` is only checked."""
        check_is_fitted(self, "mz_")
        OneToOneFeatureMixin.get_feature_names_out(self, input_features)
        return np.array([f"mz_{centre:.8g}" for centre in self.mz_], dtype=object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _chunks(n_rows: int, n_channels: int) -> list[slice]:
    return list(gen_batches(n_rows, max(CELLS_PER_CHUNK // n_channels, 1)))
