"""The files or frames of a study."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeAlias

from .._tables.frames import is_anndata, is_frame
from .._tables.source import Hints, Source
from .._utils.errors import UsageError
from .._utils.files import expanded
from .._utils.messages import in_flags, term

Table: TypeAlias = Any  # a path, a pandas or polars frame, or an AnnData
Names: TypeAlias = str | Iterable[str]


@dataclass(frozen=True)
class Inputs:
    """Each is a path or a frame, and nothing has been opened yet."""

    data: list[Table]  # imzML files, or one table
    labels: list[Table]
    sheet: Table | None

    @classmethod
    def of(cls, data: Any, labels: Any, sheet: Any) -> Self:
        inputs = cls(_listed(data), _listed(labels), sheet)
        inputs._check()
        return inputs

    @property
    def is_imaging(self) -> bool:
        return any(map(_is_imzml, self.data))

    @property
    def names(self) -> dict[str, list[str]]:
        """What each argument was, for the report."""
        given = {"Files": self.data, "Labels": self.labels, "Sheet": [self.sheet]}
        return {
            title: [_name(each) for each in own if each is not None]
            for title, own in given.items()
        }

    def sheet_source(self, hints: Hints) -> Source | None:
        return None if self.sheet is None else Source.of(self.sheet, "sheet", hints)

    def _check(self) -> None:
        if not self.data:
            raise UsageError("Name imzML files or one peak table.")
        if not self.is_imaging:
            if len(self.data) > 1:
                raise UsageError(
                    "There can be only one peak table. Join them, with a column for "
                    f"{term('batch')}."
                )
        elif tables := [each for each in self.data if not _is_imzml(each)]:
            raise UsageError(
                f"{_name(tables[0])} is no imzML file. Pass each table of pixels as "
                f"{term('labels')}."
                + in_flags(" Put a pattern in quotes, as in --labels '*.geojson'.")
            )
        elif not self.labels and self.sheet is None:
            raise UsageError(
                f"imzML files need {term('labels')}, a table of pixels with columns x "
                f"and y, or {term('sheet')}, with a row for each file."
            )


def _listed(given: Any) -> list[Any]:
    """Return one path, a frame or several of them as a list, with patterns expanded."""
    if given is None:
        return []
    is_several = isinstance(given, Iterable) and not hasattr(given, "shape")
    found: list[Table] = []
    for each in given if is_several and not isinstance(given, str) else [given]:
        found += expanded([each]) if isinstance(each, str | PathLike) else [each]
    return found


def _is_imzml(given: Any) -> bool:
    return isinstance(given, Path) and given.suffix.lower() in (".imzml", ".ibd")


def _name(given: Any) -> str:
    if is_anndata(given):
        return "an AnnData"
    return "a data frame" if is_frame(given) else str(given)
