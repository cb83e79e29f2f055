"""Scale each spectrum by its median quotient to a reference."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._scale.quotients import (
    divide_by_scales,
    reference_spectrum,
    row_scales,
    scaled_means,
)
from .._scale.spreads import hides_classes, relative_spreads, steadiest
from .._utils.containers import MatrixLike
from .._utils.labels import encode_labels
from .._utils.matrices import Matrix
from .._utils.pickling import FillsNewParameters
from .._utils.rules import is_finite, require, warn
from ._matrix import FLOATS

_ROUNDS = 3  # of scaling by the steady columns, and choosing them anew


class QuotientNormalizer(
    FillsNewParameters, OneToOneFeatureMixin, TransformerMixin, BaseEstimator
):
    """Divide each spectrum by the median of its quotients to a reference spectrum.

    This is probabilistic quotient normalisation. Dividing by the total ion count (TIC)
    lets a few rising peaks push all other channels down, and those are then selected
    too. A median moves far less, so long as most channels are no markers.

    Only channels that are positive in both spectra count. A spectrum with no such
    channel stays as it is, with a warning. NaN is passed on, float32 stays float32,
    and sparse input stays sparse. No label is used.

    Parameters
    ----------
    steady_share : float, default=1.0
        Take the median over only this share of the channels: those whose scaled
        values vary least between the groups' means. Pass 1 / 3 for peaks, of which so
        many may rise that they move even the median. A spectrum that has none of
        these channels is scaled by all.

    Attributes
    ----------
    reference_ : ndarray of shape (n_features,)
        Each channel's median over its positive values, or 0 if it has none.
    is_steady_ : ndarray of bool, shape (n_features,)
        The channels that give the scale.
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

    __metadata_request__fit = {"groups": False}  # noqa: RUF012

    def __init__(self, steady_share: float = 1.0) -> None:
        self.steady_share = steady_share

    def fit(
        self, X: MatrixLike, y: object = None, groups: ArrayLike | None = None
    ) -> Self:
        """Learn the reference, and which channels are steady.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_spectra, n_features)
        y : array-like of shape (n_spectra,), default=None
            It changes nothing, and only serves to warn of unsuitable ``groups``.
        groups : array-like of shape (n_spectra,), default=None
            Each spectrum's patient or other sample. By default, each is its own.
            Where a patient has several classes, give each of them a group of its own:
            in a mean over both, a marker looks steady.

        Returns
        -------
        self : QuotientNormalizer
        """
        require(
            is_finite(self.steady_share) and 0 < self.steady_share <= 1,
            "steady_share",
            self.steady_share,
            "a number above 0, and at most 1",
            "Pass 1 / 3 for peaks, or 1 for the plain median.",
        )
        X = self._check(X, reset=True)
        n = X.shape[0]
        codes = (
            np.arange(n) if groups is None else encode_labels(groups, "groups", n)[1]
        )
        self.reference_ = reference_spectrum(X)
        self.is_steady_ = np.ones(X.shape[1], bool)
        for _ in range(_ROUNDS if self.steady_share < 1 else 0):
            if not (scales := self._scales(X)).any():
                break
            spreads = relative_spreads(scaled_means(X, codes, scales))
            self.is_steady_ = steadiest(spreads, self.steady_share)
        if y is not None and groups is not None and not self.is_steady_.all():
            self._check_groups(X, y, codes)
        return self

    def _check_groups(self, X: Matrix, y: object, groups: np.ndarray) -> None:
        """Warn if channels look steady only because their groups mix the classes."""
        try:
            classes = encode_labels(y, "y", len(groups))[1]
        except ValueError:  # such as several targets, which are no classes
            return
        steady = X[:, np.flatnonzero(self.is_steady_)]
        if hides_classes(steady, self._scales(X), groups, classes):
            warn(
                "Some groups hold several classes, whose mean hides that channels "
                "taken for steady differ between them. That gives false markers. Give "
                "each class of a patient a group of its own, or pass no groups."
            )

    def transform(self, X: MatrixLike) -> Matrix:
        """Return the scaled spectra. ``X`` is not changed."""
        check_is_fitted(self)
        scaled = self._check(X, reset=False)
        divide_by_scales(scaled, self._scales(scaled))
        return scaled

    def _scales(self, X: Matrix) -> np.ndarray:
        return row_scales(X, self.reference_, self.is_steady_)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "reference_" in state:  # before 0.3.0, all channels were steady
            state = {"is_steady_": np.ones(len(state["reference_"]), bool)} | state
        super().__setstate__(state)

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
