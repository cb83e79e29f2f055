"""Check the data that users pass, without copying or changing it."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import issparse
from sklearn.utils import check_array

from .._engine.blocks import dense_blocks
from .._utils.containers import (
    MatrixLike,
    as_number,
    describe_column,
    explaining_bad_input,
    warn_of_dropped_labels,
    warn_of_other_order,
)
from .._utils.messages import setting
from .._utils.rules import is_word, require
from .sample import RawDesign, Sample
from .targets import read_target


def check_sample(
    X: MatrixLike, raw: RawDesign, *, allow_nan: bool, target_type: str | None = None
) -> Sample:
    """Return the data as the statistics take it, or say what is wrong with it.

    Without a ``target_type``, y must look like classes.
    """
    if raw.y is None:
        raise ValueError(
            "Feature selection requires y to be passed, but the target y is None. "
            "Pass the class of each row, or its value of a numeric target."
        )
    with explaining_bad_input(X):
        matrix = _check_matrix(X)
    design = raw.check(read_target(raw.y, matrix.shape[0], target_type))
    _check_values(matrix, X, allow_nan)
    warn_of_dropped_labels(X)
    for name, values in {"y": raw.y, **raw.metadata}.items():
        warn_of_other_order(X, values, name)
    return Sample(matrix, design)


def check_missing(missing: str) -> None:
    require(
        is_word(missing, "raise", "lowest"),
        "missing",
        missing,
        "'raise' or 'lowest'",
        "'lowest' reads NaN as not detected, below every value.",
    )


def _check_matrix(X: MatrixLike) -> MatrixLike:
    if any(map(np.ma.is_masked, X if isinstance(X, list | tuple) else [X])):
        X = np.ma.array(X, dtype=float).filled(np.nan)
    try:
        matrix = check_array(
            X, accept_sparse=("csr", "csc"), ensure_all_finite=False, input_name="X"
        )
        if matrix.dtype == object:  # a list that holds None, say
            return matrix.astype(float)
    except TypeError as error:
        if "NAType" not in str(error):
            raise
        # NumPy reads None as NaN, but not pandas' NA.
        cells = np.asarray(X, dtype=object)
        return _check_matrix(np.vectorize(as_number, otypes=[float])(cells))
    if matrix.dtype.kind not in "biuf":
        raise ValueError(
            f"X must hold real numbers, got dtype {matrix.dtype}. Convert it to float."
        )
    return matrix


def _check_values(X: MatrixLike, as_passed: MatrixLike, allow_nan: bool) -> None:
    if X.dtype.kind != "f":
        return
    with np.errstate(all="ignore"):
        if np.isfinite((X.data if issparse(X) else X).sum()):
            return
    # The sum may only have overflowed, so look for the value itself.
    cell = _first_cell(X, np.isinf if allow_nan else lambda x: ~np.isfinite(x))
    if cell is None:
        return
    what, remedy = "infinity", "Replace it by a finite value, or drop the column."
    if np.isnan(X[cell]):
        what = "NaN"
        remedy = (
            f"If NaN means not detected, pass {setting('missing', 'lowest')}. Imputing "
            "it would erase a peak that one class lacks."
        )
    raise ValueError(
        f"X must be finite, but contains {what} in "
        f"{describe_column(as_passed, cell[1])}, row {cell[0]}. {remedy}"
    )


def _first_cell(
    X: MatrixLike, is_bad: Callable[[np.ndarray], np.ndarray]
) -> tuple[int, int] | None:
    """Return the row and column of a bad value, from the first column that has one."""
    if issparse(X):
        cells = np.flatnonzero(is_bad(X.data))
        major = np.searchsorted(X.indptr, cells, side="right") - 1
        minor = X.indices[cells]
        rows, columns = (major, minor) if X.format == "csr" else (minor, major)
        first = np.lexsort((rows, columns))[:1]
        return (int(rows[first[0]]), int(columns[first[0]])) if len(first) else None
    for block in dense_blocks(X.shape[1], X.shape[0]):
        if (bad := is_bad(X[:, block.start : block.stop])).any():
            offset, row = np.argwhere(bad.T)[0]
            return int(row), block[offset]
    return None
