"""Read y as classes or as a numeric target, and say so where it looks like neither."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._utils.labels import encode_labels
from .._utils.messages import counted, setting
from .._utils.rules import is_word, require, warn
from .sample import Coded

# More whole numbers than this, each in few rows, are more likely to be measurements.
_MANY_CLASSES, _FEW_ROWS = 20, 5


def check_target_type(target_type: str) -> str:
    require(
        is_word(target_type, "auto", "classes", "continuous"),
        "target_type",
        target_type,
        "'auto', 'classes' or 'continuous'",
        "'auto' takes floats that are not all whole as continuous.",
    )
    return target_type


def read_target(y: ArrayLike, n: int, target_type: str | None) -> tuple[Coded, bool]:
    """Return y's codes, and whether it is numeric.

    ``None`` is for callers that take only classes, and have no ``target_type``.
    """
    target = Coded(*encode_labels(y, "y", n))
    is_numeric = target_type is not None and is_numeric_target(target, target_type)
    if is_numeric:
        _check_numbers(target.names, n)
    elif len(target.names) < 2:
        raise ValueError(
            f"y must hold at least two classes, but has only one class: "
            f"{target.name_of(0)}. In cross-validation, use a stratified splitter."
        )
    elif target_type != "classes":
        _check_for_measurements(target.names, n, target_type)
    return target, is_numeric


def is_numeric_target(target: Coded, target_type: str) -> bool:
    if target_type != "auto":
        return target_type == "continuous"
    return _are_numbers(target.names) and bool(_fractions(target.names))


def _are_numbers(values: np.ndarray) -> bool:
    if values.dtype == object:
        return all(isinstance(value, Real) for value in values)
    return values.dtype.kind in "biuf"


def _fractions(values: np.ndarray) -> list[Any]:
    return [x for x in values.tolist() if isinstance(x, float | np.floating) and x % 1]


def _check_numbers(values: np.ndarray, n: int) -> None:
    if not _are_numbers(values):
        other = next(x for x in values.tolist() if not isinstance(x, Real))
        raise ValueError(
            f"A numeric target must hold numbers, but y holds {other!r}. Convert it to "
            "float, or test it as classes."
        )
    if len(values) < 2:
        raise ValueError(
            f"A numeric target must vary, but y is constant: {values.tolist()[0]!r} in "
            f"{counted(n, 'sample')}. No feature can depend on it, so check y."
        )


def _check_for_measurements(
    values: np.ndarray, n: int, target_type: str | None
) -> None:
    numeric = setting("target_type", "continuous")
    remedy = (
        f"For a numeric target, pass {numeric}. For classes, pass "
        f"{setting('target_type', 'classes')}."
    )
    if target_type is None:
        remedy = (
            "For a numeric target, use OmnibusSelector or SubsampledXiSelector with "
            f"{numeric}, or omnibus_regression or xi_regression. For classes, pass the "
            "labels as strings."
        )
    count, fractions = len(values), _fractions(values)
    is_whole = values.dtype.kind in "iuf"
    if fractions or (is_whole and count > max(n / 2, 10)):
        sign = f"the value {fractions[0]}" if fractions else f"{count} values"
        raise ValueError(
            f"Unknown label type: y must hold classes, but looks continuous, with "
            f"{sign} in {n} rows. {remedy}"
        )
    if is_whole and count > _MANY_CLASSES and n < _FEW_ROWS * count:
        warn(
            f"y holds {count:,} whole numbers in {n:,} rows, which are tested as "
            f"{count:,} classes with no order. {remedy}"
        )
