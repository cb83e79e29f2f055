"""Find the selector in an estimator, and the steps that lead to it."""

from collections.abc import Iterator
from typing import NamedTuple, TypeGuard

from sklearn.base import BaseEstimator, clone
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline

from .._selectors import Selector
from .._utils.rules import warn


class Step(NamedTuple):
    """An estimator that is no pipeline, and its place in the one that holds it."""

    estimator: BaseEstimator
    prefix: str  # of its parameters, such as "select__"; empty outside a pipeline
    is_frozen: bool  # it lies inside a FrozenEstimator

    @property
    def is_selector(self) -> bool:
        return hasattr(self.estimator, "get_support")


def is_our_selector(estimator: object) -> TypeGuard[Selector]:
    return isinstance(estimator, Selector)


def leaf_steps(
    estimator: BaseEstimator, prefix: str = "", is_frozen: bool = False
) -> Iterator[Step]:
    """Yield the steps of nested pipelines in order."""
    if isinstance(estimator, FrozenEstimator):
        yield from leaf_steps(estimator.estimator, prefix, is_frozen=True)
    elif isinstance(estimator, Pipeline):
        for name, step in estimator.steps:
            yield from leaf_steps(step, f"{prefix}{name}__", is_frozen)
    elif estimator is not None and not isinstance(estimator, str):
        yield Step(estimator, prefix, is_frozen)


def steps_to_selector(estimator: BaseEstimator) -> list[Step]:
    """Return the leaf steps up to the selector, the last with ``get_support``."""
    steps = list(leaf_steps(estimator))
    while steps and not steps[-1].is_selector:
        steps.pop()
    if not steps:
        raise ValueError(
            f"No selector was found in this {type(estimator).__name__}. Pass a feature "
            "selector, or a Pipeline that has one, with get_support, as a step. "
            "Of a fitted search, pass its best_estimator_."
        )
    return steps


def find_selector(estimator: BaseEstimator) -> BaseEstimator:
    return steps_to_selector(estimator)[-1].estimator


def clone_to_selector(estimator: BaseEstimator) -> BaseEstimator:
    """Clone the estimator without the steps after its selector. Names are kept."""
    prefix = steps_to_selector(estimator)[-1].prefix
    shortened = inner = clone(estimator)
    for name in prefix.split("__")[:-1]:
        del inner.steps[[each for each, _ in inner.steps].index(name) + 1 :]
        inner = inner.steps[-1][1]
    return shortened


def check_refittable(estimator: BaseEstimator) -> None:
    """Refuse a selector that ``fit`` leaves as it is: noise would be fully stable."""
    if isinstance(estimator, FrozenEstimator):
        raise _never_refitted("is inside a FrozenEstimator")
    *earlier, last = steps_to_selector(estimator)
    if last.is_frozen:
        raise _never_refitted("is inside a FrozenEstimator")
    model = list(leaf_steps(getattr(last.estimator, "estimator", None)))
    if model and model[-1].is_frozen:
        raise _never_refitted("takes its scores from a FrozenEstimator")
    if getattr(last.estimator, "prefit", False):
        raise _never_refitted("has prefit=True")
    for step in earlier:
        if step.is_frozen and step.is_selector:
            warn(
                f"{type(step.estimator).__name__} is inside a FrozenEstimator, so it "
                "passes the same features in every fold, which inflates stability. "
                "Unfreeze it, unless it was fitted on other data."
            )


def _never_refitted(cause: str) -> ValueError:
    return ValueError(
        f"The selector {cause}, so every fit would give the same features, even on "
        "noise. Stability compares new fits: pass an estimator that can be refitted."
    )
