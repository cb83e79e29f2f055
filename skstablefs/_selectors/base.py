"""What all selectors share: check the input, run a test, and keep the mask."""

from abc import abstractmethod
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._design.inputs import check_sample
from .._design.sample import Design, RawDesign, Sample
from .._engine.seeds import draw_seed
from .._inference.findings import Findings, Test, warn_of_empty_selection
from .._pvalues.fdr import Fdr, check_fdr
from .._utils.containers import MatrixLike
from .._utils.pickling import FillsNewParameters
from .._utils.rules import is_whole, require, warn
from .description import Description, Table, read_shift


class Selector(FillsNewParameters, SelectorMixin, BaseEstimator):
    """All that the selectors share.

    A subclass writes its constructor, a ``fit`` that calls ``_fit``, ``_make_test`` and
    ``_describe_test``. The other hooks have defaults.
    """

    # A pipeline that routes coords to another step must not have to mention this one.
    __metadata_request__fit: ClassVar[dict[str, bool]] = {"coords": False}

    alpha: float
    fdr_method: str
    min_features: int
    max_features: int | None
    random_state: int | np.random.RandomState | None

    # The fit had too few units to select a perfect marker by itself. Like the next,
    # it is set here for the pickles of older releases.
    _is_small = False
    _used_coords = False
    _is_scaled = False  # the test itself put the samples on one scale
    _least_qvalue = 0.0  # under any rule for the false discovery rate
    _covariates: tuple[str, ...] = ()  # their names

    # The hooks of a fit.

    @abstractmethod
    def _make_test(self) -> Test:
        """Check the selector's own parameters, and return its test."""

    def _target_type(self) -> str | None:
        """Return how to read y, or ``None`` if the test takes only classes."""
        return None

    def _allows_nan(self) -> bool:
        return False

    def _store(self, found: Any, sample: Sample) -> None:
        """Set the attributes that only this selector has, from its test's findings."""

    # The hooks of the tools and the report.

    @abstractmethod
    def _describe_test(self) -> Description:
        """Say what the fit did, up to its p-values."""

    def _table_columns(self, sample: Sample) -> Table:
        """Return columns of ``marker_table`` that are new, or replace its own."""
        return {}

    def _word_difference(self, table: Table, column: int) -> str:
        """Say in a few words how a feature of ``marker_table`` differs."""
        if "higher_in" in table:
            name = table["higher_in"][column]
            return f"higher in {name}" if name else "no shift"
        shift = read_shift(table, column, self.classes_)
        return shift.words if abs(shift.excess) > 0 else "no shift"

    def _leading_classes(self, table: Table) -> np.ndarray:
        """Of three classes or more, return the one that each feature's words name."""
        aucs = np.array([table[f"auc_{name}"] for name in self.classes_.tolist()])
        return np.nan_to_num(np.abs(aucs - 0.5), nan=-1).argmax(axis=0)

    def _row_weights(self, n_rows: int) -> np.ndarray:
        """Return the weight that the test gave each row, with 0 if it was left out."""
        used = self.unit_indices_
        return np.ones(n_rows) if used is None else (used >= 0).astype(float)

    def _params_to_select_sooner(self) -> dict[str, object]:
        """Return parameters with which a clone selects the same, in less time."""
        return {}

    def _params_to_rank_only(self) -> dict[str, object]:
        """Return parameters with which a clone gives ``scores_`` soonest, quietly."""
        return {}

    def _params_as_settled(self) -> dict[str, object]:
        """Return parameters with which a clone reads any part of X as this fit did."""
        return {}

    def _name_rows(self, names: list[str]) -> None:
        """Take a name for each row of the next fit, if its warnings can use them."""

    def _doubts_labels(self) -> bool:
        """Tell whether features were withheld, as other labels would fit as well."""
        return False

    def _n_jobs(self) -> int | None:
        return None

    def _fitted_target_type(self) -> str:
        return "continuous" if self.classes_ is None else "classes"

    def _fitted_with(self) -> list[str]:
        """Name the metadata that the fit used."""
        is_used = {
            "groups": self.unit_indices_ is not None,
            "strata": vars(self).get("n_strata_") is not None,  # older pickles lack it
            "coords": self._used_coords,
            "covariates": bool(self._covariates),
        }
        return [name for name in is_used if is_used[name]]

    # What the hooks serve.

    def _describe(self) -> Description:
        """Say what the fit did."""
        check_is_fitted(self)
        description = self._describe_test()
        if np.isnan(self.pvalues_).any():
            return description
        return description.with_fdr(Fdr(self.alpha, self.fdr_method))

    def _fit(self, X: MatrixLike, raw: RawDesign) -> Self:
        test, fdr = self._make_test(), check_fdr(self.alpha, self.fdr_method)
        target_type = self._target_type()
        self._check_feature_limits()
        sample = check_sample(
            X, raw, allow_nan=self._allows_nan(), target_type=target_type
        )
        # Bad column names are refused now, on a stand-in, and not after the work.
        validate_data(BaseEstimator(), X, skip_check_array=True)
        found = test(sample, draw_seed(self.random_state))

        # Nothing is stored before this line, so a failed fit leaves the last one whole.
        validate_data(self, X, skip_check_array=True)
        self.n_features_in_ = sample.X.shape[1]
        self._store_shared(found, sample.design, fdr)
        self._store(found, sample)
        self._select(found, sample.design, fdr)
        return self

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

    def _store_shared(self, found: Findings, design: Design, fdr: Fdr) -> None:
        units = found.units
        self.classes_: Any = design.target.classes
        self.n_strata_ = None if design.strata is None else int(units.strata.max()) + 1
        self.unit_indices_ = units.of_row if units.is_grouped else None
        self.scores_ = found.scores
        self.pvalues_ = found.pvalues
        self.qvalues_ = found.qvalues(fdr)
        self.pvalue_is_bound_ = (
            np.zeros_like(found.is_tested) if found.is_bound is None else found.is_bound
        )
        self.is_constant_ = ~found.is_tested
        self.ranking_ = found.ranking()
        self._is_small = bool(found.is_small(fdr))
        self._used_coords = design.groups is not None and design.coords is not None
        self._covariates = tuple(each.name for each in design.covariates)

    def _select(self, found: Findings, design: Design, fdr: Fdr) -> None:
        """Settle how many features are kept, and warn if they fall short."""
        n_tested = int(found.is_tested.sum())
        is_significant = self.qvalues_ <= fdr.alpha
        wanted = max(int(is_significant.sum()), int(self.min_features))
        self._n_selected = min(wanted, n_tested, int(self.max_features or n_tested))
        if not found.has_pvalues or self._n_selected == self.max_features:
            return
        if self._n_selected == 0:
            warn_of_empty_selection(found, design, fdr)
        elif cause := found.why_missed(fdr, is_significant):
            warn(f"Features may have been missed: {cause}")
        if 0 < n_tested < self.min_features:
            warn(
                f"min_features={self.min_features}, but only {n_tested} columns "
                "are not constant, and all of those are kept. Lower min_features."
            )

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return self.ranking_ <= self._n_selected

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self._allows_nan()
        tags.target_tags.required = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
