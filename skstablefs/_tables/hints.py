"""What the user has said of how the tables were saved. It holds for all of a run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Hints(NamedTuple):
    encoding: str | None = None
    decimal: str | None = None
    worksheets: Sequence[str] = ()


_NONE = Hints()
_HINTS = ContextVar("hints", default=_NONE)


def hints() -> Hints:
    return _HINTS.get()


@contextmanager
def reading_with(given: Hints) -> Iterator[None]:
    token = _HINTS.set(given)
    try:
        yield
    finally:
        _HINTS.reset(token)
