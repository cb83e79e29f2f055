"""A rank test for covariates, survival and partly paired samples."""

from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._design.inputs import check_missing
from .._design.sample import RawDesign, Sample
from .._engine.workers import Workers, check_n_jobs
from .._inference.adjusted.screening import AdjustedFindings, screen
from .._inference.findings import Test
from .._utils.containers import MatrixLike
from .._utils.messages import counted
from .._utils.rules import is_word
from .base import Selector
from .description import Description, Table, higher_in
from .docstrings import with_shared_doc

# What `higher_in` says of a feature that falls, or rises, with the hazard.
SURVIVORS = np.array(["long survival", "short survival"])


@with_shared_doc
class AdjustedRankSelector(Selector):
    """Select features that shift with the classes or with survival, given covariates.

    Use it where cases are older than controls, say, where the target is a survival
    time, or where only some patients gave a sample of both classes. It fits the
    target's law given the covariates once: a logistic regression, or Cox's. Each
    feature's ranks become normal scores, are freed of the covariates, and are summed
    against the target's residuals. With more than two classes, each is set against the
    rest, under Bonferroni's rule.

    The null hypothesis is that a feature says nothing more of the target, once the
    strata and the covariates are known. Rows must be independent, or else ``groups``
    must be passed to ``fit``. Tied values share their score, and tied times follow
    Efron's rule.

    Parameters
    ----------
    {alpha}
    fdr_method : {"by", "bh"}, default="by"
        {fdr_method}
    {feature_limits}
    {missing}
    random_state : int, RandomState or None, default=None
        Seeds which rows a unit keeps, where ``groups`` differ in size. The test itself
        draws nothing.
    n_jobs : int or None, default=None
        Workers for blocks of features. The results do not depend on it.

    Attributes
    ----------
    {shared_attributes}

    See Also
    --------
    SubsampledAUCSelector : Exact p-values, where there is nothing to adjust for.
    marker_table : The direction of each adjusted test, and the sizes of the effects.

    Notes
    -----
    ``scores_`` is the size of the standardised sum, \\|z\\|. The p-values are
    saddlepoint approximations, and are not exact as those of a permutation test are.
    They assume that the covariates act along smooth curves or in products of two, on
    the target or on the feature's scores. Under 40 units, or with about ten of a class
    or fewer, the test has little power.

    References
    ----------
    D. R. Cox, "Regression models and life-tables", Journal of the Royal Statistical
    Society B 34, 1972.
    O. E. Barndorff-Nielsen, "Inference on full or partial parameters based on the
    standardized signed log likelihood ratio", Biometrika 73, 1986.

    Examples
    --------
    Cases are older, and column 0 follows age. Only column 1 follows the disease.

    >>> import numpy as np
    >>> from skstablefs import AdjustedRankSelector
    >>> rng = np.random.RandomState(0)
    >>> X, y = rng.normal(size=(200, 50)), np.repeat([0, 1], 100)
    >>> age = rng.normal(50 + 10 * y, 10)
    >>> X[:, 0] += age / 5
    >>> X[:, 1] += y
    >>> selector = AdjustedRankSelector()
    >>> selector.fit(X, y).get_support(indices=True)
    array([0, 1])
    >>> selector.fit(X, y, covariates=age).get_support(indices=True)
    array([1])

    Column 2 shortens the time to an event, and the study ends at time 1.

    >>> times = rng.exponential(np.exp(-X[:, 2]))
    >>> survival = np.rec.fromarrays([times < 1, np.minimum(times, 1)])
    >>> selector.fit(X, survival).get_support(indices=True)
    array([2])
    """

    def __init__(
        self,
        *,
        alpha: float = 0.05,
        fdr_method: str = "by",
        min_features: int = 0,
        max_features: int | None = None,
        missing: str = "raise",
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.alpha = alpha
        self.fdr_method = fdr_method
        self.min_features = min_features
        self.max_features = max_features
        self.missing = missing
        self.random_state = random_state
        self.n_jobs = n_jobs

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
            Finite values, or NaN with ``missing="lowest"``. It is read a block of
            columns at a time.
        y : array-like of shape (n_samples,)
            Two or more classes, with labels of any type. For survival, a structured
            array of two fields, as in scikit-survival: true where the event happened,
            and the time of the event or of the last visit.
        groups : array-like of shape (n_samples,), default=None
            Marks the rows of one patient. Those of one class are tested as one unit. A
            group that holds several classes is compared with itself, and the others
            with each other, in one test. A group has one survival time.
        {strata}
        {coords}
        {covariates}

        Returns
        -------
        self
        """
        return self._fit(X, RawDesign(y, groups, strata, coords, covariates))

    def _make_test(self) -> Test:
        check_missing(self.missing)
        check_n_jobs(self.n_jobs)
        return partial(screen, workers=Workers(self.n_jobs, verbose=0))

    def _target_type(self) -> str:
        return "survival"

    def _fitted_target_type(self) -> str:
        return "survival" if self.classes_ is None else "classes"

    def _allows_nan(self) -> bool:
        return is_word(self.missing, "lowest")

    def _n_jobs(self) -> int | None:
        return self.n_jobs

    def _params_to_rank_only(self) -> dict[str, object]:
        return {"min_features": 1, "max_features": 1}

    def _store(self, found: AdjustedFindings, sample: Sample) -> None:
        self._z = found.z
        self._n_pairs = found.n_pairs
        self._has_uneven_units = bool(np.ptp(found.units.sizes))
        self._tested_classes = found.units.classes

    def _table_columns(self, sample: Sample) -> Table:
        names = SURVIVORS if self.classes_ is None else self.classes_
        return {"higher_in": higher_in(self._z[0], names)} if len(names) == 2 else {}

    def _word_difference(self, table: Table, column: int) -> str:
        z = self._z[np.abs(self._z[:, column]).argmax(), column]
        if not z:
            return "no shift"
        if "higher_in" in table:
            words = super()._word_difference(table, column)
            effect = table["concordance" if self.classes_ is None else "auc"][column]
        else:
            name = self.classes_[self._leading_classes(table, column)]
            words = f"{'higher' if z > 0 else 'lower'} in {name}"
            effect = table[f"auc_{name}"][column]
        # The words stand beside that effect, which is not adjusted.
        if self._covariates and z * (effect - 0.5) < 0:
            return f"{words} once adjusted, and the reverse before"
        return words

    def _leading_classes(
        self, table: Table, columns: int | slice = slice(None)
    ) -> np.ndarray:
        # Where only two classes could be tested, the one row is that of the later.
        rows = np.abs(self._z[:, columns]).argmax(axis=0) - len(self._z)
        return self._tested_classes[rows]

    def _describe_test(self) -> Description:
        model = "logistic regression"
        if self.classes_ is None:
            model = "proportional hazards model (Cox, 1972), with Efron's rule for ties"
        sentences, settings = [], {}
        if self._covariates:
            settings["Adjusted for"] = names = ", ".join(self._covariates)
            sentences.append(
                f"The model and the scores were adjusted for {names}. Numbers entered "
                "as natural cubic splines, or as lines where the samples were few. "
                "Products of two covariates, and a level for each value of a number, "
                "were added by forward selection where the target followed them."
            )
        if self._has_uneven_units:
            sentences.append("The test was adjusted for the units' numbers of rows.")
        if self._n_pairs:
            sentences.append(
                f"{counted(self._n_pairs, 'group')} with several classes gave "
                "differences within groups. These and any comparison of the single "
                "units were joined, each weighted by its precision."
            )
        if len(self._z) > 1:
            sentences.append(
                "Each class was set against the rest, under Bonferroni's rule."
            )
        if self._allows_nan():
            sentences.append("Values that were not detected ranked below all others.")
        sentences.append(
            "P-values came from a saddlepoint approximation (Barndorff-Nielsen, 1986)."
        )
        return Description(
            "the adjusted rank test",
            f"a score test of the normal scores of its ranks in a {model}",
            sentences,
            settings | {"P-values": "saddlepoint approximation"},
            "The direction is adjusted for the covariates, and the sizes of the "
            "effects are not."
            if self._covariates
            else "",
        )
