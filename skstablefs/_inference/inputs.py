"""Check the data that users pass, without copying or changing it."""

from typing import Any

import numpy as np
from scipy.sparse import issparse
from sklearn.utils import check_array

from .._engine.blocks import feature_blocks
from .._utils.labels import encode_labels
from .sample import Sample


def check_sample(X: Any, y: Any, groups: Any) -> Sample:
    """Return the data as the statistics take it, or say what is wrong with it."""
    if y is None:
        raise ValueError(
            "Feature selection requires y to be passed, but the target y is None. "
            "Pass the class of each row."
        )
    matrix = _check_matrix(X)
    n = matrix.shape[0]
    classes, labels = encode_labels(y, "y", n)
    _check_classes(classes, n)
    codes = None if groups is None else encode_labels(groups, "groups", n)[1]
    _check_finite(matrix, getattr(X, "columns", None))
    return Sample(matrix, labels, classes, codes)


def _check_matrix(X: Any) -> Any:
    if any(map(np.ma.is_masked, X if isinstance(X, list | tuple) else [X])):
        X = np.ma.array(X, dtype=float).filled(np.nan)
    matrix = check_array(
        X, accept_sparse=("csr", "csc"), ensure_all_finite=False, input_name="X"
    )
    if matrix.dtype == object:  # a list that holds None, say
        return matrix.astype(float)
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


def _check_finite(X: Any, names: Any) -> None:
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
            column = columns[offset]
            name = "" if names is None else f" ({list(names)[column]!r})"
            what = "NaN" if np.isnan(block[row, offset]) else "infinity"
            raise ValueError(
                f"X must be finite, but contains {what} in column {column}{name}, row "
                f"{row}. Impute such values, with SimpleImputer for example, or drop "
                "the column."
            )
