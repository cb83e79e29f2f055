"""Get groups, strata and other metadata to the splitter and to each fold's fit."""

from typing import TypeAlias

import numpy as np
from sklearn import get_config
from sklearn.base import BaseEstimator
from sklearn.utils import indexable
from sklearn.utils.metadata_routing import (
    MetadataRouter,
    MethodMapping,
    get_routing_for_object,
    process_routing,
)

from .._pipelines.steps import is_our_selector, leaf_steps, steps_to_selector
from .._utils.containers import MatrixLike
from .._utils.labels import encode_labels
from ._folds import Splitter, take_rows

Metadata: TypeAlias = dict[str, object]


def selector_labels(
    estimator: BaseEstimator, params: Metadata, name: str, n_rows: int
) -> np.ndarray | None:
    """Return the codes of the "groups" or "strata" that the selector will get."""
    selector, prefix, _ = steps_to_selector(estimator)[-1]
    key = prefix + name
    if get_config()["enable_metadata_routing"] and is_our_selector(selector):
        request = get_routing_for_object(selector).fit.requests.get(name)
        key = name if request is True else request
    values = params.get(key)
    return None if values is None else encode_labels(values, name, n_rows)[1]


def drop_later_steps(estimator: BaseEstimator, params: Metadata) -> Metadata:
    later = list(leaf_steps(estimator))[len(steps_to_selector(estimator)) :]
    prefixes = tuple(step.prefix for step in later)
    return {key: value for key, value in params.items() if not key.startswith(prefixes)}


def route(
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


def slice_to_fold(value: MatrixLike, rows: np.ndarray, n: int) -> object:
    shape = (len(value),) if isinstance(value, list | tuple) else np.shape(value)
    return take_rows(indexable(value)[0], rows) if shape[:1] == (n,) else value
