"""``marker_table``: each feature's test, beside the size of its effect."""

import warnings
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, validate_data

from .._design.inputs import check_sample
from .._design.sample import Sample
from .._design.units import Units, find_units
from .._engine.workers import Workers
from .._inference.permutation.aucs import estimate_aucs
from .._pipelines.steps import is_our_selector, steps_to_selector
from .._pipelines.tracing import trace_columns
from .._utils.containers import MatrixLike
from .._utils.messages import listing
from .._utils.rules import warn
from .amounts import measure_amounts
from .correlations import spearman_rhos
from .unit_sizes import fair_units

Table = dict[str, np.ndarray]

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

    Returns
    -------
    table : dict of ndarray of shape (n_features,)
        In the order of the selector's input columns. Any data frame takes it.

        ``feature``, ``score``, ``p``, ``q``, ``p_is_bound``, ``selected``, ``rank``
            The names, and what the selector found.
        ``higher_in``
            For two classes, the name of the one with the higher values, or "". It
            follows the selector's ``auc_``, or else the column ``auc``.
        ``auc``, ``ci_low``, ``ci_high``
            The chance that a unit of the later class exceeds one of the earlier in its
            stratum, and an interval that allows for the selection.
        ``median_<class>``, ``log2_fold_change``
            The median of the units' means, and the later class's over the earlier's.
            A mean skips NaN, and the strata are pooled.
        ``detected_<class>``
            The share of the class's rows that are neither NaN nor zero.

        With more than two classes, each is set against the rest, in ``auc_<class>``,
        ``ci_low_<class>``, ``ci_high_<class>`` and ``log2_fold_change_<class>``.
        With a numeric target, the only effect is ``rho``, Spearman's correlation over
        the units, ranked within strata. It is NaN for a constant column.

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
    selector, names, X = _selector_and_input(estimator, X)
    sample = check_sample(
        X,
        y,
        groups,
        strata,
        allow_nan=selector.missing == "lowest",
        target_type="continuous" if selector.classes_ is None else "classes",
    )
    validate_data(selector, X, reset=False, skip_check_array=True)
    if not sample.is_numeric:
        _check_classes(selector, sample)
    _warn_of_lost_metadata(selector, sample)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        units = find_units(sample)  # the fit has told of the rows that this leaves out
    tests = {
        "feature": names,
        "score": selector.scores_.copy(),
        "p": selector.pvalues_.copy(),
        "q": selector.qvalues_.copy(),
        "p_is_bound": selector.pvalue_is_bound_.copy(),
        "selected": selector.get_support(),
        "rank": selector.ranking_.copy(),
    }
    workers = Workers(selector.n_jobs, verbose=0)
    if sample.is_numeric:
        return tests | {"rho": _rhos(selector, sample, units, workers)}
    return tests | _effects_of_classes(selector, sample, units, workers)


def _selector_and_input(
    estimator: BaseEstimator, X: MatrixLike
) -> tuple[BaseEstimator, np.ndarray, MatrixLike]:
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


def _check_classes(selector: BaseEstimator, sample: Sample) -> None:
    fitted, passed = selector.classes_.tolist(), sample.y.names.tolist()
    if set(fitted) != set(passed):
        raise ValueError(
            f"y must hold the classes of the fit, {listing(fitted)}, but holds "
            f"{listing(passed)}. Pass the y that the selector was fitted with."
        )
    if len(set(map(str, passed))) < len(passed):
        raise ValueError(
            f"The classes {listing(passed)} would give columns of the same name. "
            "Label them so that they differ as text."
        )


def _warn_of_lost_metadata(selector: BaseEstimator, sample: Sample) -> None:
    # Older pickles lack n_strata_.
    signs = {
        "groups": selector.unit_indices_,
        "strata": getattr(selector, "n_strata_", None),
    }
    for name, sign in signs.items():
        if sign is not None and getattr(sample, name) is None:
            warn(
                f"The selector was fitted with {name}, but marker_table got none, so "
                f"it {_WITHOUT[name]}. Pass the same {name}."
            )


def _rhos(
    selector: BaseEstimator, sample: Sample, units: Units, workers: Workers
) -> np.ndarray:
    rhos = np.empty(sample.X.shape[1])
    for each, columns in fair_units(sample.X, units, selector.unit_indices_):
        rhos[columns] = spearman_rhos(sample.X, each, workers)[columns]
    return rhos


def _aucs_and_intervals(
    selector: BaseEstimator,
    sample: Sample,
    units: Units,
    compared: list[int],
    workers: Workers,
) -> np.ndarray:
    """Return the AUCs and both ends, as (3, compared classes, features)."""
    n_selected = max(selector.get_support().sum(), 1)
    miss = selector.alpha * n_selected / max(np.sum(~selector.is_constant_), 1)
    results = np.full((3, len(compared), sample.X.shape[1]), np.nan)
    for each, columns in fair_units(sample.X, units, selector.unit_indices_):
        for code, estimates in estimate_aucs(sample.X, each, compared, workers).items():
            values = np.array([estimates.auc, *estimates.interval(miss)])
            results[:, compared.index(code), columns] = values[:, columns]
    return results


def _effects_of_classes(
    selector: BaseEstimator, sample: Sample, units: Units, workers: Workers
) -> Table:
    classes = [str(name) for name in sample.y.names.tolist()]
    by_class = [f"_{name}" for name in classes]
    compared, by_contrast = list(range(len(classes))), by_class
    if len(classes) == 2:
        compared, by_contrast = [1], [""]

    aucs, lows, highs = _aucs_and_intervals(selector, sample, units, compared, workers)
    amounts = measure_amounts(sample, compared, workers)

    # Programs read the command's file by position, so later columns come after the
    # older ones. For other selectors than the AUC, the direction is such a column.
    direction = {}
    if len(classes) == 2:
        excess = getattr(selector, "auc_", aucs[0]) - 0.5
        direction["higher_in"] = np.select([excess < 0, excess > 0], classes, "")
    return (
        (direction if hasattr(selector, "auc_") else {})
        | _named("auc", by_contrast, aucs)
        | _named("median", by_class, amounts.medians)
        | _named("log2_fold_change", by_contrast, amounts.log2_fold_changes)
        | direction
        | _named("ci_low", by_contrast, lows)
        | _named("ci_high", by_contrast, highs)
        | _named("detected", by_class, amounts.detected)
    )


def _named(name: str, suffixes: list[str], rows: Iterable[np.ndarray]) -> Table:
    return {name + suffix: row for suffix, row in zip(suffixes, rows, strict=True)}
