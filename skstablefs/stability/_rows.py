"""Take the rows of a fold, and check that a selector can be fitted on them."""

import numpy as np
from numpy.typing import ArrayLike

from .._utils.containers import MatrixLike, count_rows
from .._utils.labels import encode_labels


def take_rows(data: MatrixLike, rows: np.ndarray) -> MatrixLike:
    """Take rows by position from an array, a frame or a list."""
    if hasattr(data, "iloc"):
        return data.iloc[rows]
    return [data[row] for row in rows] if isinstance(data, list | tuple) else data[rows]


def fold_labels(y: ArrayLike, which: str) -> np.ndarray:
    """Return a fold's labels as integer codes, if it has two classes or more."""
    classes, labels = encode_labels(y, "y", count_rows(y))
    if len(classes) < 2:
        raise ValueError(
            f"{which} holds only one class, {classes.tolist()[0]!r}, so no feature can "
            "be ranked on it. Use StratifiedKFold or StratifiedGroupKFold, or fewer "
            "folds."
        )
    return labels
