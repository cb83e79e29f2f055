"""What one fit chose, in terms that all folds share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._pipelines import Columns, steps_to_selector, trace_columns
from .._utils.labels import encode_labels


@dataclass(frozen=True)
class Choice:
    """A fitted selector's mask and ranking, over all features."""

    columns: Columns
    support: np.ndarray
    ranking: np.ndarray | None  # from 1; None if the selector only gives a mask
    n_candidates: int  # the most that it could have kept
    lacks_groups: bool  # it is one of ours, and was fitted without groups

    def top(self, s: int) -> np.ndarray:
        return self.support if self.ranking is None else self.ranking <= s


def read_choice(fitted: Any, rng: np.random.RandomState) -> Choice:
    """Read a fitted estimator. Equal scores take an order drawn from ``rng``."""
    selector = steps_to_selector(fitted)[-1][1]
    columns = trace_columns(fitted)
    ranking = None
    if (merits := _merits(selector)) is not None:
        merits = columns.widen(merits, -np.inf)
        # By position, equal scores would agree in every fold and pass for stability.
        shuffled = rng.permutation(len(merits))
        ranking = np.empty_like(shuffled)
        order = shuffled[np.argsort(-merits[shuffled], kind="stable")]
        ranking[order] = np.arange(1, len(order) + 1)
    support = columns.widen(selector.get_support(), False)
    lacks_groups = getattr(selector, "unit_indices_", ()) is None
    n_candidates = len(columns.indices) - np.sum(getattr(selector, "is_constant_", 0))
    return Choice(columns, support, ranking, int(n_candidates), lacks_groups)


def _merits(selector: Any) -> np.ndarray | None:
    if hasattr(selector, "scores_"):
        scores = np.asarray(selector.scores_, dtype=float)
        is_void = np.isnan(scores) | getattr(selector, "is_constant_", False)
        return np.where(is_void, -np.inf, scores)
    if hasattr(selector, "ranking_"):
        return -np.asarray(selector.ranking_, dtype=float)
    return None


def fold_labels(y: Any, which: str) -> np.ndarray:
    """Return a fold's labels as integer codes, if it has two classes or more."""
    classes, labels = encode_labels(y, "y", len(y))
    if len(classes) < 2:
        raise ValueError(
            f"{which} holds only one class, {classes.tolist()[0]!r}, so no feature can "
            "be ranked on it. Use StratifiedKFold or StratifiedGroupKFold, or fewer "
            "folds."
        )
    return labels


def take_rows(data: Any, rows: np.ndarray) -> Any:
    """Take rows by position from an array, a frame or a list."""
    if hasattr(data, "iloc"):
        return data.iloc[rows]
    return [data[row] for row in rows] if isinstance(data, list | tuple) else data[rows]
