"""Check the data that users pass, without copying or changing it."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import issparse
from sklearn.utils import check_array

from .._engine.blocks import feature_blocks
from .._utils.containers import (
    MatrixLike,
    as_number,
    describe_column,
    explaining_bad_input,
    warn_of_dropped_labels,
)
from .._utils.labels import encode_labels
from .sample import Sample


def check_sample(
    X: MatrixLike, y: ArrayLike | None, groups: ArrayLike | None
) -> Sample:
    """Return the data as the statistics take it, or say what is wrong with it."""
    if y is None:
        raise ValueError(
            "Feature selection requires y to be passed, but the target y is None. "
            "Pass the class of each row."
        )
    with explaining_bad_input(X):
        matrix = _check_matrix(X)
    n = matrix.shape[0]
    classes, labels = encode_labels(y, "y", n)
    _check_classes(classes, n)
    codes = None if groups is None else encode_labels(groups, "groups", n)[1]
    _check_finite(matrix, X)
    warn_of_dropped_labels(X)
    return Sample(matrix, labels, classes, codes)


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


def _check_classes(classes: np.ndarray, n: int) -> None:
    if len(classes) < 2:
        raise ValueError(
            f"y must hold at least two classes, but has only one class: "
            f"{classes.tolist()[0]!r}. In cross-validation, use a stratified splitter."
        )
    fractions = [
        c for c in classes.tolist() if isinstance(c, float | np.floating) and c % 1
    ]
    if fractions or (classes.dtype.kind in "iuf" and len(classes) > max(n / 2, 10)):
        sign = f"the value {fractions[0]}" if fractions else f"{len(classes)} values"
        raise ValueError(
            f"Unknown label type: y must hold classes, but looks continuous, with "
            f"{sign} in {n} rows. Bin it into classes, or pass the labels as strings."
        )


def _check_finite(X: MatrixLike, as_passed: MatrixLike) -> None:
    if X.dtype.kind != "f":
        return
    with np.errstate(all="ignore"):
        if np.isfinite((X.data if issparse(X) else X).sum()):
            return
    # The sum may only have overflowed, so look for the value itself.
    for columns in feature_blocks(X.shape[1], X.shape[0], 1):
        block = X[:, columns.start : columns.stop]
        block = block.toarray() if issparse(block) else block
        if len(bad := np.argwhere(~np.isfinite(block.T))):
            offset, row = bad[0]
            column = describe_column(as_passed, columns[offset])
            what = "NaN" if np.isnan(block[row, offset]) else "infinity"
            raise ValueError(
                f"X must be finite, but contains {what} in {column}, row "
                f"{row}. Impute such values, with SimpleImputer for example, or drop "
                "the column."
            )
