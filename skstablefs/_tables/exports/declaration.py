"""What a declaration can say of a tool's export."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from ..cells import Row, Rows, fold, tidy

_ROWS_TO_HEADER = 12  # no tool that is known by its columns has a longer preamble
_COLUMNS_READ = 300  # tools start with their own columns, and add the samples' later


@dataclass
class Wide:
    """A table with a column for each sample, taken apart."""

    header: Row
    body: Rows  # a row for each feature
    # The samples' columns. A tool may write several kinds of value, the best first.
    families: list[list[int]]
    # A cell for each column. The first names the samples, if it is titled "sample".
    facts: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    summaries: list[int] = field(default_factory=list)  # columns such as a class's mean


@dataclass(frozen=True)
class Long:
    """The columns of a table that has a row for each sample and feature.

    Each is a pattern for a folded title, in which the earlier of two choices wins.
    """

    sample: tuple[str, ...]  # together, they name a sample
    feature: tuple[str, ...]  # together, they name a feature
    value: str
    also: tuple[str, ...] = ()  # they tell apart the features of one name
    controls: dict[str, str] = field(default_factory=dict)  # patterns for their cells


@dataclass(frozen=True)
class Export:
    """The general rules find whatever a declaration leaves unsaid."""

    name: str
    # It is known by a row with all these titles, or by the cells that start a row.
    titles: tuple[str, ...] = ()
    mark: tuple[str, ...] = ()
    table: Callable[[Rows], Rows] | None = None  # drops the rows around the table
    wide: Callable[[Rows], Wide] | None = None
    long: Long | None = None
    named_by: str | None = None  # a pattern for the title of the features' names
    values: str | None = None
    is_plexed: bool = False  # several samples share each run
    refusal: str | None = None

    def is_in(self, top: list[Row]) -> bool:
        if self.mark:
            starts = (map(fold, padded(cells, len(self.mark))) for _, cells in top)
            return any(all(map(re.fullmatch, self.mark, own)) for own in starts)
        return any(
            self.is_header(list(map(fold, cells[:_COLUMNS_READ])))
            for _, cells in top[:_ROWS_TO_HEADER]
        )

    def is_header(self, names: Iterable[str]) -> bool:
        names = list(names)
        return all(find_title(title, names) is not None for title in self.titles)


def find_title(pattern: str, names: list[str]) -> int | None:
    """Return the column that fits the first of a pattern's choices that any fits."""
    for choice in re.split(r"(?<!\\)\|", pattern):
        fits = re.compile(choice).fullmatch
        if found := [at for at, name in enumerate(names) if fits(name)]:
            return found[0]
    return None


def rows_after(rows: Rows, line: int, keeps: Callable[[list[str]], object]) -> Rows:
    return lambda: (row for row in rows() if row[0] > line and keeps(row[1]))


def add_pairs(facts: dict[str, list[str]], cells: list[str], sign: str = ":") -> None:
    """Add the facts in cells such as "sex: F | dose: 5", which has two."""
    for at, cell in enumerate(cells):
        for title, _, value in (p.partition(sign) for p in re.split("[|;]", cell)):
            if tidy(value):
                facts.setdefault(tidy(title), [""] * len(cells))[at] = value


def padded(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))
