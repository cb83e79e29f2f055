"""Trace a fitted selector's columns back to the features that they stand for."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.preprocessing import FunctionTransformer

from .._utils.containers import MatrixLike, feature_names
from .._utils.rules import warn
from .steps import Step, steps_to_selector


@dataclass(frozen=True)
class Columns:
    """The columns at some point of a pipeline, and the features that they stand for.

    The features are the columns of the input, or the output of the last step that makes
    new ones, as a binner does. A column that keeps its name stays the same feature.
    """

    names: np.ndarray  # of all features
    is_named: bool  # or else the names are x0, x1, …
    indices: np.ndarray  # each column's feature
    aliases: np.ndarray  # what the steps call each column: after an array, x0, x1, …
    unchecked: tuple[str, ...] = ()  # the steps that are assumed to keep the order

    def take(self, positions: np.ndarray) -> Self:
        return replace(
            self, indices=self.indices[positions], aliases=self.aliases[positions]
        )

    def widen(self, values: np.ndarray, fill: float) -> np.ndarray:
        """Spread a value for each column over all features."""
        wide = np.full(len(self.names), fill, dtype=values.dtype)
        wide[self.indices] = values
        return wide

    def check_same(self, other: Self) -> None:
        if not np.array_equal(self.names, other.names):
            raise ValueError(
                "A step before the selector gives different features from fold to "
                "fold, so their selections cannot be compared. Fix that step's output "
                "(its categories or n_components, say), or apply it beforehand."
            )

    def warn_of_unchecked_order(self) -> None:
        if self.unchecked:
            warn(
                f"The output of {' and '.join(map(repr, self.unchecked))} has no "
                "column names, so it is assumed to keep the columns in their order. "
                "If it does, give it get_feature_names_out, as "
                "FunctionTransformer(feature_names_out='one-to-one') does. If not, "
                "return a frame with names, or the wrong features are reported."
            )


def trace_columns(estimator: BaseEstimator, X: MatrixLike = None) -> Columns:
    """Follow the features of a fitted estimator up to its selector.

    ``X`` supplies the input's names where the first step does not record them.
    """
    steps = steps_to_selector(estimator)
    # Each step's input width, from the next step that tells it.
    widths = [len(steps[-1].estimator.get_support())]
    for step in reversed(steps[:-1]):
        widths.insert(0, getattr(step.estimator, "n_features_in_", widths[0]))

    first = steps[0].estimator
    is_recorded = hasattr(first, "n_features_in_")
    names = _names_in(first) if is_recorded else feature_names(X)
    columns = _new_features(names, widths[0])
    silent: list[Step] = []  # passed since the columns were last known
    for step, width in zip(steps, widths, strict=True):
        if _tells_its_input(step):
            columns = _entering(step.estimator, columns, width, silent)
            silent = []
        if step is steps[-1]:
            break
        if step.is_selector:
            columns = columns.take(step.estimator.get_support())
        elif hasattr(step.estimator, "get_feature_names_out"):
            columns = _declared_by(step.estimator, columns)
        elif not _works_cell_by_cell(step.estimator):
            silent.append(step)
    return columns


def _names_in(estimator: BaseEstimator) -> np.ndarray | None:
    return getattr(estimator, "feature_names_in_", None)


def _tells_its_input(step: Step) -> bool:
    signs = ("n_features_in_", "get_feature_names_out")
    return step.is_selector or any(hasattr(step.estimator, sign) for sign in signs)


def _works_cell_by_cell(estimator: BaseEstimator) -> bool:
    return isinstance(estimator, FunctionTransformer) and (
        estimator.func is None or isinstance(estimator.func, np.ufunc)
    )


def _entering(
    estimator: BaseEstimator, columns: Columns, width: int, silent: list[Step]
) -> Columns:
    """Return the columns as ``estimator`` got them, whatever the steps before said."""
    if (seen := _names_in(estimator)) is not None:
        return _by_name(columns, seen) or _new_features(seen, width)
    if width != len(columns.indices):
        return _new_features(None, width)
    unchecked = tuple(step.prefix.removesuffix("__") for step in silent)
    return replace(
        columns, aliases=_stand_ins(width), unchecked=columns.unchecked + unchecked
    )


def _declared_by(estimator: BaseEstimator, columns: Columns) -> Columns:
    aliases = np.asarray(estimator.get_feature_names_out(columns.aliases), dtype=object)
    if kept := _by_name(columns, aliases):
        return kept
    if _names_in(estimator) is not None:
        return _new_features(aliases, len(aliases))
    names = estimator.get_feature_names_out(columns.names[columns.indices])
    # New names that are made from the old ones are as uncertain as those.
    unchecked = () if np.array_equal(names, aliases) else columns.unchecked
    return replace(
        _new_features(names, len(names)), aliases=aliases, unchecked=unchecked
    )


def _by_name(columns: Columns, aliases: np.ndarray) -> Columns | None:
    """Return the columns with these aliases, or None if any is new or ambiguous."""
    if np.array_equal(aliases, columns.aliases):
        return columns
    position = {alias: j for j, alias in enumerate(columns.aliases)}
    n_found = len(position.keys() & set(aliases))
    if n_found < len(aliases) or len(position) < len(columns.aliases):
        return None
    return columns.take(np.array([position[alias] for alias in aliases], np.intp))


def _new_features(names: np.ndarray | None, width: int) -> Columns:
    known = _stand_ins(width) if names is None else np.asarray(names, dtype=object)
    return Columns(known, names is not None, np.arange(len(known)), known)


def _stand_ins(width: int) -> np.ndarray:
    return np.array([f"x{j}" for j in range(width)], dtype=object)
