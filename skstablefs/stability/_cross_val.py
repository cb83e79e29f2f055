"""Fit a selector on each fold, and report how well the folds agree."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from sklearn import get_config
from sklearn.base import BaseEstimator
from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold, check_cv
from sklearn.utils import indexable
from sklearn.utils.parallel import Parallel, delayed

from .._design.targets import as_target
from .._pipelines.steps import (
    check_refittable,
    clone_to_selector,
    find_selector,
    is_our_selector,
)
from .._utils.containers import MatrixLike, count_rows
from .._utils.labels import encode_labels, holds_several
from .._utils.rules import is_word, require, warn
from ._fitted import FittedSelection, read_selection
from ._folds import Splits, Splitter, check_folds, check_strata_in_folds, take_rows
from ._metadata import Metadata, drop_later_steps, route, selector_labels, slice_to_fold
from ._report import StabilityReport

_DEFAULT_CV = 4


def cross_val_stability(
    estimator: BaseEstimator,
    X: MatrixLike,
    y: ArrayLike,
    *,
    cv: int | Splitter | Splits | None = _DEFAULT_CV,
    groups: ArrayLike | None = None,
    fit_on: str = "test",
    params: Mapping[str, object] | None = None,
    n_jobs: int | None = None,
) -> StabilityReport:
    """Fit a selector on each fold, and report how well the folds agree.

    Parameters
    ----------
    estimator : selector or Pipeline
        The selector is the last step with ``get_support``. Steps before it are fitted
        on each fold, and steps after it are not fitted. Features are ranked by its
        ``scores_``, or else its ``ranking_``; equal ones take a seeded order. A frozen
        selector is refused.
    X, y : array-like
        The features, which may be a frame or sparse, and the target.
    cv : int, splitter or iterable of splits, default=4
        An int means ``StratifiedKFold``, or ``StratifiedGroupKFold`` with groups. A
        numeric target is stratified by its deciles, and survival by its events.
    groups : array-like of shape (n_samples,), default=None
        For the splitter alone. The selector gets its own through ``params``. With
        paired samples, pass the patients here, so that folds keep each pair whole.
    fit_on : {"test", "train"}, default="test"
        Test folds share no rows, as separate cohorts would. Training folds show what
        a pipeline sees, but their overlap inflates every measure.
    params : dict, default=None
        Passed to ``fit`` and sliced per fold, such as ``{"select__groups": patients}``,
        and likewise ``strata``, ``coords`` and ``covariates``. With metadata routing
        they go to the steps and the splitter that ask for them.
    n_jobs : int, default=None
        Folds fitted at once.

    Returns
    -------
    report : StabilityReport
        Its indices are columns of ``X``, unless a step makes new features, as
        ``MzBinner`` does. Then they are that step's. Columns are followed by name.
        A step whose output has no names is assumed to keep their order, with a warning.

    See Also
    --------
    StabilityReport : The measures, and how to read them.
    stability_scorer : Stability as a score, for searches.
    skstablefs.plot.StabilityDisplay : Draw the reports of several methods.

    References
    ----------
    J. von Schroeder, "Stable feature selection with applications to MALDI imaging
    mass spectrometry data", 2020, arXiv:2006.15077.

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from skstablefs import SubsampledAUCSelector, cross_val_stability
    >>> X, y = load_breast_cancer(return_X_y=True)
    >>> report = cross_val_stability(SubsampledAUCSelector(random_state=0), X, y)
    >>> report.stable_features(5)
    array([ 7, 20, 22, 23])
    """
    require(
        is_word(fit_on, "test", "train"),
        "fit_on",
        fit_on,
        "'test' or 'train'",
        "'test' gives disjoint folds.",
    )
    check_refittable(estimator)
    up_to_selector = clone_to_selector(estimator)
    n = count_rows(X)
    # Selectors of other packages, and those that take only classes, have none.
    target_type = getattr(find_selector(estimator), "target_type", "auto")
    target = as_target(y, n, target_type)
    X, y = indexable(X, y)
    params = dict(params or {})
    routing = get_config()["enable_metadata_routing"]
    cv = _DEFAULT_CV if cv is None else cv
    splitter = _splitter(cv, groups is not None or (routing and "groups" in params))
    split_params: Metadata = {} if groups is None else {"groups": groups}
    replicates, strata = (
        selector_labels(estimator, params, name, n) for name in ("groups", "strata")
    )
    if routing:
        split_params, params = route(
            estimator, up_to_selector, splitter, split_params, params
        )
    else:
        params = drop_later_steps(estimator, params)

    split_params = _with_coded_groups(split_params, n)
    labels = target.labels_for_splitters()
    if isinstance(cv, int | np.integer):
        labels = target.fold_labels(int(cv))
    splits = splitter.split(X, labels, **split_params)
    folds = [np.arange(n)[split[fit_on == "test"]] for split in splits]
    check_folds(folds, y, fit_on, replicates)
    if strata is not None:
        check_strata_in_folds(folds, target.codes, strata)
    selections = Parallel(n_jobs=n_jobs)(
        delayed(fit_fold)(
            clone_to_selector(up_to_selector),
            take_rows(X, rows),
            take_rows(y, rows),
            {name: slice_to_fold(value, rows, n) for name, value in params.items()},
            number,
        )
        for number, rows in enumerate(folds)
    )
    if replicates is None and is_our_selector(find_selector(estimator)):
        _warn_of_lost_groups(split_params.get("groups"), strata)
    return compare_folds(selections)


def _splitter(cv: int | Splitter | Splits, has_groups: bool) -> Splitter:
    if not isinstance(cv, int | np.integer):
        return check_cv(cv)
    require(cv >= 2, "cv", cv, "at least 2 splits", "Stability compares folds.")
    return (StratifiedGroupKFold if has_groups else StratifiedKFold)(int(cv))


def _with_coded_groups(split_params: Metadata, n: int) -> Metadata:
    """Let splitters take group labels of any type, and refuse missing ones."""
    if split_params.get("groups") is None:
        return split_params
    return split_params | {
        "groups": encode_labels(split_params["groups"], "groups", n)[1]
    }


def _warn_of_lost_groups(groups: object, strata: np.ndarray | None) -> None:
    if groups is None:
        return
    # Groups that keep the strata whole, as pairs need, are no sign of replicates.
    if strata is None or holds_several(strata, np.asarray(groups)).any():
        warn(
            "groups split the folds, but the selector got none, so it tested "
            "replicates as independent rows. Pass them in params too, as "
            "{'groups': ...} or {'<step>__groups': ...}, or request them by routing."
        )


def fit_fold(
    up_to_selector: BaseEstimator,
    X: MatrixLike,
    y: ArrayLike,
    params: Metadata,
    number: int,
) -> FittedSelection:
    return read_selection(
        up_to_selector.fit(X, y, **params), X, np.random.RandomState(number)
    )


def compare_folds(selections: list[FittedSelection]) -> StabilityReport:
    first = selections[0]
    for selection in selections:
        first.columns.check_same(selection.columns)
    first.columns.warn_of_unchecked_order()
    rankings = [each.ranking for each in selections if each.ranking is not None]
    if not rankings:
        warn(
            "This selector gives a mask and no ranking, so stable_counts is None. "
            "The selection frequencies and Nogueira's and Jaccard's measures hold."
        )
    return StabilityReport(
        [selection.support for selection in selections],
        rankings or None,
        first.columns.names if first.columns.is_named else None,
    )
