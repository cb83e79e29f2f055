"""Compile a kernel at its first call, and keep the compiled code on disk."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache

import numba

from ... import mrg32k3a
from . import lanes, sort

# Kernels have these modules' code and constants built in.
_BUILT_IN = (lanes, mrg32k3a, sort)


def compiled(function: Callable) -> Callable:
    """Return ``function`` as a Numba kernel, cached where that is possible."""
    try:
        # Numba watches only the kernel's own file, and would run stale code after an
        # upgrade. It names the cache after the function, so the name covers the rest.
        function.__qualname__ += f"_{_fingerprint()}"
        return numba.njit(function, nogil=True, error_model="numpy", cache=True)
    except (OSError, RuntimeError):  # no source to watch, or no folder to write to
        return numba.njit(function, nogil=True, error_model="numpy")


@cache
def _fingerprint() -> str:
    sources = [inspect.getsource(module) for module in _BUILT_IN]
    return hashlib.sha256(repr((lanes.WIDTH, sources)).encode()).hexdigest()[:12]
