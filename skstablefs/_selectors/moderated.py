"""The selector for a few samples a class."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._design.sample import RawDesign, Sample
from .._design.targets import check_target_type
from .._inference.findings import Test
from .._inference.moderated.outcome import Effects, Moderation
from .._inference.moderated.screening import ModeratedTest
from .._pvalues.fdr import Fdr
from .._utils.containers import MatrixLike
from .base import Selector
from .description import Description, Table, higher_in
from .docstrings import with_shared_doc

_VALUES = {
    "amounts": (
        "amounts, tested in log₂",
        "The values were taken as amounts, and tested in log₂.",
    ),
    "counts": (
        "counts, tested as log₂(count + 1)",
        "The values were taken as counts, and tested as log₂(count + 1).",
    ),
    "logs": (
        "logs, tested as they are",
        "The values were taken as logs to base 2, and tested as they were.",
    ),
}


@with_shared_doc
class ModeratedSelector(Selector):
    """Select features whose mean differs, in a study of a few samples.

    No rank test can give 3 samples against 3 a p-value below 0.1. This selector fits a
    linear model to each feature's logs, and steadies its variance with those of all
    the other features, as limma does. It also centres and weighs the samples, tests
    whether one class lacks a feature, and checks its model against other labellings.

    The null hypothesis is that a feature has the same mean, and is detected as often,
    in every class of a stratum. With a numeric target, it is that the mean has no
    trend in the target's normal scores. The p-values rest on a model, and not on
    permutations: the logs must be roughly normal, with a like spread in each class, and
    most features must not change. Ties need no care. Rows must be independent, or else
    ``groups`` or ``strata`` must be passed to ``fit``.

    Parameters
    ----------
    {alpha}
    fdr_method : {"bh", "by"}, default="bh"
        {fdr_method}
    log : bool or "auto", default="auto"
        Whether to take log₂. ``"auto"`` does, unless the values look like logs: a tenth
        are negative, or none exceeds 100 and they have no long tail. Zeros in amounts
        are not detected. Whole numbers, of which some are small, are counts: they are
        tested as log₂(x + 1), and their zeros are values. With ``False``, zeros are
        values too, unless all other values exceed 2.
    center : bool, default=True
        Whether to put the samples on one scale. Logs are centred on the quietest third
        of the features that shift alike, and counts are thinned to the depth of the
        shallowest sample. Pass ``False`` where most features truly differ, as in a
        pull-down.
    {feature_limits}
    {target_type}
    random_state : int, RandomState or None, default=None
        Seeds the thinning of counts, and the rows that units of unequal size keep.
        Nothing else depends on it.

    Attributes
    ----------
    scores_ : ndarray of shape (n_features,)
        The moderated F statistics, or 0 where the amounts cannot be compared.
    pvalues_, qvalues_ : ndarray of shape (n_features,)
        Raw and adjusted p-values. Features with ``qvalues_ <= alpha`` are selected. No
        q-value is below the share of other labellings that fit as well as the true one.
    log2_fold_change_ : ndarray of shape (n_features,)
        The later class over the earlier, from the model. It is NaN for a feature that
        one class lacks wholly. Only a fit on two classes has it.
    log_ : bool
        Whether logs were taken.
    sample_weights_ : ndarray of shape (n_samples,)
        The weight of each row's unit: 1 for an ordinary one, less for one that is noisy
        in most features, and 0 for a row left out.
    prior_df_ : float
        The degrees of freedom that each feature borrows from the others. With fewer
        than ten features it is 0, and the test is the plain F test.
    is_constant_ : ndarray of bool, shape (n_features,)
        A column that is constant, or detected in fewer than three units, is no test. It
        has p = q = 1, is not counted in the adjustment, and is never selected.
    pvalue_is_bound_ : ndarray of bool, shape (n_features,)
        True where the p-value is too small for a float, and given as 1e-300.
    ranking_ : ndarray of shape (n_features,)
        1 to ``n_features``, by p-value, then score, then column. The selection is
        always its top.
    unit_indices_ : ndarray of shape (n_samples,), or None
        Each row's unit, or −1 for a row left out. ``None`` without ``groups``.
    n_strata_ : int or None
        The number of strata that hold several classes. ``None`` without ``strata``.
    classes_ : ndarray of shape (n_classes,), or None
        The labels, sorted. ``None`` for a numeric target.
    n_features_in_, feature_names_in_
        As everywhere in scikit-learn.

    See Also
    --------
    SubsampledAUCSelector : Assumes no model, and needs about eight samples a class.
    marker_table : Gives the model's fold changes with their intervals.

    References
    ----------
    G. K. Smyth, "Linear models and empirical Bayes methods for assessing differential
    expression in microarray experiments", Statistical Applications in Genetics and
    Molecular Biology 3, 2004.
    M. E. Ritchie et al., "Empirical array quality weights in the analysis of microarray
    data", BMC Bioinformatics 7, 2006.

    Examples
    --------
    >>> import numpy as np
    >>> from skstablefs import ModeratedSelector
    >>> X = 2 ** np.random.RandomState(0).normal(20, 0.2, size=(6, 500))
    >>> y = np.repeat(["control", "treated"], 3)
    >>> X[3:, [3, 7]] *= [4, 0.25]
    >>> selector = ModeratedSelector().fit(X, y)
    >>> selector.get_support(indices=True)
    array([3, 7])
    >>> selector.log2_fold_change_[[3, 7]].round()
    array([ 2., -2.])
    """

    # A name for each row of the next fit, for its warnings. A clone has none.
    _row_names: Sequence[str] | None = None

    def __init__(
        self,
        *,
        alpha: float = 0.05,
        fdr_method: str = "bh",
        log: bool | str = "auto",
        center: bool = True,
        min_features: int = 0,
        max_features: int | None = None,
        target_type: str = "auto",
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        self.alpha = alpha
        self.fdr_method = fdr_method
        self.log = log
        self.center = center
        self.min_features = min_features
        self.max_features = max_features
        self.target_type = target_type
        self.random_state = random_state

    @with_shared_doc
    def fit(
        self,
        X: MatrixLike,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        strata: ArrayLike | None = None,
        coords: ArrayLike | None = None,
        covariates: MatrixLike | None = None,
    ) -> Self:
        """Test each feature, and select.

        Parameters
        ----------
        X : array-like, data frame or sparse matrix of shape (n_samples, n_features)
            Amounts, counts or logs. NaN means not detected, and is never imputed.
        {y}
        groups : array-like of shape (n_samples,), default=None
            Marks replicates, such as the spectra of one patient. The rows of one group
            and class are then one unit: their mean, or their sum if they are counts.
            A group that holds several classes is compared with itself, as a stratum is.
        {strata}
        {coords}
        {covariates}

        Returns
        -------
        self
        """
        return self._fit(X, RawDesign(y, groups, strata, coords, covariates))

    def _make_test(self) -> Test:
        return ModeratedTest(self.log, self.center, self._row_names)

    def _target_type(self) -> str:
        return check_target_type(self.target_type)

    def _allows_nan(self) -> bool:
        return True

    def _store(self, found: Moderation, sample: Sample) -> None:
        self.log_ = found.reading.kind != "logs"
        self.sample_weights_ = np.append(found.weights, 0)[found.units.of_row]
        self.prior_df_ = found.prior_freedom
        self._value_kind, self._is_scaled = found.reading.kind, found.is_scaled
        self._least_qvalue = float(found.check.least_qvalue)
        self._tests_detection = found.tests_detection
        self._n_other_splits = found.check.n_splits - 1
        self._is_paired = self.n_strata_ is None and bool(found.units.strata.any())

        # These have a row for each class, tested or not, or one for a numeric target.
        n_rows, rows = 1, np.array([0])
        if self.classes_ is not None:
            n_rows, rows = len(self.classes_), found.units.classes
        self._effects, self._errors = np.full((2, n_rows, self.n_features_in_), np.nan)
        self._effects[rows], self._errors[rows], self._freedom = found.effects
        self._is_lacking = np.zeros(self._effects.shape, bool)
        self._is_lacking[rows] = found.is_lacking
        self._excess_gaps = np.zeros(self._effects.shape)
        self._excess_gaps[rows] = found.excess_gaps
        self.__dict__.pop("log2_fold_change_", None)  # of an earlier fit
        if n_rows == 2:
            self.log2_fold_change_ = self._effects[1].copy()

    def _name_rows(self, names: list[str]) -> None:
        self._row_names = names

    def _doubts_labels(self) -> bool:
        # Where nothing differs, any labels fit as well as others, and that is no clue.
        unchecked = Fdr(self.alpha, self.fdr_method).adjust(self.pvalues_)
        return bool(unchecked.min() <= self.alpha < self._least_qvalue)

    def _params_as_settled(self) -> dict[str, object]:
        return {"log": self.log_}

    def _table_columns(self, sample: Sample) -> Table:
        if self.classes_ is None:
            return {}
        n_selected = max(self.get_support().sum(), 1)
        miss = self.alpha * n_selected / max(np.sum(~self.is_constant_), 1)
        lows, highs = Effects(self._effects, self._errors, self._freedom).interval(miss)
        columns = {
            "log2_fold_change": self._effects.copy(),
            "fold_low": lows,
            "fold_high": highs,
        }
        if len(self.classes_) > 2:
            return {
                f"{name}_{label}": row
                for name, rows in columns.items()
                for label, row in zip(self.classes_.tolist(), rows, strict=True)
            }
        # The few values that a class keeps are its highest, and may hide its fall.
        lacking, gaps = self._is_lacking, self._excess_gaps[1]
        excess = np.select([*lacking, gaps != 0], [1, -1, -gaps], self._effects[1])
        direction = higher_in(excess, self.classes_)
        return {"higher_in": direction} | {x: rows[1] for x, rows in columns.items()}

    def _word_difference(self, table: Table, column: int) -> str:
        effects, is_lacking = self._effects[:, column], self._is_lacking[:, column]
        if is_lacking.any():
            names = map(str, self.classes_[is_lacking].tolist())
            return f"not detected in {' or '.join(names)}"
        if (gaps := self._excess_gaps[:, column]).any():
            return f"less often detected in {self.classes_[gaps.argmax()]}"
        if not np.nan_to_num(effects).any():
            return "no shift"
        if self.classes_ is None:
            return f"{'rises' if effects[0] > 0 else 'falls'} with the target"
        if len(effects) == 2:
            return f"higher in {self.classes_[effects.argmax()]}"
        leading = np.nanargmax(np.abs(effects))
        side = "higher" if effects[leading] > 0 else "lower"
        return f"{side} in {self.classes_[leading]}"

    def _leading_classes(self, table: Table) -> np.ndarray:
        sizes = np.nan_to_num(np.abs(self._effects), nan=-1)
        return np.where(self._is_lacking, np.inf, sizes).argmax(axis=0)

    def _row_weights(self, n_rows: int) -> np.ndarray:
        return self.sample_weights_

    def _describe_test(self) -> Description:
        values, assumed = _VALUES[self._value_kind]
        sentences = [assumed]
        if self._is_scaled and self._value_kind == "counts":
            sentences.append("They were thinned to the depth of the shallowest sample.")
        elif self._is_scaled:
            sentences.append(
                "Samples were centred on the least variable third of the features that "
                "shifted alike."
            )
        if self._is_paired:
            sentences.append("Groups that held several classes were compared within.")
        if self.classes_ is None:
            sentences.append("The target entered the model as its normal scores.")
        if np.any((self.sample_weights_ > 0) & (self.sample_weights_ < 1)):
            sentences.append("Noisy samples got less weight (Ritchie et al., 2006).")
        if self._tests_detection:
            sentences.append(
                "Values that were not detected were not imputed. A test that one class "
                "lacks a feature more often was joined by Bonferroni's rule."
            )
        if self._n_other_splits:
            sentences.append(
                f"The fit was compared with {self._n_other_splits} other labellings of "
                "the samples, and no q-value is below the share that fitted as well."
            )
        statistic = (
            f"a moderated F test (Smyth, 2004), with {self.prior_df_:.1f} prior "
            "degrees of freedom"
        )
        if not self.prior_df_:
            statistic = "a plain F test, as the features were too few to moderate it"
        settings = {"Values": values, "P-values": "from a linear model"}
        if self._covariates:
            settings["Adjusted for"] = names = ", ".join(self._covariates)
            sentences.insert(
                1,
                f"The model was adjusted for {names}. Numbers entered as natural cubic "
                "splines, or as lines where the samples were few.",
            )
        footnote = ""
        if self._covariates:
            footnote = "Directions and fold changes are adjusted for the covariates."
        return Description(
            "the moderated test", statistic, sentences, settings, footnote
        )
