"""The effects of classes: AUCs with intervals, medians and fold changes."""

from collections.abc import Iterable

import numpy as np

from .._design.sample import Sample
from .._design.targets import Target
from .._design.units import Units
from .._engine.workers import Workers
from .._inference.permutation.aucs import estimate_aucs
from .._selectors import Selector
from .._selectors.description import Table, higher_in
from .._utils.messages import listing
from .amounts import measure_amounts
from .unit_sizes import fair_units


def check_classes(selector: Selector, target: Target) -> None:
    fitted, passed = selector.classes_.tolist(), target.names.tolist()
    if set(fitted) != set(passed):
        raise ValueError(
            f"y must hold the classes of the fit, {listing(fitted)}, but holds "
            f"{listing(passed)}. Pass the y that the selector was fitted with."
        )
    if len(set(map(str, passed))) < len(passed):
        raise ValueError(
            f"The classes {listing(passed)} would give columns of the same name. "
            "Label them so that they differ as text."
        )


def effects_of_classes(
    selector: Selector,
    sample: Sample,
    units: Units,
    workers: Workers,
    values: str = "linear",
) -> Table:
    classes = sample.design.target.names
    by_class = [f"_{name}" for name in classes.tolist()]
    compared, by_compared = list(range(len(classes))), by_class
    if len(classes) == 2:
        compared, by_compared = [1], [""]

    aucs, lows, highs = _aucs_and_intervals(selector, sample, units, compared, workers)
    amounts = measure_amounts(sample, compared, workers, values)
    # Programs read the command's file by position, so later columns come last.
    return (
        _named("auc", by_compared, aucs)
        | _named("median", by_class, amounts.medians)
        | _named("log2_fold_change", by_compared, amounts.log2_fold_changes)
        | ({} if len(classes) > 2 else {"higher_in": higher_in(aucs[0] - 0.5, classes)})
        | _named("ci_low", by_compared, lows)
        | _named("ci_high", by_compared, highs)
        | _named("detected", by_class, amounts.detected)
    )


def _aucs_and_intervals(
    selector: Selector,
    sample: Sample,
    units: Units,
    compared: list[int],
    workers: Workers,
) -> np.ndarray:
    """Return the AUCs and both ends, as (3, compared classes, features)."""
    n_selected = max(selector.get_support().sum(), 1)
    miss = selector.alpha * n_selected / max(np.sum(~selector.is_constant_), 1)
    results = np.full((3, len(compared), sample.X.shape[1]), np.nan)
    for each, columns in fair_units(sample, units, selector.unit_indices_):
        for code, estimates in estimate_aucs(sample.X, each, compared, workers).items():
            values = np.array([estimates.auc, *estimates.interval(miss)])
            results[:, compared.index(code), columns] = values[:, columns]
    return results


def _named(name: str, suffixes: list[str], rows: Iterable[np.ndarray]) -> Table:
    return {name + suffix: row for suffix, row in zip(suffixes, rows, strict=True)}
