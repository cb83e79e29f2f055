"""Repeat the selection in folds, for its stability and for a forest's accuracy."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from sklearn.base import clone

from .._study.scaling import Rescaler
from .._utils.journal import Journal
from .._utils.messages import counted, note, setting, term
from .._utils.rules import silenced, warn
from ..stability._cross_val import compare_folds, fit_fold
from ..stability._fitted import FittedSelection
from ..stability._report import StabilityReport
from .accuracy import Accuracy, held_out_accuracy
from .analysis import Analysis
from .folds import classes_held, deal, independent_sets
from .request import Request

# With two folds, a training set would be too unlike the whole study.
_USUAL_FOLDS = (5, 4, 3)


@dataclass
class Validation:
    """Each part is None if it could not be had. ``why_not`` then says why."""

    training: StabilityReport | None = None  # of the fits without one fold each
    held_out: StabilityReport | None = None  # of the folds alone, which share no rows
    accuracy: Accuracy | None = None
    why_not: str = ""

    @property
    def n_folds(self) -> int:
        return 0 if self.training is None else len(self.training.supports)


def validate(analysis: Analysis, request: Request, journal: Journal) -> Validation:
    if request.folds == 0:
        return Validation(why_not=f"{term('folds')} is 0.")
    if not len(analysis.ranked):
        return Validation(why_not="No feature varies.")
    cohort = analysis.data.cohort
    tried = [request.folds] if request.folds else _USUAL_FOLDS
    for n_folds in tried:
        sets = independent_sets(cohort, n_folds)
        sizes = classes_held(cohort, sets).sum(axis=0)
        # A few censored samples are no reason to skip the folds of survival.
        if (fewest := sizes.min() if cohort.has_classes else sizes.max()) >= n_folds:
            break
    else:
        why_not = f"There are too few independent samples or groups for {n_folds} folds"
        if cohort.has_classes:
            why_not += f": {cohort.class_names[sizes.argmin()]!r} has {fewest}"
        why_not += f". Pass {setting('folds', int(fewest))}." if fewest > 2 else "."
        note(f"Stability was not measured. {why_not}")
        return Validation(why_not=why_not)
    journal.step(f"Selecting again in {counted(n_folds, 'fold')}")
    found, folds = Validation(), deal(cohort, sets, n_folds, request.testing.seed)
    try:
        with silenced():  # each fold would repeat the warnings of the whole
            _fill(found, analysis, folds, request)
    except Exception as error:  # whatever it is, the markers are worth their report
        found.why_not = f"A fold failed: {str(error) or type(error).__name__}"
        warn(f"Stability or accuracy is missing. {found.why_not}")
    return found


def _fill(
    found: Validation, analysis: Analysis, folds: np.ndarray, request: Request
) -> None:
    data = analysis.data
    y, params = data.cohort.y, data.fit_params
    settled = analysis.selector._params_as_settled()
    rescaler = Rescaler(data)

    def select(
        options: dict[str, object],
        is_taken: np.ndarray,
        scales: np.ndarray | None,
        fold: int,
    ) -> FittedSelection:
        own = {name: values[is_taken] for name, values in params.items()}
        selector = clone(analysis.selector).set_params(**settled, **options)
        return fit_fold(
            selector, rescaler.take(is_taken, scales), y[is_taken], own, fold
        )

    # The scale may see classes, so each fit gets one from its own rows' classes alone.
    tests = [folds == fold for fold in range(folds.max() + 1)]
    scales = [rescaler.scales(~is_test) for is_test in tests]
    sooner = analysis.selector._params_to_select_sooner()
    found.training = compare_folds(
        [select(sooner, ~is_test, scales[i], i) for i, is_test in enumerate(tests)]
    )
    ranking = analysis.selector._params_to_rank_only()
    with suppress(ValueError):  # one fold may be too small to rank by itself
        found.held_out = compare_folds(
            [
                select(ranking, is_test, rescaler.scales(is_test), i)
                for i, is_test in enumerate(tests)
            ]
        )
    found.accuracy = held_out_accuracy(
        analysis, folds, scales, found.training, request.testing
    )
