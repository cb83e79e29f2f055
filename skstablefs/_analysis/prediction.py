"""For each kind of target: how to predict it from markers, and how to score that.

Units are set against each other only within a *cell*, which is one batch of one fold. A
model that knew nothing but the batch, or its training set's shares of the classes,
would otherwise not be at chance.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor

from .._effects.amounts import mean_rows
from .._statistics.concordance import concordances
from .testing import Testing

N_TREES = 100


class Training(NamedTuple):
    X: np.ndarray  # ranks, less their batch's mean
    y: np.ndarray
    batches: np.ndarray


class Score(NamedTuple):
    value: float  # NaN if no cell holds units that can be compared
    chance: float
    n_units: int


class Predictor(NamedTuple):
    predict: Callable[[Training, np.ndarray, Testing], np.ndarray]
    score: Callable[[np.ndarray, np.ndarray, np.ndarray], Score]  # predicted, y, cells


def centred_ranks(X: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """Return each column's ranks, with NaN lowest, less the mean of their row's set."""
    ranks = rankdata(np.where(np.isnan(X), -np.inf, X), axis=0)
    sets = np.unique(sets, return_inverse=True)[1]
    means = mean_rows(ranks.reshape(len(sets), -1), sets)
    return ranks - means[sets].reshape(ranks.shape)


def _classify(known: Training, X: np.ndarray, testing: Testing) -> np.ndarray:
    forest = RandomForestClassifier(
        N_TREES, random_state=testing.seed, n_jobs=testing.jobs
    )
    return forest.fit(known.X, known.y, _even_weights(known.y, known.batches)).predict(
        X
    )


def _balanced_accuracy(
    predicted: np.ndarray, y: np.ndarray, cells: np.ndarray
) -> Score:
    if not (weights := _even_weights(y, cells)).any():
        return Score(np.nan, np.nan, 0)
    n_classes = (_counts(y, cells) > 0).sum(axis=1)[cells]
    return Score(
        float(np.average(predicted == y, weights=weights)),
        float(np.average(1 / n_classes, weights=weights)),
        int(np.count_nonzero(weights)),
    )


def _counts(labels: np.ndarray, cells: np.ndarray) -> np.ndarray:
    counts = np.zeros((cells.max() + 1, labels.max() + 1))
    np.add.at(counts, (cells, labels), 1)
    return counts


def _even_weights(labels: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Give a cell's classes the weight of its smallest, or none if it has only one."""
    counts = _counts(labels, cells)
    smallest = np.where(counts > 0, counts, np.inf).min(axis=1)
    is_mixed = (counts > 0).sum(axis=1) > 1
    return np.where(is_mixed[cells], smallest[cells] / counts[cells, labels], 0)


def _regress(known: Training, X: np.ndarray, testing: Testing) -> np.ndarray:
    forest = RandomForestRegressor(
        N_TREES, max_features="sqrt", random_state=testing.seed, n_jobs=testing.jobs
    )
    return forest.fit(known.X, centred_ranks(known.y, known.batches)).predict(X)


def _rank_correlation(predicted: np.ndarray, y: np.ndarray, cells: np.ndarray) -> Score:
    guessed, true = (centred_ranks(each, cells) for each in (predicted, y))
    if not true.any():
        return Score(np.nan, np.nan, 0)
    spread = np.linalg.norm(guessed) * np.linalg.norm(true)
    n_compared = int(np.sum(np.bincount(cells)[cells] > 1))
    return Score(float(guessed @ true / (spread or 1)), 0.0, n_compared)


def _sum_risks(known: Training, X: np.ndarray, _: Testing) -> np.ndarray:
    """Add up the markers' ranks, each with the sign that it had in training."""
    shares = concordances(known.X, known.y["event"], known.y["time"], known.batches)
    return X @ np.sign(np.nan_to_num(shares - 0.5))


def _concordance(predicted: np.ndarray, y: np.ndarray, cells: np.ndarray) -> Score:
    (value,) = concordances(predicted[:, None], y["event"], y["time"], cells)
    return Score(float(value), 0.5, int(np.sum(np.bincount(cells)[cells] > 1)))


PREDICTORS = {
    "classes": Predictor(_classify, _balanced_accuracy),
    "continuous": Predictor(_regress, _rank_correlation),
    "survival": Predictor(_sum_risks, _concordance),
}
