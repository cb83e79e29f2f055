"""A table's header and columns, and the ways to read a column."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Self

import numpy as np

from .._utils.files import naming
from .._utils.messages import listing, near_miss, note
from .._utils.rules import warn
from .cells import Row, as_values, fold, tidy
from .layout import IsHeader, Layout, choose_layout
from .numbers import DecimalMark, parse_numbers, shown_marks
from .raw import open_raw_tables
from .source import Source

_CELLS_PER_CHUNK = 2**17


def find_table(source: Source, is_header: IsHeader, wanted: str) -> "Table":
    """Read the table under the widest row whose folded names satisfy ``is_header``.

    ``wanted`` says what such a row names, for the message if there is none.
    """
    path = source.path
    with naming(path, "use"):
        layout = choose_layout(open_raw_tables(source), is_header, wanted)
        layout.raw.check()
        if layout.has_row_names:
            note(f"{path.name} starts each row with a name, as R writes tables.")
        return Table.of(layout)


@dataclass
class Table:
    """Errors give the cause, and leave the file's name to the caller."""

    path: Path
    header: list[str]
    # Each is one string with a cell on each line, which is far smaller than a list.
    columns: list[str]
    lines: np.ndarray  # each row's number in the file
    preamble: list[str]  # the lines above the header
    mark: DecimalMark

    @classmethod
    def of(cls, layout: Layout, kept: Sequence[int] | None = None) -> Self:
        """Read all of a layout's columns, or those at the positions ``kept``."""
        kept = range(len(layout.header)) if kept is None else kept
        lines, columns = pack(layout.body(), kept)
        header, raw = [layout.header[at] for at in kept], layout.raw
        preamble = [" ".join(cells) for _, cells in raw.top[: layout.start]]
        return cls(raw.path, header, columns, lines, preamble, raw.mark)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def names(self) -> list[str]:
        return [fold(name) for name in self.header]

    def find(self, *names: str) -> int | None:
        """Return the column with the first of these names that occurs."""
        for name in map(fold, names):
            if (count := self.names.count(name)) > 1:
                raise ValueError(f"{count} columns are named {name!r}. Rename one.")
            if count:
                return self.names.index(name)
        return None

    def cells(self, column: int) -> list[str]:
        return self.columns[column].split("\n")

    def values(self, column: int, keeps_words: bool = False) -> np.ndarray:
        """Return a column as text, with None where a value is missing."""
        return as_values(self.cells(column), keeps_words)

    def numbers(self, column: int) -> np.ndarray:
        """Return a column's numbers. Any other cell is not finite."""
        return parse_numbers(
            self.columns[column],
            lambda: self._marks,
            self.mark,
            lambda row: self.describe(column, row),
        )

    def describe(self, column: int, row: int) -> str:
        cell = self.cells(column)[row]
        return describe_cell(cell, self.lines[row], self.header[column])

    @cached_property
    def _marks(self) -> set[str]:
        return shown_marks(self.columns)


def pack(rows: Iterator[Row], kept: Sequence[int]) -> tuple[np.ndarray, list[str]]:
    """Return the rows' lines, and each column in ``kept`` as one string."""
    lines, parts = array("q"), [list[str]() for _ in kept]
    narrow = ((line, [cells[at] for at in kept]) for line, cells in rows)
    while chunk := list(islice(narrow, max(_CELLS_PER_CHUNK // (len(kept) + 1), 16))):
        lines.extend(line for line, _ in chunk)
        columns = zip(*(cells for _, cells in chunk), strict=True)
        for part, column in zip(parts, columns, strict=True):
            part.append("\n".join(column))
    return np.array(lines), ["\n".join(part) for part in parts]


def describe_cell(cell: str, line: int, column: str) -> str:
    what = repr(tidy(cell)) if tidy(cell) else "no value"
    return f"line {line} has {what} in the column {column!r}"


def unknown_column(name: str, known: Iterable[str], noun: str = "column") -> ValueError:
    names = list(filter(None, dict.fromkeys(known)))
    choices = f"Choose among {listing(names, 12)}.{near_miss(name, names)}"
    return ValueError(f"no {noun} is named {name!r}. {choices}")


def repeated_names(tables: Iterable[Table]) -> set[str]:
    """Return the names that a table has several columns of, and warn of them."""
    twice = {n for t in tables for n in t.names if n and t.names.count(n) > 1}
    if twice:
        warn(f"Left out, as several columns have that name: {listing(sorted(twice))}.")
    return twice
