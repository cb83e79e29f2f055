"""How the readers name a file in an error, and tell what they did."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

LOGGER = logging.getLogger("skstablefs")


def note(message: str) -> None:
    """Tell of a step that is no cause for a warning."""
    LOGGER.info(message)


@contextmanager
def naming(path: Path | str, verb: str = "read") -> Iterator[None]:
    """Put the file's name before the cause of any ValueError."""
    try:
        yield
    except ValueError as fault:
        raise ValueError(f"Cannot {verb} {path}: {fault}") from None


def existing_file(path: str | PathLike) -> Path:
    if not (path := Path(path)).exists():
        raise FileNotFoundError(
            f"Cannot read {path}: there is no such file. Check its name and folder."
        )
    if path.is_dir():
        raise IsADirectoryError(
            f"Cannot read {path}: it is a folder. Name the files in it."
        )
    return path


def listing(values: Iterable[object], most: int = 8) -> str:
    """Quote the first few values, and count the rest."""
    quoted = [repr(value) for value in values]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
