"""A table as the user gave it: a file or a data frame, and hints for reading it."""

import codecs
from contextlib import suppress
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Self

from .._utils.files import existing_file
from .._utils.messages import term
from .._utils.rules import is_word, require
from .frames import is_anndata, is_frame


@dataclass(frozen=True)
class Hints:
    """What the user has said of how the tables were saved."""

    encoding: str | None = None
    decimal: str | None = None
    worksheet: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require(
            self.encoding is None or _is_encoding(self.encoding),
            "encoding",
            self.encoding,
            "the name of an encoding",
            "Pass cp1252 or shift_jis, for example.",
        )
        require(
            self.decimal is None or is_word(self.decimal, ".", ","),
            "decimal",
            self.decimal,
            "'.' or ','",
            "Pass the mark between a number's whole part and its fraction.",
        )

    @property
    def codec(self) -> str | None:
        """The encoding, as Python spells it."""
        return self.encoding and codecs.lookup(self.encoding).name


@dataclass(frozen=True, eq=False)
class Source:
    path: Path  # for a frame, the words that stand for it in messages
    hints: Hints = field(default_factory=Hints)
    frame: Any = None
    anndata: Any = None

    @classmethod
    def of(cls, given: Any, parameter: str, hints: Hints | None = None) -> Self:
        """Take what the user passed as ``parameter``."""
        hints = hints or Hints()
        if is_frame(given):
            return cls(Path(f"the frame passed as {term(parameter)}"), hints, given)
        if is_anndata(given) and parameter == "data":
            return cls(Path("the AnnData"), hints, anndata=given)
        if not isinstance(given, str | PathLike):
            raise ValueError(
                f"{term(parameter)} must be a path, or a pandas or polars data frame, "
                f"got {type(given).__name__}. Put the values into a frame whose "
                "columns have names."
            )
        return cls(existing_file(given), hints)

    @property
    def is_anndata(self) -> bool:
        return self.anndata is not None or self.path.suffix.lower() == ".h5ad"

    def is_same_file(self, other: "Source") -> bool:
        are_files = self.frame is None and other.frame is None
        return are_files and self.path.samefile(other.path)


def _is_encoding(name: object) -> bool:
    with suppress(LookupError, TypeError):
        "".encode(name)  # type: ignore[arg-type]  # a look-up would accept zlib too
        return True
    return False
