"""Find the selector in an estimator, and trace its columns back to the input."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline


def leaf_steps(estimator: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the steps of nested pipelines in order, with their parameters' prefix."""
    if isinstance(estimator, Pipeline):
        for name, step in estimator.steps:
            yield from leaf_steps(step, f"{prefix}{name}__")
    elif estimator is not None and not isinstance(estimator, str):
        yield prefix, estimator


def steps_to_selector(estimator: Any) -> list[tuple[str, Any]]:
    """Return the leaf steps up to the selector, the last with ``get_support``."""
    steps = list(leaf_steps(estimator))
    while steps and not hasattr(steps[-1][1], "get_support"):
        steps.pop()
    if not steps:
        raise ValueError(
            f"No selector was found in this {type(estimator).__name__}. Pass a feature "
            "selector, or a Pipeline that has one, with get_support, as a step. "
            "Of a fitted search, pass its best_estimator_."
        )
    return steps


def clone_to_selector(estimator: Any) -> Any:
    """Clone the estimator without the steps after its selector. Names are kept."""
    prefix, _ = steps_to_selector(estimator)[-1]
    front = level = clone(estimator)
    for name in prefix.split("__")[:-1]:
        del level.steps[[each for each, _ in level.steps].index(name) + 1 :]
        level = level.steps[-1][1]
    return front


@dataclass(frozen=True)
class Columns:
    """The features that a fitted selector's columns stand for.

    They are the columns of the input, or the output of the last step that makes new
    features, as a binner does. Earlier selectors only narrow them.
    """

    names: np.ndarray
    is_named: bool  # or else the names are x0, x1, …
    indices: np.ndarray  # of the features that reach the selector

    def widen(self, values: np.ndarray, fill: Any) -> np.ndarray:
        """Spread the selector's values over all features."""
        wide = np.full(len(self.names), fill, dtype=values.dtype)
        wide[self.indices] = values
        return wide

    def check_same(self, other: "Columns") -> None:
        if not np.array_equal(self.names, other.names):
            raise ValueError(
                "A step before the selector gives different features from fold to "
                "fold, so their selections cannot be compared. Fix that step's output "
                "(its categories or n_components, say), or apply it beforehand."
            )


def trace_columns(estimator: Any) -> Columns:
    """Follow the features of a fitted estimator up to its selector."""
    steps = [step for _, step in steps_to_selector(estimator)]
    # Each step's input width, from the next step that tells it.
    widths = [len(steps[-1].get_support())]
    for step in reversed(steps[:-1]):
        widths.insert(0, getattr(step, "n_features_in_", widths[0]))

    columns = _all_of(getattr(steps[0], "feature_names_in_", None), widths[0])
    for step, width in zip(steps[:-1], widths[1:], strict=True):
        if hasattr(step, "get_support"):
            kept = columns.indices[step.get_support()]
            columns = Columns(columns.names, columns.is_named, kept)
        elif hasattr(step, "get_feature_names_out"):
            given = getattr(step, "feature_names_in_", columns.names[columns.indices])
            made = step.get_feature_names_out(given)
            if not np.array_equal(made, given):
                columns = _all_of(made, width)
        elif width != len(columns.indices):
            columns = _all_of(None, width)
    return columns


def _all_of(names: Any, width: int) -> Columns:
    known = [f"x{j}" for j in range(width)] if names is None else names
    return Columns(np.asarray(known, dtype=object), names is not None, np.arange(width))
