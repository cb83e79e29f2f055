"""How every part of the package refuses a parameter, and how it warns."""

import inspect
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any

import numpy as np

from .messages import collecting_notes, term

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def require(holds: object, name: str, value: object, rule: str, remedy: str) -> None:
    """Refuse a parameter, giving the rule, the value and the remedy."""
    if not holds:
        raise ValueError(f"{term(name)} must be {rule}, got {value!r}. {remedy}")


def is_whole(value: Any, at_least: float = -np.inf) -> bool:
    """Tell whether ``value`` is an integer, not a bool, and large enough."""
    return is_finite(value) and isinstance(value, Integral) and int(value) >= at_least


def is_finite(value: Any) -> bool:
    """Tell whether ``value`` is a finite number, and not a bool."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and bool(abs(value) < np.inf)


def require_word(name: str, value: object, *words: str | None) -> None:
    """Refuse a parameter that is none of these words."""
    *others, last = (repr(word) for word in words if word is not None)
    holds = (value is None or isinstance(value, str)) and value in words
    require(holds, name, value, f"{', '.join(others)} or {last}", "Check its spelling.")


def is_word(value: object, *words: str) -> bool:
    return isinstance(value, str) and value in words


def warn(message: str) -> None:
    """Warn from the first frame outside this package, however deep the cause lies."""
    frame, n_frames = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, n_frames = frame.f_back, n_frames + 1
    warnings.warn(message, UserWarning, stacklevel=n_frames)


@contextmanager
def silenced() -> Iterator[None]:
    """Drop the warnings and notes of a trial, or of a fit that repeats another."""
    with warnings.catch_warnings(action="ignore"), collecting_notes():
        yield


@contextmanager
def holding_warnings() -> Iterator[list[str]]:
    """Yield a list that has the warnings for users afterwards, each once."""
    held: list[str] = []
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield held
    held += dict.fromkeys(str(x.message) for x in caught if _is_for_users(x.category))


def _is_for_users(category: type) -> bool:
    """Some libraries' deprecations are UserWarnings too."""
    is_deprecation = issubclass(category, DeprecationWarning)
    return issubclass(category, UserWarning | RuntimeWarning) and not is_deprecation
