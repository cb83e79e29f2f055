"""What the selectors share: validate, screen, and keep the mask."""

from dataclasses import fields
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._design.inputs import check_sample
from .._design.sample import Sample
from .._engine.seeds import draw_seed
from .._inference.permutation.screening import Kind, Screening, screen
from .._inference.permutation.shortfall import (
    adjust_pvalues,
    rank_features,
    warn_of_shortfall,
)
from .._pvalues.fdr import Fdr
from .._pvalues.settings import Settings
from .._utils.containers import MatrixLike
from .._utils.pickling import FillsNewParameters
from .._utils.rules import is_whole, is_word, require, warn


class Selector(FillsNewParameters, SelectorMixin, BaseEstimator):
    """All that the selectors share. A subclass names its statistic."""

    _kind: ClassVar[Kind]
    # A pipeline that routes coords to another step must not have to mention this one.
    __metadata_request__fit: ClassVar[dict[str, bool]] = {"coords": False}

    def __init__(
        self,
        *,
        alpha: float,
        fdr_method: str,
        n_permutations: int | str,
        min_features: int,
        max_features: int | None,
        random_state: int | np.random.RandomState | None,
        n_jobs: int | None,
        verbose: int,
        min_pvalue: float | None,
        missing: str,
    ) -> None:
        self.alpha = alpha
        self.fdr_method = fdr_method
        self.n_permutations = n_permutations
        self.min_features = min_features
        self.max_features = max_features
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.min_pvalue = min_pvalue
        self.missing = missing

    def fit(
        self,
        X: MatrixLike,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        strata: ArrayLike | None = None,
        coords: ArrayLike | None = None,
    ) -> Self:
        """Test each feature, and select.

        Parameters
        ----------
        X : array-like, data frame or sparse matrix of shape (n_samples, n_features)
            Finite values, or NaN with ``missing="lowest"``. A memory map is read a
            block of columns at a time, and a sparse matrix is never made dense whole.
        y : array-like of shape (n_samples,)
            Two or more classes, with labels of any type. A selector that has
            ``target_type`` also takes a numeric target. Labels that were derived from
            ``X``, such as its clusters, void the p-values.
        groups : array-like of shape (n_samples,), default=None
            Marks replicates, such as the spectra of one patient. The rows of one
            group and class are then tested as one unit, and n counts units. Without
            it, replicates give p-values that are far too small. A numeric target must
            be constant in each group, unless the strata are the groups.
        strata : array-like of shape (n_samples,), default=None
            Marks batches, such as slides or plates, or the patients of a paired study.
            The classes are then compared only within each stratum, and a stratum of
            one class is left out. Without it, batch effects pass for markers. A unit
            that lies in several strata keeps the one with most of its rows.
        coords : array-like of shape (n_samples, n_axes), default=None
            The position of each row, such as a pixel's x and y. A unit that is cut to
            match the other classes' sizes then keeps a patch like theirs. Without it,
            regions of unequal size give p-values that are far too small. If a group
            spans files, add an axis that sets them far apart. It has no effect without
            ``groups``.

        Returns
        -------
        self
        """
        settings, target_type = self._settings(), self._target_type()
        self._check_feature_limits()
        sample = check_sample(
            X,
            y,
            groups,
            strata,
            coords,
            allow_nan=settings.allows_nan,
            target_type=target_type,
        )
        # Bad column names are refused now, on a stand-in, and not after the work.
        validate_data(BaseEstimator(), X, skip_check_array=True)
        found = self._screen(sample, settings, draw_seed(self.random_state))

        # Nothing is stored before this line, so a failed fit leaves the last one whole.
        validate_data(self, X, skip_check_array=True)
        self.n_features_in_ = sample.X.shape[1]
        self.classes_: Any = None if sample.is_numeric else sample.y.names
        self.n_strata_ = None if strata is None else int(found.units.strata.max()) + 1
        self._used_coords = groups is not None and coords is not None
        self._store(found, settings.fdr)

        n_tested = int(found.is_tested.sum())
        is_significant = self.qvalues_ <= settings.alpha
        wanted = max(int(is_significant.sum()), int(self.min_features))
        self._n_selected = min(wanted, n_tested, int(self.max_features or n_tested))
        if self.n_permutations != 0 and self._n_selected != self.max_features:
            is_empty = self._n_selected == 0
            warn_of_shortfall(found, sample, settings.fdr, is_significant, is_empty)
            if 0 < n_tested < self.min_features:
                warn(
                    f"min_features={self.min_features}, but only {n_tested} columns "
                    "are not constant, and all of those are kept. Lower min_features."
                )
        return self

    def _settings(self) -> Settings:
        """Check the parameters. Without subsamples, the whole sample is scored."""
        names = {field.name for field in fields(Settings)} & vars(self).keys()
        own: dict[str, Any] = {name: getattr(self, name) for name in names}
        return Settings(subsample_size=own.pop("subsample_size", None), **own)

    def _target_type(self) -> str | None:
        """Return how to read y, or ``None`` if the statistic takes only classes."""
        return None

    def _screen(
        self, sample: Sample, settings: Settings, seed: tuple[int, ...]
    ) -> Screening:
        return screen(self._kind, sample, settings, seed)

    def _check_feature_limits(self) -> None:
        least, most = self.min_features, self.max_features
        require(
            is_whole(least, 0),
            "min_features",
            least,
            "an int of at least 0",
            "Pass 0 to keep only what the tests select.",
        )
        require(
            most is None or is_whole(most, max(least, 1)),
            "max_features",
            most,
            f"None, or an int of at least 1 and at least min_features ({least})",
            "Pass None to keep all that the tests select.",
        )

    def _store(self, found: Screening, fdr: Fdr) -> None:
        self.scores_ = found.scores
        self.pvalues_ = found.pvalues
        self.qvalues_ = adjust_pvalues(found, fdr)
        self.pvalue_is_bound_ = found.is_bound
        self.is_constant_ = ~found.is_tested
        self.ranking_ = rank_features(found)
        self.unit_indices_ = found.units.of_row if found.units.is_grouped else None
        self.n_permutations_ = found.n_permutations

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return self.ranking_ <= self._n_selected

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = is_word(self.missing, "lowest")
        tags.target_tags.required = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
