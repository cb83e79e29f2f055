"""Compile a kernel at its first call, and keep the compiled code on disk."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numba

from .lanes import WIDTH

inlined = numba.njit(inline="always")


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
    """Hash all code that a kernel may have built in: this folder's and the engine's."""
    folder = Path(__file__).parent
    paths = sorted([*folder.glob("*.py"), *folder.parents[1].glob("*.py")])
    sources = [path.read_bytes() for path in paths]
    return hashlib.sha256(repr((WIDTH, sources)).encode()).hexdigest()[:12]
