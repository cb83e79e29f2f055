"""``marker_table``: each feature's test, beside the size of its effect."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, validate_data

from .._design.inputs import check_sample
from .._design.sample import RawDesign
from .._design.targets import Classes, Numeric, Survival
from .._design.units import find_units
from .._engine.workers import Workers
from .._pipelines.steps import is_our_selector, steps_to_selector
from .._pipelines.tracing import trace_columns
from .._selectors import Selector
from .._selectors.adjusted import SURVIVORS
from .._utils.containers import MatrixLike
from .._utils.rules import warn
from .._utils.values import check_values
from .classes import check_classes, effects_of_classes
from .correlations import effects_of_numbers
from .logs import in_doublings, turned
from .survival import effects_of_survival

_EFFECTS: dict[type, Callable[..., dict[str, np.ndarray]]] = {
    Classes: effects_of_classes,
    Numeric: effects_of_numbers,
    Survival: effects_of_survival,
}
_WITHOUT = {
    "groups": "counts replicates as independent, and its intervals are too narrow",
    "strata": "counts batch effects into the effect sizes",
}


def marker_table(
    estimator: BaseEstimator,
    X: MatrixLike,
    y: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    strata: ArrayLike | None = None,
    covariates: MatrixLike | None = None,
    values: str = "linear",
) -> dict[str, np.ndarray]:
    """Return each feature's test, and the size of its effect with an interval.

    Parameters
    ----------
    estimator : selector or Pipeline
        A fitted selector of this package, or a fitted pipeline whose last selector is
        one. The steps before it transform ``X``.
    X, y, groups, strata
        As they were passed to ``fit``. Units keep all their rows, so there are no
        ``coords``. But if the fit cut over a quarter of a class's rows, columns with
        over a quarter at their minimum take ``auc`` or ``rho`` from the rows it kept.
    covariates : array-like or data frame, default=None
        As they were passed to ``fit``, which has already adjusted the tests and
        ``higher_in`` for them. The columns that describe the ranks and the amounts
        are not adjusted, so ``auc`` may lean the other way.
    values : {"linear", "log2", "log10", "ln", "ct"}, default="linear"
        What the numbers in ``X`` are. For logs, a fold change is a difference of
        medians, converted to log₂. With ``"ct"``, a higher number is a lower amount:
        ``higher_in``, ``auc`` and the other effects describe amounts, and the medians
        stay in Ct. Give an undetermined Ct the highest value, as ``read_table`` does.

    Returns
    -------
    table : dict of ndarray of shape (n_features,)
        In the order of the selector's input columns. Any data frame takes it.

        ``feature``, ``score``, ``p``, ``q``, ``p_is_bound``, ``selected``, ``rank``
            The names, and what the selector found.
        ``higher_in``
            For two classes, the name of the one with the higher values, or "". It
            follows the adjusted test, the selector's ``auc_``, or else the column
            ``auc``. For survival, it is "short survival" or "long survival".
        ``auc``, ``ci_low``, ``ci_high``
            The chance that a unit of the later class exceeds one of the earlier in its
            stratum, and an interval that allows for the selection.
        ``median_<class>``, ``log2_fold_change``
            The median of the units' means, and the later class's over the earlier's.
            A mean skips NaN, and the strata are pooled.
        ``detected_<class>``
            The share of the class's rows that are neither NaN nor zero.
        ``seed_risk``
            The selector's ``seed_risk_``, if it has one: the chance that another seed
            decides the feature the other way.

        With more than two classes, each is set against the rest, in ``auc_<class>``,
        ``ci_low_<class>``, ``ci_high_<class>`` and ``log2_fold_change_<class>``.
        A ``ModeratedSelector`` takes ``higher_in`` and ``log2_fold_change`` from its
        model, which allows for the samples' scale, the strata and the covariates. It
        adds ``fold_low`` and ``fold_high``, the fold change's interval in log₂.
        With a numeric target, the only effect is ``rho``, Spearman's correlation over
        the units, ranked within strata. It is NaN for a constant column.
        With survival, it is ``concordance``, Harrell's C within strata: the chance that
        the unit with the earlier event has the higher value.

    See Also
    --------
    SubsampledAUCSelector : Its ``min_auc`` selects by the size of the effect.

    Notes
    -----
    The intervals are approximate. If R of p tested features are selected, each has the
    confidence 1 − ``alpha`` · max(R, 1) / p. On average, at most ``alpha`` of the
    selected features' intervals then miss.

    References
    ----------
    R. G. Newcombe, "Confidence intervals for an effect size measure based on the
    Mann-Whitney statistic. Part 2", Statistics in Medicine 25, 2006.

    Y. Benjamini and D. Yekutieli, "False discovery rate-adjusted multiple confidence
    intervals for selected parameters", JASA 100, 2005.

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from skstablefs import SubsampledAUCSelector, marker_table
    >>> data = load_breast_cancer()
    >>> X, y = data.data, data.target_names[data.target]
    >>> table = marker_table(SubsampledAUCSelector(random_state=0).fit(X, y), X, y)
    >>> print(table["feature"][0], "is higher in", table["higher_in"][0])
    x0 is higher in malignant
    >>> print(*(f"{table[name][0]:.2f}" for name in ("ci_low", "auc", "ci_high")))
    0.91 0.94 0.96
    """
    check_values(values)
    selector, names, X = _selector_and_input(estimator, X)
    raw = RawDesign(y, groups, strata, covariates=covariates)
    sample = check_sample(
        X,
        raw,
        allow_nan=selector._allows_nan(),
        target_type=selector._fitted_target_type(),
    )
    validate_data(selector, X, reset=False, skip_check_array=True)
    if selector.classes_ is not None:
        check_classes(selector, sample.design.target)
    _warn_of_lost_metadata(selector, raw)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        # The fit has told of the rows that this leaves out.
        units = find_units(sample.design)
    tests = {
        "feature": names,
        "score": selector.scores_.copy(),
        "p": selector.pvalues_.copy(),
        "q": selector.qvalues_.copy(),
        "p_is_bound": selector.pvalue_is_bound_.copy(),
        "selected": selector.get_support(),
        "rank": selector.ranking_.copy(),
    }
    workers = Workers(selector._n_jobs(), verbose=0)
    target = sample.design.target
    effects_of = _EFFECTS[type(target)]
    if type(target) is Classes:
        effects_of = partial(effects_of_classes, values=values)
    effects = effects_of(selector, sample, units, workers)
    own = in_doublings(selector._table_columns(sample), selector, values)
    # Programs read the command's file by position. A direction that the test itself
    # gives has always stood before the effects.
    direction = {"higher_in": own["higher_in"]} if "higher_in" in own else {}
    table = tests | direction | effects | own
    if values != "ct":
        return table
    _warn_of_undetermined(sample.X)
    return turned(table, (target.names if target.has_classes else SURVIVORS).tolist())


def _warn_of_undetermined(X: MatrixLike) -> None:
    if isinstance(X, np.ndarray) and np.isnan(X).any():
        warn(
            "X has NaN, which ranks as the lowest Ct, and so as the highest amount. If "
            "it means undetermined, give it a Ct above all others, and fit again."
        )


def _selector_and_input(
    estimator: BaseEstimator, X: MatrixLike
) -> tuple[Selector, np.ndarray, MatrixLike]:
    """Return the selector, the names of its columns, and ``X`` as it gets them."""
    *earlier, selector = (step.estimator for step in steps_to_selector(estimator))
    if not is_our_selector(selector):
        raise ValueError(
            f"{type(selector).__name__} is not a selector of skstablefs, so it has no "
            "tests to tabulate. Pass one that is, or a pipeline up to it, such as "
            "pipeline[:2]."
        )
    check_is_fitted(selector)
    columns = trace_columns(estimator, X)
    columns.warn_of_unchecked_order()
    for step in earlier:
        if hasattr(step, "transform"):  # a resampler acts only in fit
            X = step.transform(X)
    return selector, columns.names[columns.indices], X


def _warn_of_lost_metadata(selector: Selector, raw: RawDesign) -> None:
    for name in selector._fitted_with():
        if name in _WITHOUT and name not in raw.metadata:
            warn(
                f"The selector was fitted with {name}, but marker_table got none, so "
                f"it {_WITHOUT[name]}. Pass the same {name}."
            )
    if raw.covariates is not None and "covariates" not in selector._fitted_with():
        warn(
            "marker_table got covariates, but the selector was fitted with none, so "
            "nothing is adjusted for them. Pass them to the fit of a selector that "
            "takes them, such as AdjustedRankSelector."
        )
