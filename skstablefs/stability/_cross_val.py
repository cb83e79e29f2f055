"""Fit a selector on each fold, and report how well the folds agree."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from sklearn import get_config
from sklearn.base import BaseEstimator
from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold, check_cv
from sklearn.utils import indexable
from sklearn.utils.metadata_routing import (
    MetadataRouter,
    MethodMapping,
    get_routing_for_object,
    process_routing,
)
from sklearn.utils.parallel import Parallel, delayed

from .._pipelines.steps import (
    check_refittable,
    clone_to_selector,
    find_selector,
    is_our_selector,
    leaf_steps,
    steps_to_selector,
)
from .._utils.containers import MatrixLike, count_rows
from .._utils.labels import encode_labels
from .._utils.rules import is_whole, is_word, require, warn
from ._fitted import FittedSelection, read_selection
from ._report import StabilityReport
from ._rows import fold_labels, take_rows

_FOLDS = 4

Splits: TypeAlias = Iterable[tuple[np.ndarray, np.ndarray]]
Metadata: TypeAlias = dict[str, object]


class Splitter(Protocol):
    def split(self, *data: MatrixLike, **metadata: object) -> Splits: ...


def cross_val_stability(
    estimator: BaseEstimator,
    X: MatrixLike,
    y: ArrayLike,
    *,
    cv: int | Splitter | Splits | None = _FOLDS,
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
        The features, which may be a frame or sparse, and the classes.
    cv : int, splitter or iterable of splits, default=4
        An int means ``StratifiedKFold``, or ``StratifiedGroupKFold`` with groups.
    groups : array-like of shape (n_samples,), default=None
        For the splitter alone. The selector gets its own through ``params``.
    fit_on : {"test", "train"}, default="test"
        Test folds share no rows, as separate cohorts would. Training folds show what
        a pipeline sees, but their overlap inflates every measure.
    params : dict, default=None
        Passed to ``fit`` and sliced per fold, such as ``{"select__groups": patients}``.
        With metadata routing they go to the steps and the splitter that ask for them.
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
    labels = encode_labels(y, "y", n)[1]
    X, y = indexable(X, y)
    params = dict(params or {})
    routing = get_config()["enable_metadata_routing"]
    splitter = _splitter(cv, groups is not None or (routing and "groups" in params))
    split_params: Metadata = {} if groups is None else {"groups": groups}
    replicates = _replicates(up_to_selector, params, routing)
    if routing:
        split_params, params = _route(
            estimator, up_to_selector, splitter, split_params, params
        )
    else:
        params = _drop_later_steps(estimator, params)

    splits = splitter.split(X, labels, **_with_coded_groups(split_params, n))
    folds = [np.arange(n)[split[fit_on == "test"]] for split in splits]
    codes = None if replicates is None else encode_labels(replicates, "groups", n)[1]
    _check_folds(folds, y, fit_on, codes)
    selections = Parallel(n_jobs=n_jobs)(
        delayed(_fit_fold)(
            clone_to_selector(up_to_selector),
            take_rows(X, rows),
            take_rows(y, rows),
            {name: _slice(value, rows, n) for name, value in params.items()},
            number,
        )
        for number, rows in enumerate(folds)
    )
    is_grouped = split_params.get("groups") is not None
    if is_grouped and replicates is None and is_our_selector(find_selector(estimator)):
        warn(
            "groups split the folds, but the selector got none, so it tested "
            "replicates as independent rows. Pass them in params too, as "
            "{'groups': ...} or {'<step>__groups': ...}, or request them by routing."
        )
    return _report(selections)


def _splitter(cv: Any, has_groups: bool) -> Splitter:
    cv = _FOLDS if cv is None else cv
    if not is_whole(cv):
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


def _replicates(estimator: BaseEstimator, params: Metadata, routing: bool) -> object:
    """Return the groups that the selector will get, if any."""
    selector, prefix, _ = steps_to_selector(estimator)[-1]
    if not (routing and is_our_selector(selector)):
        return params.get(f"{prefix}groups")
    names = get_routing_for_object(selector).consumes("fit", params)
    return params[names.pop()] if names else None


def _drop_later_steps(estimator: BaseEstimator, params: Metadata) -> Metadata:
    later = list(leaf_steps(estimator))[len(steps_to_selector(estimator)) :]
    prefixes = tuple(step.prefix for step in later)
    return {key: value for key, value in params.items() if not key.startswith(prefixes)}


def _route(
    estimator: BaseEstimator,
    up_to_selector: BaseEstimator,
    splitter: Splitter,
    split_params: Metadata,
    params: Metadata,
) -> tuple[Metadata, Metadata]:
    """Return the splitter's and the fit's metadata, without that of later steps."""
    router = MetadataRouter(owner="cross_val_stability")
    router.add(
        fit=up_to_selector,
        method_mapping=MethodMapping().add(caller="fit", callee="fit"),
    )
    if not split_params:
        to_split = MethodMapping().add(caller="fit", callee="split")
        router.add(splitter=splitter, method_mapping=to_split)
    later = get_routing_for_object(estimator).consumes("fit", params)
    later -= router.consumes("fit", params)
    if not (wanted := {key: params[key] for key in params.keys() - later}):
        return split_params, {}
    routed = process_routing(router, "fit", **wanted)
    return split_params or dict(routed["splitter"]["split"]), dict(routed["fit"]["fit"])


def _check_folds(
    folds: list[np.ndarray], y: ArrayLike, fit_on: str, replicates: np.ndarray | None
) -> None:
    if len(folds) < 2:
        raise ValueError(
            f"cv must give at least 2 splits, got {len(folds)}. "
            "Stability compares folds, so raise n_splits."
        )
    for number, rows in enumerate(folds, start=1):
        fold_labels(take_rows(y, rows), f"Fold {number} of {len(folds)}")
    if np.bincount(np.concatenate(folds)).max() > 1:
        warn(
            f"The {fit_on} folds overlap, which inflates stability: shared rows "
            "agree even on noise. Use fit_on='test' with a K-fold splitter."
        )
    elif replicates is not None:
        present = np.concatenate([np.unique(replicates[rows]) for rows in folds])
        if n_split := np.count_nonzero(np.bincount(present) > 1):
            warn(
                f"{n_split:,} of the selector's groups have rows in several folds, so "
                "even noise will look stable. Pass groups= too, with an int cv or a "
                "group splitter."
            )


def _slice(value: MatrixLike, rows: np.ndarray, n: int) -> object:
    shape = (len(value),) if isinstance(value, list | tuple) else np.shape(value)
    return take_rows(indexable(value)[0], rows) if shape[:1] == (n,) else value


def _fit_fold(
    up_to_selector: BaseEstimator,
    X: MatrixLike,
    y: ArrayLike,
    params: Metadata,
    number: int,
) -> FittedSelection:
    return read_selection(
        up_to_selector.fit(X, y, **params), X, np.random.RandomState(number)
    )


def _report(selections: list[FittedSelection]) -> StabilityReport:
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
