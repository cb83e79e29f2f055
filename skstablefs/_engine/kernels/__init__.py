"""The hot loops, once for NumPy and once for Numba, and the choice between them."""

import os
from collections.abc import Callable
from functools import cache
from importlib import import_module
from threading import Lock
from types import ModuleType
from typing import cast

from ..._utils.rules import warn
from . import with_numpy
from .interface import Kernels, States
from .roster import Roster, unsigned_dtype

__all__ = ["Roster", "States", "get_kernels", "unsigned_dtype"]


def get_kernels() -> Kernels:
    """Return the kernels that ``SKSTABLEFS_KERNELS`` names, or else the fastest."""
    return cast(Kernels, _load(os.environ.get("SKSTABLEFS_KERNELS", "")))


@cache
def _load(name: str) -> object:
    if name not in ("", "numpy", "numba"):
        raise ValueError(
            f"SKSTABLEFS_KERNELS must be 'numpy' or 'numba', got {name!r}. "
            "Unset it to use the fastest kernels installed."
        )
    if name == "numpy":
        return with_numpy
    if obstacle := _why_not_numba():
        if not name:
            return with_numpy
        raise ImportError(
            f"SKSTABLEFS_KERNELS=numba needs Numba, {obstacle}, or unset the variable."
        )
    return _with_numba() if name else _NumbaOrElseNumpy()


def _why_not_numba() -> str | None:
    try:
        import numba
    except Exception as error:  # llvmlite raises OSError if its library will not load
        return (
            f"which failed to import ({error}). Install skstablefs with the extra "
            "'fast'"
        )
    if numba.config.DISABLE_JIT:
        return "which NUMBA_DISABLE_JIT turns off. Unset that"
    return None


@cache
def _with_numba() -> ModuleType:
    return import_module(".with_numba", __name__)


class _NumbaOrElseNumpy:
    """Numba's kernels until one fails. They lean on internals, which may change."""

    def __init__(self) -> None:
        self._has_failed, self._lock = False, Lock()

    def __getattr__(self, name: str) -> object:
        twin = getattr(with_numpy, name)
        if not callable(twin):
            return self._attempt(lambda kernels: getattr(kernels, name))

        def kernel(*args: object) -> object:
            return self._attempt(lambda kernels: getattr(kernels, name)(*args))

        setattr(self, name, kernel)  # a fit asks for some kernels thousands of times
        return kernel

    def _attempt(self, use: Callable[[ModuleType], object]) -> object:
        if self._has_failed:
            return use(with_numpy)
        try:
            return use(_with_numba())
        except MemoryError:
            raise
        except Exception as error:
            result = use(with_numpy)  # if this fails too, Numba was not at fault
            with self._lock:
                is_first, self._has_failed = not self._has_failed, True
            if is_first:
                warn(
                    f"The fast kernels failed to compile ({type(error).__name__}), so "
                    "NumPy's are used. They give the same results, more slowly. "
                    "Upgrade skstablefs, or set SKSTABLEFS_KERNELS=numba to see why."
                )
            return result
