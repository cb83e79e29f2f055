"""A checked sample, as the statistics take it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._utils.containers import MatrixLike


class Coded(NamedTuple):
    """Labels of any type: the distinct ones, and each row's position among them."""

    names: np.ndarray
    codes: np.ndarray

    def name_of(self, row: int) -> str:
        return repr(self.names.tolist()[self.codes[row]])


@dataclass(frozen=True)
class Sample:
    """Features with no infinity, and what is known of each row."""

    X: MatrixLike  # the user's own array, or a CSR or CSC matrix; never written to
    y: Coded
    groups: Coded | None
    strata: Coded | None
    coords: np.ndarray | None  # finite floats, with a row for each of X's
    is_numeric: bool  # y's names are the values of a numeric target, from the lowest


def describe_classes(classes: np.ndarray, sizes: np.ndarray) -> str:
    """Return a count for each class in words, such as "3 of class 'a'"."""
    pairs = zip(sizes.tolist(), classes.tolist(), strict=True)
    return ", ".join(f"{size} of class {name!r}" for size, name in pairs)
