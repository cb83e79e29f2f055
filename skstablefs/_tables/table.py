"""A table's header and columns, and the ways to read a column."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from .._utils.messages import listing
from .cells import as_values, fold, tidy
from .numbers import parse_numbers, shown_marks


@dataclass
class Table:
    """Errors give the cause, and leave the file's name to the caller."""

    path: Path
    header: list[str]
    # Each is one string with a cell on each line, which is far smaller than a list.
    columns: list[str]
    lines: np.ndarray  # each row's number in the file
    preamble: list[str]  # the lines above the header
    usual_mark: str  # the decimal mark that goes with the separator
    short_lines: list[int]  # of text that ends before the last column
    # Folded names of columns that hold labels, whose 1.2 shows no decimal mark.
    labels: set[str] = field(default_factory=set)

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

    def cells(self, column: int, rows: np.ndarray | None = None) -> list[str]:
        cells = self.columns[column].split("\n")
        return cells if rows is None else [cells[row] for row in rows.tolist()]

    def values(self, column: int) -> np.ndarray:
        """Return a column as text, with None where a value is missing."""
        return as_values(self.cells(column))

    def numbers(
        self, column: int, rows: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the numbers in ascending ``rows``, and which hold other text."""
        return parse_numbers(
            self.cells(column, rows),
            lambda: self._marks,
            self.usual_mark,
            lambda at: self.describe(column, at if rows is None else rows[at]),
        )

    def describe(self, column: int, row: int) -> str:
        cell = tidy(self.cells(column)[row])
        what = repr(cell) if cell else "no value"
        return (
            f"line {self.lines[row]} has {what} in the column {self.header[column]!r}"
        )

    @cached_property
    def _marks(self) -> set[str]:
        columns = zip(self.names, self.columns, strict=True)
        return shown_marks(text for name, text in columns if name not in self.labels)


def unknown_column(name: str, known: Iterable[str]) -> ValueError:
    choices = listing(filter(None, dict.fromkeys(known)), 12)
    return ValueError(f"no column is named {name!r}. Choose among {choices}.")
