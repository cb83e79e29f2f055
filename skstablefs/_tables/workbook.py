"""Read the worksheets of an Excel workbook as rows of text.

openpyxl streams no merged cells, formulas or hidden rows, and spends seconds on empty
space. So the XML is read here (ECMA-376, part 1, section 18), and openpyxl knows dates.
"""

import io
import posixpath
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser
from zipfile import ZipFile

from .._utils.extras import import_extra
from .._utils.messages import counted
from .._utils.rules import warn
from .cells import Number, Row, cell_text
from .limits import PastLimit, check_cells, check_line, check_unpacked
from .unpack import DAMAGED_ZIP, ZIP, pieces, unzipping

_EMPTY_CELL = rb"<c\b[^>]*+(?:(?<=/)>|>(?:<v ?/>|<v></v>)?</c>)\s*+"
_EMPTY_ROWS = re.compile(
    rb"(?:<row\b[^>]*+(?:(?<=/)>|>\s*+(?:%s)*+</row>)\s*+){2,}+" % _EMPTY_CELL
)
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2})_")  # "_x000D_" is a carriage return
_MAIN = "officeDocument"
_TRUE = ("1", "true")
_DIGITS = "0123456789"
_BYTES_PER_PIECE = 2**14  # more elements at once keep the garbage collector busy
_SHORTEST_ROUNDED = 16  # letters; Excel writes 0.1 as 0.10000000000000001
_WIDEST = 2**14  # columns of a worksheet
_BYTES_PER_CELL = 32  # of XML, about; empty cells between values count against a limit


def is_workbook(start: bytes) -> bool:
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            "it is an old .xls workbook, or has a password. Save it as a plain .xlsx, "
            "or as CSV."
        )
    return start.startswith(ZIP)


