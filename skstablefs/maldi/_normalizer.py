"""Scale each spectrum by its median quotient to a reference."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._design.sample import RawDesign
from .._design.targets import Target, as_target
from .._scale.quotients import (
    divide_by_scales,
    reference_spectrum,
    row_scales,
    scaled_means,
)
from .._scale.spreads import hides_classes, spreads_within, steadiest
from .._scale.units import UnitMeans
from .._utils.containers import MatrixLike
from .._utils.labels import encode_labels, number_units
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
    and sparse input stays sparse.

    Parameters
    ----------
    steady_share : float, default=1.0
        Take the median over only this share of the channels: those whose scaled
        values vary least between the groups' means. It uses no label, but markers that
        are precise stay in. With labels, ``exclude_markers`` does better: for a numeric
        target, pass its thirds as the classes.
        A spectrum that has none of these channels is scaled by all.
    exclude_markers : bool, default=False
        Find the shift between the classes that most channels agree on, and leave out
        the channels that stand apart from it for any class: by over three standard
        errors, and by over a tenth. This sees the classes, so ``y`` is required, and
        it must be refitted in each fold. It fails where most channels move one way,
        as in a pull-down. It warns if it keeps under two thirds of the channels that
        it judged, and takes the plain median if it keeps under a third. Channels that
        most groups lack are left out too, unless too few would remain.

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

    With classes, channels that differ between them can be kept out of the scale.

    >>> import numpy as np
    >>> X = np.random.RandomState(0).lognormal(sigma=0.1, size=(40, 10))
    >>> y = np.repeat(["healthy", "tumour"], 20)
    >>> X[20:, :3] *= 2
    >>> normalizer = QuotientNormalizer(exclude_markers=True).fit(X, y)
    >>> np.flatnonzero(~normalizer.is_steady_)
    array([0, 1, 2])
    """

    __metadata_request__fit = {"groups": False, "strata": False}  # noqa: RUF012

    def __init__(
        self, steady_share: float = 1.0, exclude_markers: bool = False
    ) -> None:
        self.steady_share = steady_share
        self.exclude_markers = exclude_markers

    def fit(
        self,
        X: MatrixLike,
        y: Any = None,
        groups: ArrayLike | None = None,
        strata: ArrayLike | None = None,
    ) -> Self:
        """Learn the reference, and which channels are steady.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_spectra, n_features)
        y : array-like of shape (n_spectra,), default=None
            The classes, for ``exclude_markers``. Otherwise it changes nothing, and
            only serves to warn of unsuitable ``groups``.
        groups : array-like of shape (n_spectra,), default=None
            Each spectrum's patient or other sample. By default, each is its own.
            With ``steady_share``, give each class of a patient a group of its own: in
            a mean over both, a marker looks steady.
        strata : array-like of shape (n_spectra,), default=None
            Each spectrum's batch or pair, within which channels are judged. Without
            it, the batches' effects pass for markers, and hide the true ones.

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
        require(
            isinstance(self.exclude_markers, bool | np.bool_),
            "exclude_markers",
            self.exclude_markers,
            "True or False",
            "True keeps the markers out of the scale, and needs the classes.",
        )
        X = self._check(X, reset=True)
        n = X.shape[0]
        codes = (
            np.arange(n) if groups is None else encode_labels(groups, "groups", n)[1]
        )
        batches = (
            np.zeros(n, int)
            if strata is None
            else encode_labels(strata, "strata", n)[1]
        )
        units = codes if strata is None else number_units(codes, batches)[0]
        reference, is_allowed = reference_spectrum(X), np.ones(X.shape[1], bool)
        if self.exclude_markers:
            design = RawDesign(y, groups, strata).check(_read_classes(y, n))
            steadiness = UnitMeans.of(X, design, reference).judge()
            steadiness.warn_of_doubt()
            is_allowed = steadiness.is_steady
        self.reference_, self.is_steady_ = reference, is_allowed
        for _ in range(_ROUNDS if self.steady_share < 1 else 0):
            if not (scales := self._scales(X)).any():
                break
            of_units = batches[scales > 0][
                np.unique(units[scales > 0], return_index=True)[1]
            ]
            spreads = spreads_within(scaled_means(X, units, scales), of_units)
            spreads[~is_allowed] = np.inf
            self.is_steady_ = steadiest(spreads, self.steady_share)
        if (
            y is not None
            and groups is not None
            and (self.is_steady_ != is_allowed).any()
        ):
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
        tags.target_tags.required = bool(self.exclude_markers)
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _read_classes(y: ArrayLike | None, n: int) -> Target:
    remedy = "Pass the class of each spectrum, or leave exclude_markers out."
    if y is None:
        raise ValueError(
            "exclude_markers=True requires y to be passed, but the target y is None. "
            + remedy
        )
    if not (target := as_target(y, n, "auto")).has_classes:
        raise ValueError(
            "Unknown label type: exclude_markers=True needs classes, but y does not "
            f"hold any. {remedy}"
        )
    return target
