"""Unequal depth: one class has more counts in each row, so fewer zeros everywhere.

Scaling the rows does not bring the zeros back. The tests then rightly find that every
column differs, but the cause is the measurement.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csc_array, issparse
from scipy.special import stdtr

from .._engine.blocks import Block, dense_blocks
from .._utils.containers import MatrixLike
from .._utils.labels import number_units
from .._utils.rules import warn
from .sample import Sample
from .units import Units

_LEAST_ROWS = 10  # on a column's floor, and above it
_LEAST_COLUMNS = 20
_MOST_COLUMNS = 512  # depth shows in all of them, so these few tell
_TAIL = 3.2e-5  # of a normal law, beyond 4 deviations
_AGREEING_SHARE = 0.75


def warn_of_depth(sample: Sample, units: Units, n_above: np.ndarray) -> None:
    """Warn if a class detects more values, or fewer, and does so in most columns."""
    is_candidate = n_above > 0
    if not units.is_grouped and not units.strata.any():  # n_above then counts rows
        is_candidate = _has_both_kinds(n_above, len(units.labels))
    columns = np.flatnonzero(is_candidate)
    if len(columns) < _LEAST_COLUMNS:
        return
    columns = columns[:: -(-len(columns) // _MOST_COLUMNS)]
    X, rows = sample.X, np.flatnonzero(units.of_row >= 0)
    if issparse(X):  # once for both passes, as it takes a scan of all of X
        X, columns = csc_array(X[:, columns]), np.arange(len(columns))
    owners = units.of_row[rows]
    sizes = np.bincount(owners)

    counts, n_columns = np.zeros(len(rows)), 0
    for is_detected in _detections(X, rows, columns):
        counts += is_detected.sum(axis=1)
        n_columns += is_detected.shape[1]
    if n_columns < _LEAST_COLUMNS:
        return
    label, excess = _outlying_class(np.bincount(owners, counts) / sizes, units)
    if not excess:
        return

    contrast = _centred(units.labels == label, units.strata)
    weights = (np.sign(excess) * contrast / sizes)[owners]
    n_agreeing = sum(
        np.count_nonzero(is_detected.T @ weights > 0)
        for is_detected in _detections(X, rows, columns)
    )
    if n_agreeing >= _AGREEING_SHARE * n_columns:
        name = sample.design.target.names.tolist()[units.classes[label]]
        warn(
            f"The classes seem to differ in depth: class {name!r} is detected "
            f"{'more' if excess > 0 else 'less'} often than the rest in "
            f"{n_agreeing / n_columns:.0%} of {n_columns} zero-heavy columns that were "
            "checked. If it merely has another total count or sensitivity, most "
            "markers are false, and scaling the rows does not help. Thin the counts "
            "to one depth, sum them for each donor, or compare rows of like depth."
        )


def _has_both_kinds(n_above: np.ndarray, n: int) -> np.ndarray:
    return (n_above >= _LEAST_ROWS) & (n - n_above >= _LEAST_ROWS)


def _detections(
    X: MatrixLike, rows: np.ndarray, columns: np.ndarray
) -> Iterator[Block]:
    """Yield blocks that tell which values lie above their floor, where there is one."""
    pieces = (
        [range(len(columns))] if issparse(X) else dense_blocks(len(columns), len(X))
    )
    for piece in pieces:
        block = above_floor(X[:, columns[piece]])
        is_detected = block[rows, :] if len(rows) < X.shape[0] else block
        yield is_detected[:, _has_both_kinds(is_detected.sum(axis=0), len(rows))]


def above_floor(values: MatrixLike) -> Block:
    """Tell which values exceed their column's minimum, which is 0 if it is sparse."""
    if issparse(values):
        return csc_array(values) > 0
    minima = values.min(axis=0)
    return values > np.where(np.isnan(minima), -np.inf, minima)


def _outlying_class(counts: np.ndarray, units: Units) -> tuple[int, float]:
    """Return the class whose counts differ most within strata, and their excess.

    The excess is 0 unless a t test of that class against the rest is sure of it.
    """
    labels, strata = units.labels, units.strata
    deviations = _centred(counts, strata)
    excesses = np.bincount(labels, deviations)
    cells = number_units(strata, labels)[0]
    shares = np.bincount(cells)[cells] / np.bincount(strata)[strata]
    explained = excesses**2 / np.bincount(labels, 1 - shares)
    label, freedom = int(explained.argmax()), len(labels) - strata.max() - 2
    if freedom < 1 or not explained[label]:
        return label, 0.0
    unexplained = max(deviations @ deviations - explained[label], 1e-12)
    t = np.sqrt(freedom * explained[label] / unexplained)
    return label, float(excesses[label]) if stdtr(freedom, -t) <= _TAIL else 0.0


def _centred(values: np.ndarray, strata: np.ndarray) -> np.ndarray:
    return values - (np.bincount(strata, values) / np.bincount(strata))[strata]
