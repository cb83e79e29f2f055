"""A file's cells under one separator, or on one worksheet, before any has a meaning."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

from .._utils.messages import for_analyses, listing, term
from .cells import Row, Rows, fold
from .encoding import as_utf8
from .exports import Export, recognise
from .frames import frame_rows
from .headings import with_spread_headings
from .limits import Unreadable
from .lines import split_lines
from .numbers import DecimalMark
from .source import Source
from .unpack import first_bytes, pieces, unpacked
from .workbook import Worksheet, is_workbook, worksheets

_SEPARATORS = "\t;,|"  # in the order in which they win a tie
_MOST_TOP_ROWS, _FEWEST_TOP_ROWS, _MOST_TOP_LETTERS = 200, 12, 2**21
_GEOJSON = re.compile(rb'\s*[\[{].*"(geometry|Polygon|FeatureCollection)"', re.DOTALL)


@dataclass(eq=False)
class RawTable:
    """The rows are read anew for each pass, so a large table is never held as text."""

    source: Source
    cells: Rows
    separator: str | None = None
    worksheet: Worksheet | None = None
    is_tidy: bool = False  # its first row is the header, and nothing else is one
    may_have_blocks: bool = False  # a header that repeats may then start another table
    fault: Unreadable | None = None  # that ended the top rows early

    @property
    def path(self) -> Path:
        return self.source.path

    @property
    def title(self) -> str:
        return self.worksheet.title if self.worksheet else ""

    @property
    def name(self) -> str:
        if self.worksheet:
            return f"the worksheet {self.title!r} of {self.path.name}"
        return self.path.name

    @property
    def mark(self) -> DecimalMark:
        usual = "," if self.separator == ";" else "."
        return DecimalMark(usual, self.source.hints.decimal)

    @property
    def stores_numbers(self) -> bool:
        """Workbooks and frames do, where text has only their digits."""
        return self.separator is None

    @property
    def is_asked_for(self) -> bool:
        asked = map(fold, self.source.hints.worksheet)
        return self.worksheet is not None and fold(self.title) in asked

    def filled_rows(self) -> Iterator[Row]:
        return (row for row in self.cells() if any(map(str.strip, row[1])))

    def rows(self) -> Iterator[Row]:
        """Yield the rows that hold anything, with full names under any headings."""
        filled = self.filled_rows()
        return filled if self.is_tidy else with_spread_headings(filled)

    @cached_property
    def export(self) -> Export | None:
        return None if self.separator == " " else recognise(self.top)

    @cached_property
    def top(self) -> list[Row]:
        """The first rows, among which the header lies."""
        top, n_letters, n_begun = [], 0, 0
        try:
            for row in islice(self.rows(), _MOST_TOP_ROWS):
                top.append(row)
                n_letters += len(row[1]) + sum(map(len, row[1]))
                # Rows that describe the features start further right.
                n_begun = n_begun + 1 if row[1][0] else 0
                if n_letters > _MOST_TOP_LETTERS and n_begun >= _FEWEST_TOP_ROWS:
                    break
        except Unreadable as fault:  # the separator may be wrong
            self.fault = fault
        return top

    @cached_property
    def width(self) -> int:
        return max((len(cells) for _, cells in self.top), default=0)

    def check(self) -> None:
        """Tell of what only matters once this raw table is chosen."""
        if self.worksheet:
            self.worksheet.check()


def open_raw_tables(source: Source) -> list[RawTable]:
    """Return one for each worksheet, or for each separator, the likeliest first."""
    if source.frame is not None:
        return [RawTable(source, partial(frame_rows, source.frame))]
    opener = unpacked(source.path)
    if is_workbook(first_bytes(opener, 4)):
        book = worksheets(b"".join(pieces(opener)))
        pages = (RawTable(source, each.rows, worksheet=each) for each in book)
        return [
            raw
            for raw, each in zip(pages, book, strict=True)
            if each.is_visible or raw.is_asked_for
        ]
    opener = as_utf8(opener, source.path.name, source.hints.codec)
    start = first_bytes(opener, _MOST_TOP_LETTERS)
    if _GEOJSON.match(start[:4096]):
        raise ValueError(
            "it holds polygons (GeoJSON), and no table. To label imzML files with "
            f"them, end its name in .geojson, and pass it as {term('labels')}."
        )
    # Spaces come last, as they also part the words of a title or a name.
    *raws, spaced = (
        RawTable(source, partial(split_lines, opener, each), each)
        for each in [*(s for s in _SEPARATORS if s.encode() in start), " "]
    )
    raws = [*sorted(raws, key=_n_even_rows, reverse=True), spaced]
    if len(raws[0].top) < 2 and raws[0].fault:
        raise raws[0].fault
    return raws


def asked_for(raws: list[RawTable]) -> list[RawTable]:
    """Return the worksheets that the user named, or else all the raw tables."""
    return [raw for raw in raws if raw.is_asked_for] or raws


def several_fit(raws: list[RawTable], how: str) -> ValueError:
    remedy = for_analyses(f", or name one as {term('worksheet')}")
    titles = listing(raw.title for raw in raws)
    return ValueError(f"the worksheets {titles} all {how}. Hide all but one{remedy}.")


def _n_even_rows(raw: RawTable) -> int:
    """Count the rows of the commonest width. A tab is a separator in any row."""
    widths = Counter(len(cells) for _, cells in raw.top if len(cells) > 1)
    if raw.separator == "\t":
        return widths.total()
    return max(widths.values(), default=0)
