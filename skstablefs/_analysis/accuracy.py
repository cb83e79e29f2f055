"""How well each fold's own markers predict the target of its held-out units."""

from typing import NamedTuple

import numpy as np

from .._effects.amounts import mean_rows
from .._utils.matrices import Matrix, dense, divide_rows
from .._utils.messages import term
from ..stability._report import StabilityReport
from .analysis import Analysis
from .prediction import PREDICTORS, Training, centred_ranks
from .testing import Testing

MOST_UNITS = 2000  # so that the forests take a few seconds at most
MOST_FEATURES = 1000  # likewise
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
    """Each fold has its own ``scales`` of the rows, which saw no held-out class."""
    cohort, rng = analysis.data.cohort, np.random.RandomState(testing.seed)
    of_row, rows = _tested_units(analysis)
    units = _capped_draw(cohort.classes.codes[rows], rng)
    rows = rows[units]
    batches = np.zeros(len(rows), int)
    if cohort.batches is not None:
        batches = np.unique(cohort.batches.codes[rows], return_inverse=True)[1]
    y = (cohort.classes.codes if cohort.has_classes else cohort.y)[rows]
    predictor, folds = PREDICTORS[cohort.roles.kind], folds[rows]

    predicted = np.empty(len(rows))
    assert training.rankings is not None
    for fold, ranks in enumerate(training.rankings):
        selected = np.flatnonzero(training.supports[fold])
        best = selected[np.argsort(ranks[selected])][:MOST_FEATURES]
        columns = best if len(best) else np.argsort(ranks)[:N_STAND_INS]
        means = _unit_means(analysis.data.X, columns, scales[fold], of_row)
        X, is_test = centred_ranks(dense(means[units]), batches), folds == fold
        known = Training(X[~is_test], y[~is_test], batches[~is_test])
        predicted[is_test] = predictor.predict(known, X[is_test], testing)

    score = predictor.score(predicted, y, batches * len(training.rankings) + folds)
    if np.isnan(score.value):
        raise ValueError(
            f"no batch has samples to compare in one fold. Pass fewer {term('folds')}."
        )
    return Accuracy(*score, int(np.sum(~training.supports.any(axis=1))))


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
