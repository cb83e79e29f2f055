"""A forest's balanced accuracy on held-out units, with each fold's own markers."""

from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata
from sklearn.ensemble import RandomForestClassifier

from .._effects.amounts import mean_rows
from .._utils.matrices import Matrix, dense, divide_rows
from .._utils.messages import term
from ..stability._report import StabilityReport
from .analysis import Analysis
from .testing import Testing

N_TREES, MOST_UNITS, MOST_FEATURES = 100, 2000, 1000
N_STAND_INS = 10  # the best features, for a fold that selects none


class Accuracy(NamedTuple):
    value: float
    chance: float
    n_units: int  # that were scored
    n_empty_folds: int  # that selected nothing


def held_out_accuracy(
    analysis: Analysis,
    folds: np.ndarray,
    scales: list[np.ndarray | None],
    training: StabilityReport,
    testing: Testing,
) -> Accuracy:
    """Score the classes against each other only within a fold and a batch.

    A forest that knew nothing but the batch, or its training set's shares of the
    classes, would otherwise not be at chance. Each fold has its own ``scales`` of the
    rows, which saw none of its held-out classes.
    """
    cohort, rng = analysis.data.cohort, np.random.RandomState(testing.seed)
    of_row, rows = _tested_units(analysis)
    units = _capped_draw(cohort.classes.codes[rows], rng)
    rows = rows[units]
    batches = np.zeros(len(rows), int)
    if cohort.batches is not None:
        batches = np.unique(cohort.batches.codes[rows], return_inverse=True)[1]
    labels, folds = cohort.classes.codes[rows], folds[rows]

    predicted = np.empty_like(labels)
    assert training.rankings is not None
    for fold, ranks in enumerate(training.rankings):
        selected = np.flatnonzero(training.supports[fold])
        best = selected[np.argsort(ranks[selected])][:MOST_FEATURES]
        columns = best if len(best) else np.argsort(ranks)[:N_STAND_INS]
        means = _unit_means(analysis.data.X, columns, scales[fold], of_row)
        X = _within_batches(dense(means[units]), batches)
        is_test = folds == fold
        weights = _even_weights(labels[~is_test], batches[~is_test])
        forest = RandomForestClassifier(
            N_TREES, random_state=testing.seed, n_jobs=testing.jobs
        )
        forest.fit(X[~is_test], labels[~is_test], weights)
        predicted[is_test] = forest.predict(X[is_test])

    cells = batches * len(training.rankings) + folds
    if not (weights := _even_weights(labels, cells)).any():
        raise ValueError(
            f"no batch has two classes in one fold. Pass fewer {term('folds')}."
        )
    n_classes = (_counts(labels, cells) > 0).sum(axis=1)[cells]
    return Accuracy(
        float(np.average(predicted == labels, weights=weights)),
        float(np.average(1 / n_classes, weights=weights)),
        int(np.count_nonzero(weights)),
        int(np.sum(~training.supports.any(axis=1))),
    )


def _tested_units(analysis: Analysis) -> tuple[np.ndarray | None, np.ndarray]:
    """Return each row's unit if there are groups, and one row of each unit.

    Rows that the tests left out go to a last unit, which is not used. A mean of few
    rows varies more, so with all rows a forest could learn the sizes.
    """
    if (of_row := analysis.selector.unit_indices_) is None:
        return None, np.arange(analysis.data.X.shape[0])
    n_units = of_row.max() + 1
    of_row = np.where(of_row < 0, n_units, of_row)
    return of_row, np.unique(of_row, return_index=True)[1][:n_units]


def _unit_means(
    X: Matrix, columns: np.ndarray, scales: np.ndarray | None, of_row: np.ndarray | None
) -> Matrix:
    X = X[:, columns] if isinstance(X, np.ndarray) else X[:, columns].tocsr()
    if scales is not None:
        divide_rows(X, scales)
    return X if of_row is None else mean_rows(X, of_row)


def _capped_draw(labels: np.ndarray, rng: np.random.RandomState) -> np.ndarray:
    """Return at most ``MOST_UNITS`` units, sparing the small classes."""
    if len(labels) <= MOST_UNITS:
        return np.arange(len(labels))
    classes = [np.flatnonzero(labels == each) for each in range(labels.max() + 1)]
    drawn = [rng.permutation(own)[: MOST_UNITS // len(classes)] for own in classes]
    return np.sort(np.concatenate(drawn))


def _within_batches(X: np.ndarray, batches: np.ndarray) -> np.ndarray:
    """Return ranks, with NaN lowest, less their batch's mean. No label is used."""
    ranks = rankdata(np.where(np.isnan(X), -np.inf, X), axis=0)
    sums = np.zeros((batches.max() + 1, X.shape[1]))
    np.add.at(sums, batches, ranks)
    return ranks - (sums / np.bincount(batches)[:, None])[batches]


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
