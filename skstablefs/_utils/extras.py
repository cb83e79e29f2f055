"""Import what only an extra installs, and name the extra if it is missing."""

from importlib import import_module
from types import ModuleType


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """``purpose`` starts the message, as in "The report"."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module}. Install skstablefs with the extra {extra!r}: "
            f'pip install ".[{extra}]" in its folder.'
        ) from error
