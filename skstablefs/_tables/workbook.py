"""Read the worksheets of an Excel workbook as rows of text."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, time
from functools import cached_property
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from .unpack import DAMAGED_ZIP, ZIP

Row = tuple[int, list[str]]  # a line's number, and its cells
Rows = Callable[[], Iterator[Row]]

_MERGED = re.compile(rb"<(?:\w+:)?mergeCell [^>]*ref=[\"'](\w+:\w+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_RECALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")


class Number(str):
    """A cell that was stored as a number, so that its point is surely decimal."""

    __slots__ = ()


def is_workbook(start: bytes) -> bool:
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            "it is an old .xls workbook, or has a password. Save it as a plain .xlsx, "
            "or as CSV."
        )
    return start.startswith(ZIP)


@dataclass
class Worksheet:
    """When it streams, openpyxl hides merged cells and formulas. The XML has them."""

    title: str
    is_visible: bool
    _cells: Any
    _archive: ZipFile

    def rows(self) -> Iterator[Row]:
        self._cells.reset_dimensions()  # some writers state too small a size
        rows = enumerate(self._cells.iter_rows(values_only=True), start=1)
        merged: list[tuple[range, int, str]] = []  # columns, last line and text
        while True:
            with _reading():
                line, values = next(rows, (0, ()))
                starting = self._merged.get(line, [])
            if not line:
                return
            cells = [cell_text(value) for value in values]
            # A title that is merged across the table stays one cell.
            is_title = sum(map(bool, cells)) == 1
            merged = [each for each in merged if each[1] >= line] + [
                (columns, last, cells[columns[0]])
                for columns, last in starting
                if columns[0] < len(cells) and not (is_title and len(columns) > 1)
            ]
            for columns, _, text in merged:
                cells += [""] * (columns.stop - len(cells))
                cells[columns.start : columns.stop] = [text] * len(columns)
            yield line, cells

    def check_formulas(self) -> None:
        with _reading():
            place = self._first_uncomputed()
        if place:
            raise ValueError(
                f"the cell {place} of the worksheet {self.title!r} is a formula with "
                "no stored value. Open the workbook in a spreadsheet program, let it "
                "recalculate, and save it."
            )

    def _first_uncomputed(self) -> str | None:
        if not _FORMULA.search(xml := self._xml()):
            return None
        stored: dict[str, str] = {}
        for _, cell in ElementTree.iterparse(io.BytesIO(xml)):
            if cell.tag.endswith("}row"):
                cell.clear()
            elif cell.tag.endswith("}c") and cell.find("{*}f") is not None:
                value = cell.findtext("{*}v")
                if value is None or (not value and cell.get("t") != "str"):
                    return cell.get("r", "?")
                stored.setdefault(value, cell.get("r", "?"))
        # XlsxWriter stores 0 for each formula, and asks for a recalculation.
        is_stale = _RECALCULATED.search(self._archive.read("xl/workbook.xml"))
        return stored["0"] if is_stale and stored.keys() == {"0"} else None

    @cached_property
    def _merged(self) -> dict[int, list[tuple[range, int]]]:
        """The columns and the last line of each range, by its first line."""
        from openpyxl.utils import range_boundaries

        ranges: dict[int, list[tuple[range, int]]] = {}
        for place in _MERGED.findall(self._xml()):
            left, top, right, bottom = range_boundaries(place.decode())
            ranges.setdefault(top, []).append((range(left - 1, right), bottom))
        return ranges

    def _xml(self) -> bytes:
        def entries(name: str) -> Iterator[dict[str, str]]:
            for each in ElementTree.fromstring(self._archive.read(name)).iter():
                yield {key.rpartition("}")[2]: v for key, v in each.attrib.items()}

        listed = (e for e in entries("xl/workbook.xml") if "sheetId" in e)
        key = next(e["id"] for e in listed if e["name"] == self.title)
        links = entries("xl/_rels/workbook.xml.rels")
        target = next(e["Target"] for e in links if e.get("Id") == key)
        return self._archive.read(target[1:] if target[0] == "/" else f"xl/{target}")


def worksheets(data: bytes) -> list[Worksheet]:
    try:
        from openpyxl import load_workbook
    except ImportError as error:
        raise ImportError(
            "Excel workbooks need openpyxl. Install skstablefs with the extra 'cli': "
            'pip install ".[cli]" in its folder. Or save the table as CSV.'
        ) from error
    with _reading():
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        archive = ZipFile(io.BytesIO(data))
    return [
        Worksheet(each.title, each.sheet_state == "visible", each, archive)
        for each in book.worksheets
    ]


@contextmanager
def _reading() -> Iterator[None]:
    with warnings.catch_warnings():
        # These concern styles and extensions, which would be lost on saving.
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            yield
        except Exception as error:  # zip, XML and openpyxl each have their own
            raise ValueError(DAMAGED_ZIP.format(error)) from error


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return Number(value)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, bool):
        return str(value).upper()  # as Excel shows it, and writes it to CSV
    return "" if value is None else str(value)
