"""Add the columns of a sheet, such as a list of patients, to the rows of a table."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._utils.files import naming
from .._utils.messages import listing
from .._utils.rules import warn
from .cells import fold, is_given, spelling
from .source import Source
from .table import Table, find_table

SLIDE = "slide"


def slide_key(name: str) -> str:
    """Return what a file's name and its mention in a table share."""
    base = fold(name).replace("\\", "/").rpartition("/")[2]
    return spelling(base.removesuffix(".imzml").removesuffix(".ibd"))


@dataclass
class Sheet:
    """A table with one row for each value of its keys."""

    table: Table
    keys: list[str]  # folded

    @classmethod
    def read(cls, source: Source, names: Collection[str], by_slide: bool) -> Self:
        """Find the key among the other table's folded ``names``.

        With ``by_slide``, the slide is part of it, as each may have its core A1.
        """
        wanted = f"a column of the other table ({listing(names)})"
        table = find_table(source, lambda found: found.intersection(names), wanted)
        shared = [name for name in names if name in table.names]
        others = [name for name in shared if name != SLIDE]
        with naming(table.path, "use"):
            if len(others) > 1:
                raise ValueError(
                    f"both tables have the columns {listing(others)}, so the one to "
                    "join on is unclear. Remove or rename all but one in the sheet."
                )
            sheet = cls(table, shared if by_slide or not others else others)
            sheet._index()
        return sheet

    @property
    def added(self) -> list[str]:
        """The names of the columns that it adds."""
        return [n for n in self.table.header if n and fold(n) not in self.keys]

    def join(
        self, column_of: Callable[[str], np.ndarray], names: list[str]
    ) -> dict[str, np.ndarray]:
        """Return the columns ``names`` for the other table's rows, or None in them."""
        row_of = self._index()
        given = list(zip(*map(column_of, self.keys), strict=True))
        found = {key: row_of.get(self._key(key), -1) for key in dict.fromkeys(given)}
        lost = [" ".join(k) for k, row in found.items() if row < 0 and None not in k]
        cause = f"no row for the {' and '.join(self.keys)} {listing(lost, 5)}"
        with naming(self.table.path, "use"):
            if max(found.values()) < 0:
                raise ValueError(f"it has {cause}. Spell them as in the other table.")
            rows = np.array([found[key] for key in given])
            columns = {name: self._column(name) for name in names}
        if lost:
            warn(f"{self.table.path.name} has {cause}. Add them, if they belong.")
        return {
            name: np.append(values, [None])[rows] for name, values in columns.items()
        }

    def _column(self, name: str) -> np.ndarray:
        self.table.find(name)  # refuses a name that occurs twice
        return self.table.values(self.table.names.index(fold(name)))

    def _key(self, values: tuple[str | None, ...]) -> tuple[str | None, ...]:
        return tuple(
            value and (slide_key if name == SLIDE else spelling)(value)
            for name, value in zip(self.keys, values, strict=True)
        )

    def _index(self) -> dict[tuple[str | None, ...], int]:
        columns = [self._column(name) for name in self.keys]
        row_of: dict[tuple[str | None, ...], int] = {}
        for row in np.flatnonzero(np.all([is_given(c) for c in columns], axis=0)):
            values = tuple(column[row] for column in columns)
            if (first := row_of.setdefault(self._key(values), int(row))) != row:
                raise ValueError(
                    f"lines {self.table.lines[first]} and {self.table.lines[row]} are "
                    f"both for the {' and '.join(self.keys)} {listing(values)}. Keep "
                    "one row for each."
                )
        return row_of
