"""How the readers find a file, and name it in an error."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path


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
