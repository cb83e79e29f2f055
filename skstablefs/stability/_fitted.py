"""What one fit selected, in terms that all folds share."""

from dataclasses import dataclass

import numpy as np
from sklearn.base import BaseEstimator

from .._pipelines.steps import find_selector, is_our_selector
from .._pipelines.tracing import Columns, trace_columns
from .._utils.containers import MatrixLike


@dataclass(frozen=True)
class FittedSelection:
    """A fitted selector's mask and ranking, over all features."""

    columns: Columns
    support: np.ndarray
    ranking: np.ndarray | None  # from 1; None if the selector only gives a mask
    n_candidates: int  # the most that it could have kept

    def top(self, s: int) -> np.ndarray:
        return self.support if self.ranking is None else self.ranking <= s


def read_selection(
    fitted: BaseEstimator, X: MatrixLike, rng: np.random.RandomState
) -> FittedSelection:
    """Read an estimator fitted on data like ``X``. Ties take an order from ``rng``."""
    selector = find_selector(fitted)
    columns = trace_columns(fitted, X)
    is_candidate = np.ones(len(columns.indices), bool)
    if is_our_selector(selector):
        is_candidate = ~selector.is_constant_
    ranking = None
    if (merits := _merits(selector)) is not None:
        merits = np.where(is_candidate & ~np.isnan(merits), merits, -np.inf)
        ranking = _rank(columns.widen(merits, -np.inf), rng)
    support = columns.widen(selector.get_support(), False)
    return FittedSelection(columns, support, ranking, int(is_candidate.sum()))


def _merits(selector: BaseEstimator) -> np.ndarray | None:
    if hasattr(selector, "scores_"):
        return np.asarray(selector.scores_, dtype=float)
    if hasattr(selector, "ranking_"):
        return -np.asarray(selector.ranking_, dtype=float)
    return None


def _rank(merits: np.ndarray, rng: np.random.RandomState) -> np.ndarray:
    # By position, equal scores would agree in every fold and pass for stability.
    shuffled = rng.permutation(len(merits))
    order = shuffled[np.argsort(-merits[shuffled], kind="stable")]
    ranking = np.empty_like(shuffled)
    ranking[order] = np.arange(1, len(order) + 1)
    return ranking
