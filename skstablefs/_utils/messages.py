"""The parts of messages: counts, lists, and the names of parameters.

A message never spells out a parameter. It asks ``term`` or ``setting``, so that the
command can have its flags there, and no text has to be rewritten afterwards.
"""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

LOGGER = logging.getLogger("skstablefs")

_FLAGS: ContextVar[Mapping[str, str] | None] = ContextVar("flags", default=None)


@contextmanager
def speaking_of(flags: Mapping[str, str]) -> Iterator[None]:
    """Word the messages for a command, which has these flags for Python's names."""
    token = _FLAGS.set(flags)
    try:
        yield
    finally:
        _FLAGS.reset(token)


def term(name: str) -> str:
    """Return what the reader calls a parameter: ``n_jobs``, or ``--jobs``."""
    return (_FLAGS.get() or {}).get(name, name)


def setting(name: str, value: object) -> str:
    """Return what the reader would type: ``n_jobs=2``, or ``--jobs 2``."""
    if term(name) == name:
        return f"{name}={value!r}"
    words = value if isinstance(value, tuple | list) else [value]
    return " ".join([term(name), *map(str, words)])


def in_python(text: str) -> str:
    """Return advice that only Python can follow, or nothing for the command."""
    return text if _FLAGS.get() is None else ""


def in_command(text: str) -> str:
    """Return advice that only the command can follow, or nothing for Python."""
    return "" if _FLAGS.get() is None else text


def note(message: str) -> None:
    """Tell of a step that is no cause for a warning."""
    LOGGER.info(message)


def listing(values: Iterable[object], most: int = 8) -> str:
    """Quote the first few values, and count the rest."""
    quoted = [repr(value) for value in values]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def shorten(text: str, most: int = 40) -> str:
    if len(text) <= most:
        return text
    return f"{text[: most // 2]}…{text[-most // 2 + 1 :]}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
