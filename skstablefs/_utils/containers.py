"""Say what is wrong with the container that holds X, or with one of its columns.

The libraries of these containers are never imported. They are known by the attributes
of their classes, since a frame's columns pass for attributes of the frame itself.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

from .rules import warn

# An array, nested lists, a sparse matrix or a data frame. They share no type.
MatrixLike: TypeAlias = Any

DROPPED_LABELS = "X has column labels that are not strings"


@contextmanager
def explaining_bad_input(X: MatrixLike) -> Iterator[None]:
    """Wrap scikit-learn's check of ``X``, so that its errors give cause and remedy."""
    _refuse_unreadable(X)
    try:
        yield
    except (TypeError, ValueError):
        _refuse_fill_values(X)
        _refuse_other_than_numbers(X)
        raise


def warn_of_dropped_labels(X: MatrixLike) -> None:
    """Warn of column labels, such as m/z values, that scikit-learn will not keep."""
    labels = _column_labels(X)
    # scikit-learn keeps plain strings, and itself refuses a mixture with them.
    if str not in map(type, labels) and labels != list(range(len(labels))):
        warn(
            f"{DROPPED_LABELS}, such as {labels[0]}, and scikit-learn drops those. "
            "Features are then known by position alone, so a reordered frame would "
            "give the wrong columns. Keep them with X.columns = X.columns.map(str)."
        )


def warn_of_other_order(X: MatrixLike, values: object, name: str) -> None:
    """pandas would align these by their index, but rows are matched by position."""
    if not (_has(X, "iloc", "index") and _has(values, "iloc", "index")):
        return
    own, other = X.index, values.index  # type: ignore[attr-defined]
    if not own.equals(other) and Counter(own) == Counter(other):
        warn(
            f"{name} has the index of X in another order, but rows are matched by "
            f"position. If the index names the samples, pass {name}.loc[X.index]."
        )


def feature_names(X: MatrixLike) -> np.ndarray | None:
    """Return the column labels, if scikit-learn would keep them."""
    labels = _column_labels(X)
    return np.array(labels, dtype=object) if set(map(type, labels)) == {str} else None


def count_rows(X: MatrixLike) -> int:
    return X.shape[0] if hasattr(X, "shape") else len(X)


def describe_column(X: MatrixLike, column: int) -> str:
    """Return words such as "column 3 ('age')"."""
    labels = _column_labels(X)
    return f"column {column}" + (f" ({labels[column]!r})" if labels else "")


def as_number(value: Any) -> float:
    """Convert one cell. None and pandas' NA become NaN."""
    is_absent = value is None or type(value).__name__ == "NAType"
    return np.nan if is_absent else float(value)


def _has(X: object, *names: str) -> bool:
    return all(hasattr(type(X), name) for name in names)


def _column_labels(X: MatrixLike) -> list[object]:
    if _has(X, "column_names"):  # Arrow, whose `columns` are the data
        return list(X.column_names)
    return list(getattr(X, "columns", ()))


def _refuse_unreadable(X: MatrixLike) -> None:
    """NumPy would read these cell by cell, or whole, and then fail."""
    if _has(X, "X", "var_names"):
        kind = "an AnnData object"
        remedy = "adata.X or a layer, or adata.to_df() to keep the names"
    elif _has(X, "to_memory") and hasattr(X, "format"):
        kind, remedy = "a sparse array on disk", "X.to_memory()"
    elif _has(X, "compute") and _has(getattr(X, "_meta", None), "nnz"):
        kind, remedy = "a Dask array of sparse chunks", "X.compute()"
    elif _has(X, "collect"):
        kind, remedy = "a lazy frame", "X.collect()"
    else:
        return
    raise ValueError(
        f"X must be an array, a data frame or a SciPy sparse matrix, got {kind}. "
        f"Pass {remedy}."
    )


def _refuse_fill_values(X: MatrixLike) -> None:
    if not (
        _has(X, "iloc", "columns") and all(_has(t, "fill_value") for t in X.dtypes)
    ):
        return
    for column, dtype in enumerate(X.dtypes):
        if as_number(dtype.fill_value) != 0:
            raise ValueError(
                "A sparse frame must leave out zeros, but "
                f"{describe_column(X, column)} has the fill value {dtype.fill_value}. "
                "Pass X.sparse.to_dense(), with .fillna(0) if NaN stands for zero."
            ) from None


def _refuse_other_than_numbers(X: MatrixLike) -> None:
    for column, values in enumerate(_columns(X)):
        if values.ndim != 1 or values.dtype.kind in "biufc":
            continue
        for row, value in enumerate(map(_as_python, values)):
            try:
                as_number(value)
            except (TypeError, ValueError) as error:
                raise type(error)(
                    f"X must hold numbers, but {describe_column(X, column)}, row {row} "
                    f"holds {value!r} ({error}). Drop the column, or "
                    "convert it to numbers."
                ) from None


def _as_python(value: object) -> Any:
    if isinstance(value, np.datetime64 | np.timedelta64):
        # In nanoseconds, they would come out as ints.
        value = value.astype(f"{value.dtype.kind}8[us]")
    return value.item() if isinstance(value, np.generic) else value


def _columns(X: MatrixLike) -> Iterator[np.ndarray]:
    """Yield a frame's columns one by one, as all of them as objects may not fit."""
    if _has(X, "iloc", "columns"):
        yield from (np.asarray(values) for _, values in X.items())
    elif labels := _column_labels(X):
        yield from (np.asarray(X[label]) for label in labels)
    elif isinstance(X, np.ndarray | list | tuple):
        table = X if isinstance(X, np.ndarray) else np.array(X, dtype=object)
        if table.ndim == 2 and table.dtype.kind in "OSU":
            yield from table.T
