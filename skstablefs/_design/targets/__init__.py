"""The kinds of target, and how y is read as one of them."""

from numpy.typing import ArrayLike

from ..._utils.labels import (
    as_vector,
    encode_labels,
    looks_like_survival,
    refuse_survival,
)
from ..._utils.rules import is_word, require
from .base import Target
from .classes import Classes
from .numeric import Numeric, are_numbers, fractions
from .survival import Survival

__all__ = [
    "Classes",
    "Numeric",
    "Survival",
    "Target",
    "as_target",
    "check_target_type",
    "read_target",
]


def check_target_type(target_type: str) -> str:
    require(
        is_word(target_type, "auto", "classes", "continuous"),
        "target_type",
        target_type,
        "'auto', 'classes' or 'continuous'",
        "'auto' takes floats that are not all whole as continuous.",
    )
    return target_type


def read_target(y: ArrayLike, n: int, target_type: str | None) -> Target:
    """Return y as a target that can be tested.

    ``None`` is for callers that take only classes, and have no ``target_type``.
    ``"survival"`` is for those that take classes or survival.
    """
    if target_type != "survival":
        refuse_survival(as_vector(y, "y"))
    target = as_target(y, n, target_type)
    target.check(target_type)
    return target


def as_target(y: ArrayLike, n: int, target_type: str | None) -> Target:
    """Return y as its kind of target, without asking whether it can be tested."""
    y = as_vector(y, "y")
    if looks_like_survival(y) or (target_type == "survival" and y.dtype.names):
        return Survival.read(y, n)
    names, codes = encode_labels(y, "y", n)
    if target_type == "auto" and are_numbers(names) and fractions(names):
        target_type = "continuous"
    return (Numeric if target_type == "continuous" else Classes)(names, codes)
