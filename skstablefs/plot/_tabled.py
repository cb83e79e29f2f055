"""What the Displays that start from a table of markers share."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .._utils.rules import require


def as_vector(name: str, values: ArrayLike, kind: type, length: int) -> np.ndarray:
    vector: np.ndarray = np.asarray(values, kind)
    holds = vector.shape == (length,)
    require(holds, name, vector.shape, f"of shape ({length},)", "Pass one for each.")
    return vector


def column_of(table: Mapping[str, ArrayLike], name: str) -> np.ndarray:
    if name not in table:
        raise ValueError(
            f"The table has no column {name!r}. Pass the result of marker_table, or "
            "the table of a MarkerReport."
        )
    return np.asarray(table[name])


def feature_names(table: Mapping[str, ArrayLike]) -> list[str]:
    if "feature" not in table and "mz" in table:
        return [f"m/z {round(mz, 4):.12g}" for mz in column_of(table, "mz").tolist()]
    return list(map(str, column_of(table, "feature").tolist()))