class _Book:
    """What all the worksheets share."""

    def __init__(self, data: bytes) -> None:
        utils = import_extra("openpyxl", "cli", "An Excel workbook").utils
        self._archive = ZipFile(io.BytesIO(data))
        (main,) = (p for kind, p in self._links("").values() if kind == _MAIN)
        self.links = self._links(main)
        parts = list(self.elements(main, "sheet", "workbookPr", "calcPr"))
        self.sheets = [part for part in parts if _tag(part) == "sheet"]
        self.asks_to_recalculate = any(p.get("fullCalcOnLoad") in _TRUE for p in parts)
        is_mac = any(part.get("date1904") in _TRUE for part in parts)
        epoch = utils.datetime.MAC_EPOCH if is_mac else utils.datetime.WINDOWS_EPOCH
        self.as_date = partial(utils.datetime.from_excel, epoch=epoch)
        self.column_number = utils.column_index_from_string
        self.boundaries = utils.range_boundaries
        self.strings = list(map(_text, self._linked("sharedStrings", "si")))
        self.date_styles = self._date_styles()

    def elements(self, path: str, *tags: str) -> Iterator[Element]:
        """Yield each element with one of these tags, as soon as it is whole."""
        parser: Any = XMLPullParser()
        n_bytes = 0
        endings = tuple(f"}}{tag}" for tag in tags)
        for piece in pieces(partial(self._archive.open, path), _BYTES_PER_PIECE):
            parser.feed(piece := _EMPTY_ROWS.sub(_as_two_rows, piece))
            check_line(n_bytes := n_bytes + len(piece))
            for _, element in parser.read_events():
                if element.tag.endswith(endings):
                    n_bytes = 0
                    yield element
        parser.close()

    def _links(self, path: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the path of each part that this one refers to."""
        folder, name = posixpath.split(path)
        listed = posixpath.join(folder, "_rels", f"{name}.rels")
        links = {}
        for link in self.elements(listed, "Relationship"):
            target = posixpath.join("/", folder, link.attrib["Target"])
            kind = posixpath.basename(link.attrib["Type"])
            links[link.attrib["Id"]] = kind, posixpath.normpath(target).lstrip("/")
        return links

    def _linked(self, kind: str, *tags: str) -> Iterator[Element]:
        for own, path in self.links.values():
            if own == kind and path in self._archive.namelist():
                yield from self.elements(path, *tags)

    def _date_styles(self) -> set[str]:
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

        parts = {_tag(p): p for p in self._linked("styles", "numFmts", "cellXfs")}
        formats = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        for each in parts.get("numFmts", ()):
            formats[each.attrib["numFmtId"]] = each.attrib["formatCode"]
        return {
            str(at)
            for at, style in enumerate(parts.get("cellXfs", ()))
            if is_date_format(formats.get(style.get("numFmtId", "")))
        }


@dataclass
class _Content:
    """What one pass over a worksheet finds."""

    rows: list[Row] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    formulas: dict[str | None, str] = field(default_factory=dict)  # a place, by value


@dataclass
class Worksheet:
    title: str
    is_visible: bool
    _book: _Book
    _path: str

    def rows(self) -> Iterator[Row]:
        return iter(self._content.rows)

    def check(self) -> None:
        """Refuse formulas that were never computed, and warn of what is hidden."""
        content = self._content
        place = content.formulas.get(None)
        # XlsxWriter stores 0 for each formula, and asks for a recalculation.
        if self._book.asks_to_recalculate and content.formulas.keys() == {"0"}:
            place = content.formulas["0"]
        if place:
            raise ValueError(
                f"the cell {place} of the worksheet {self.title!r} is a formula with "
                "no stored value. Open the workbook in a spreadsheet program, let it "
                "recalculate, and save it."
            )
        width = max((len(cells) for _, cells in content.rows), default=0)
        columns = [
            at + 1
            for at in sorted({at for each in content.hidden_columns for at in each})
            if at < width and any(any(row[at : at + 1]) for _, row in content.rows)
        ]
        for noun, hidden in [("row", content.hidden_rows), ("column", columns)]:
            if hidden:
                warn(
                    f"The worksheet {self.title!r} has "
                    f"{counted(len(hidden), f'hidden {noun}')}, from {noun} "
                    f"{hidden[0]}. Hidden {noun}s are read like the others. Delete "
                    "those that do not belong."
                )

    @cached_property
    def _content(self) -> _Content:
        content, merged, line, n_cells = _Content(), [], 0, 0
        with _reading():
            for part in self._book.elements(self._path, "row", "col", "mergeCell"):
                is_hidden = part.get("hidden") in _TRUE
                if (tag := _tag(part)) == "mergeCell":
                    merged.append(self._book.boundaries(part.attrib["ref"]))
                elif tag == "col" and is_hidden:
                    first, last = int(part.attrib["min"]), int(part.attrib["max"])
                    content.hidden_columns.append(range(first - 1, min(last, _WIDEST)))
                elif tag == "row":
                    line = int(part.get("r", line + int(part.get("count", 1))))
                    if cells := self._cells(part, content):
                        check_cells(cells, line)
                        n_cells += len(cells)
                        check_unpacked(n_cells * _BYTES_PER_CELL)
                        content.rows.append((line, cells))
                        content.hidden_rows += [line] if is_hidden else []
                    part.clear()
        _spread_merged(content.rows, merged)
        return content

    def _cells(self, row: Element, content: _Content) -> list[str]:
        """Return a row's cells, as far as the last one that holds anything."""
        book, cells, column = self._book, list[str](), 0
        value_tag, formula_tag = (row.tag.removesuffix("row") + tag for tag in "vf")
        for cell in row:
            place, kind = cell.get("r"), cell.get("t", "n")
            column = book.column_number(place.rstrip(_DIGITS)) if place else column + 1
            text = cell.findtext(value_tag)
            if cell.find(formula_tag) is not None:
                stored = text if text or kind == "str" else None
                content.formulas.setdefault(stored, place or "?")
            if kind == "inlineStr":
                text = "".join(map(_text, cell.iterfind("{*}is")))
            elif text and kind == "n":
                text = self._number(text, cell.get("s", "0"))
            elif text and kind == "s":
                text = book.strings[int(text)]
            elif text:
                text = cell_text(text in _TRUE) if kind == "b" else _unescaped(text)
            if text and column == len(cells) + 1:  # the same, but faster
                cells.append(text)
            elif text:
                cells += [""] * (column - len(cells))
                cells[column - 1] = text
        return cells

    def _number(self, text: str, style: str) -> str:
        if style in self._book.date_styles:
            with suppress(OverflowError, ValueError):
                return cell_text(self._book.as_date(float(text)))
        if text.lstrip("-").isdecimal():
            return text
        is_plain = len(text) < _SHORTEST_ROUNDED and text[-1] != "0" and "E" not in text
        return Number(text if is_plain else float(text))


def worksheets(data: bytes) -> list[Worksheet]:
    with _reading():
        book, found = _Book(data), []
        for sheet in book.sheets:
            key = next(key for name, key in sheet.items() if name.endswith("}id"))
            kind, path = book.links.get(key, ("", ""))
            if kind == "worksheet":  # and no chart
                is_visible = sheet.get("state", "visible") == "visible"
                found.append(Worksheet(sheet.attrib["name"], is_visible, book, path))
    return found


def _spread_merged(rows: list[Row], merged: list[tuple[int, int, int, int]]) -> None:
    """Repeat the text of each merged range in its cells, as far as the table goes."""
    lines = [line for line, _ in rows]
    width = max((len(cells) for _, cells in rows), default=0)
    # A title that is merged across the table stays one cell.
    titles = {line for line, cells in rows if merged and sum(map(bool, cells)) == 1}
    for left, top, right, bottom in merged:
        own = rows[bisect_left(lines, top) : bisect_right(lines, bottom)]
        if not own or own[0][0] != top or (top in titles and right > left):
            continue
        texts, stop = own[0][1][left - 1 : left], min(right, width)
        for _, cells in own if texts else ():
            cells += [""] * (stop - len(cells))
            cells[left - 1 : stop] = texts * (stop - left + 1)


def _as_two_rows(empty: re.Match[bytes]) -> bytes:
    """Spare the parser a run of empty rows. The last may state its line, and stays."""
    others, start, last = empty[0].rpartition(b"<row")
    return b'<row count="%d"/>' % others.count(start) + start + last


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _text(string: Element) -> str:
    """Join the runs of a string, without the phonetic ones of Japanese."""
    runs = [*string.iterfind("{*}t"), *string.iterfind("{*}r/{*}t")]
    text = "".join(run.text or "" for run in runs)
    string.clear()
    return _unescaped(text)


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text)


@contextmanager
def _reading() -> Iterator[None]:
    with unzipping():
        try:
            yield
        except PastLimit:
            raise
        except (LookupError, ParseError, StopIteration, TypeError, ValueError) as error:
            raise ValueError(DAMAGED_ZIP.format(error)) from error
