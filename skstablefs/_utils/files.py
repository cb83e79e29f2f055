"""How the readers find a file, and name it in an error."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from glob import glob
from os import PathLike
from pathlib import Path

from .messages import shorten

_LONGEST_CAUSE = 2000  # letters; it may quote a cell of any length


@contextmanager
def naming(path: Path | str, verb: str = "read") -> Iterator[None]:
    """Put the file's name before the cause of any ValueError."""
    try:
        yield
    except ValueError as fault:
        cause = shorten(str(fault), _LONGEST_CAUSE)
        raise ValueError(f"Cannot {verb} {path}: {cause}") from None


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


def expanded(paths: Iterable[str | PathLike]) -> list[Path]:
    """Replace each pattern by its files, as the shells of Windows do not."""
    found = []
    for path in map(Path, paths):
        if not any(sign in str(path) for sign in "*?") or os.path.exists(path):
            found.append(path)
        # Brackets are common in the names of folders, and no pattern on Windows.
        elif matches := glob(str(path).replace("[", "[[]")):
            found += map(Path, sorted(matches))
        else:
            raise FileNotFoundError(
                f"No file matches {path}. Check the pattern and the folder."
            )
    return found
