"""Turn labels of any type into integer codes."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

_MOST_CODES = 10  # whole numbers with more values than this are taken for times


class Coded(NamedTuple):
    """Labels of any type: the distinct ones, and each row's position among them."""

    names: np.ndarray
    codes: np.ndarray

    def name_of(self, row: int) -> str:
        return repr(self.names.tolist()[self.codes[row]])


def encode_labels(values: Any, name: str, n_rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct labels, sorted if they can be, and each row's code."""
    array = as_vector(values, name)
    if name == "y":
        refuse_survival(array)
    if len(array) != n_rows:
        raise ValueError(
            f"{name} must have one entry for each row of X, but found inconsistent "
            f"numbers of samples: {len(array)} entries and {n_rows} rows. "
            f"Subset {name} together with X, or transpose X if its rows are features."
        )
    if len(missing := np.flatnonzero(is_missing(array))):
        raise ValueError(
            f"{name} must have no missing values (NaN, None) and no infinity, but has "
            f"{len(missing)}, the first in row {missing[0]}. Label or drop those rows."
        )
    if array.dtype != object:
        return np.unique(array, return_inverse=True)

    distinct = list(dict.fromkeys(array))
    with suppress(TypeError):  # mixed types keep their order of appearance
        distinct = sorted(distinct)
    code_of = {label: code for code, label in enumerate(distinct)}
    codes = np.array([code_of[label] for label in array], dtype=np.intp)
    kinds = set(map(type, distinct))
    if len(kinds) == 1 and np.isscalar(distinct[0]):
        return np.array(distinct), codes
    return np.fromiter(distinct, dtype=object), codes


def refuse_survival(y: np.ndarray) -> None:
    """Refuse a y that looks like survival, for a method that would misread it."""
    if looks_like_survival(y):
        raise ValueError(
            "y looks like a survival target, with an event and a time among its fields "
            f"{y.dtype.names}. This method knows no censoring. Use "
            "AdjustedRankSelector, which fits Cox's model, or pass plain classes."
        )


def number_units(groups: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return each row's (group, class) pair, by first appearance, and their labels."""
    pairs = groups.astype(np.int64) * (int(labels.max()) + 1) + labels
    _, first_rows, inverse = np.unique(pairs, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first_rows))[inverse], labels[np.sort(first_rows)]


def holds_several(owners: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Tell for each owner, numbered from 0, whether its rows differ in their codes."""
    some = np.empty(owners.max() + 1, codes.dtype)
    some[owners] = codes
    return np.bincount(owners, codes != some[owners]) > 0


def number_linked(codes: np.ndarray, links: np.ndarray) -> np.ndarray:
    """Merge the codes that share a link, directly or through others, and number them.

    Codes ``[0, 1, 1, 2]`` with links ``[0, 0, 1, 2]`` give ``[0, 0, 0, 1]``.
    """
    # With 64-bit indices, SciPy 1.11.1 returns nonsense and raises no error.
    ends = np.array([codes, codes.max() + 1 + links], np.int32)
    size = ends.max() + 1
    graph = csr_array((np.ones(len(codes)), tuple(ends)), (size, size))
    parts = connected_components(graph, directed=False)[1]
    return np.unique(parts[codes], return_inverse=True)[1]


def as_vector(values: Any, name: str) -> np.ndarray:
    if isinstance(values, list | tuple) and not any(
        isinstance(value, list | np.ndarray) for value in values
    ):
        # np.asarray would turn NaN into "nan", 1 into "1" and tuples into rows.
        return np.fromiter(values, dtype=object)
    if np.ma.is_masked(values):
        values = np.array(values.tolist(), dtype=object)  # masked entries become None
    array = np.asarray(
        values, dtype=object if isinstance(values, list | tuple) else None
    )
    if array.ndim == 2 and array.shape[1] == 1:
        return array[:, 0]
    if array.ndim != 1:
        raise ValueError(
            f"{name} should be a 1d array, got shape {array.shape}. "
            "Pass one label for each row."
        )
    return array


def looks_like_survival(array: np.ndarray) -> bool:
    """Tell records of an event and a time from those that name a class."""
    fields = [array[name] for name in array.dtype.names or ()]
    numbers = [field for field in fields if field.dtype.kind in "biufm"]
    is_event = [np.isin(field.astype(float), (0, 1)).all() for field in numbers]
    return any(is_event) and any(
        field.dtype.kind in "fm" or len(np.unique(field)) > _MOST_CODES
        for field, is_binary in zip(numbers, is_event, strict=True)
        if not is_binary
    )


def is_missing(array: np.ndarray) -> np.ndarray:
    if array.dtype.kind in "fcmM":
        return ~np.isfinite(array)
    if array.dtype.kind in "OT":
        return np.array([is_missing_value(value) for value in array], dtype=bool)
    return np.zeros(len(array), bool)


def is_missing_value(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(map(is_missing_value, value))
    if isinstance(value, float | np.floating):
        return not np.isfinite(value)
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas.NA has no truth value
        return True
