"""Scale each spectrum by its median quotient to a reference."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._utils.containers import MatrixLike
from .._utils.matrices import Matrix, row_chunks
from .._utils.rules import warn
from ._matrix import FLOATS


class QuotientNormalizer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Divide each spectrum by the median of its quotients to a reference spectrum.

    This is probabilistic quotient normalisation. Dividing by the total ion count (TIC)
    lets a few rising peaks push all other channels down, and those are then selected
    too. A median moves far less, so long as most channels are no markers.

    Only channels that are positive in both spectra count. A spectrum with no such
    channel stays as it is, with a warning. NaN is passed on, float32 stays float32,
    and sparse input stays sparse. No label is used.

    Attributes
    ----------
    reference_ : ndarray of shape (n_features,)
        Each channel's median over its positive values, or 0 if it has none.
    n_features_in_, feature_names_in_
        As everywhere in scikit-learn.

    See Also
    --------
    normalize_trend : Removes a gain that varies along m/z.
    sklearn.preprocessing.Normalizer : With ``norm="l1"``, divides by the TIC.

    References
    ----------
    .. [1] F. Dieterle, A. Ross, G. Schlotterbeck and H. Senn (2006). Probabilistic
       quotient normalization as robust method to account for dilution of complex
       biological mixtures. Analytical Chemistry 78, 4281–4290.

    Examples
    --------
    The last spectrum is twice as bright as the others, and has one marker.

    >>> from skstablefs.maldi import QuotientNormalizer
    >>> QuotientNormalizer().fit_transform([[1, 2, 3], [1, 2, 3], [2, 4, 60]])
    array([[ 1.,  2.,  3.],
           [ 1.,  2.,  3.],
           [ 1.,  2., 30.]])
    """

    def fit(self, X: MatrixLike, y: object = None) -> Self:
        """Learn the reference."""
        self.reference_ = reference_spectrum(self._check(X, reset=True))
        return self

    def transform(self, X: MatrixLike) -> Matrix:
        """Return the scaled spectra. ``X`` is not changed."""
        check_is_fitted(self)
        scaled = self._check(X, reset=False)
        divide_rows(scaled, median_quotients(scaled, self.reference_))
        return scaled

    def _check(self, X: MatrixLike, reset: bool) -> Matrix:
        checked = validate_data(
            self,
            X,
            reset=reset,
            copy=not reset,
            dtype=FLOATS,
            accept_sparse="csr",
            ensure_all_finite="allow-nan",
        )
        if not getattr(checked, "has_canonical_format", True):
            checked = checked.copy()
            checked.sum_duplicates()
        return checked

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def reference_spectrum(X: Matrix) -> np.ndarray:
    """Return each column's median over its positive values, or 0."""
    columns = X.T if isinstance(X, np.ndarray) else X.T.tocsr()
    return _positive_medians(columns, np.ones(X.shape[0]))


def median_quotients(X: Matrix, reference: np.ndarray) -> np.ndarray:
    """Return each row's median quotient, or 0 where it has none."""
    return _positive_medians(X, np.where(reference > 0, reference, np.inf))


def divide_rows(X: Matrix, scales: np.ndarray) -> None:
    """Divide in place. A row whose scale is not positive stays, with a warning."""
    if len(unscaled := np.flatnonzero(~(scales > 0))):
        warn(
            f"{len(unscaled):,} of {len(scales):,} spectra have no positive value to "
            f"be scaled by, and stay as they are. The first is row {unscaled[0]}. "
            "Leave out empty spectra."
        )
    scales = np.where(scales > 0, scales, 1)
    if isinstance(X, np.ndarray):
        X /= scales[:, None]
        return
    for rows in row_chunks(X):
        ends = X.indptr[rows.start : rows.stop + 1]
        X.data[ends[0] : ends[-1]] /= np.repeat(scales[rows], np.diff(ends))


def _positive_medians(X: Matrix, divisors: np.ndarray) -> np.ndarray:
    """Return each row's median over the positive entries of ``X / divisors``, or 0."""
    medians = np.zeros(X.shape[0])
    for rows in row_chunks(X):
        if isinstance(X, np.ndarray):
            quotients = np.divide(X[rows], divisors, order="C")
            is_kept = quotients > 0
            quotients[~is_kept] = np.inf
            quotients.sort(axis=1)
            ordered, counts = quotients.ravel(), is_kept.sum(axis=1)
            starts = np.arange(len(counts)) * X.shape[1]
        else:
            block = X[rows].tocoo()
            quotients = block.data / divisors[block.col]
            is_kept = quotients > 0
            quotients, owners = quotients[is_kept], block.row[is_kept]
            ordered = quotients[np.lexsort((quotients, owners))]
            counts = np.bincount(owners, minlength=block.shape[0])
            starts = np.cumsum(counts) - counts
        has_any = counts > 0
        starts, counts = starts[has_any], counts[has_any]
        lower, upper = (
            ordered[starts + (counts - 1) // 2],
            ordered[starts + counts // 2],
        )
        medians[rows][has_any] = (lower + upper) / 2
    return medians
