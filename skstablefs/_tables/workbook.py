"""Read the sheets of an Excel workbook as rows of text."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, time
from functools import partial
from typing import Any

Row = tuple[int, list[str]]  # a line's number, and its cells
Rows = Callable[[], Iterator[Row]]


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            "it is an old .xls workbook, or has a password. Save it as a plain .xlsx, "
            "or as CSV."
        )
    return data.startswith(b"PK\x03\x04")


def visible_worksheets(data: bytes) -> dict[str, Rows]:
    """Return a source of rows for each sheet, by its title."""
    try:
        from openpyxl import load_workbook
    except ImportError as error:
        raise ImportError(
            "Excel workbooks need openpyxl. Install skstablefs with the extra 'cli': "
            'pip install ".[cli]" in its folder. Or save the table as CSV.'
        ) from error
    with _reading():
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    return {
        sheet.title: partial(_rows, sheet)
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    }


@contextmanager
def _reading() -> Iterator[None]:
    with warnings.catch_warnings():
        # These concern styles and extensions, which would be lost on saving.
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            yield
        except Exception as error:  # zip, XML and openpyxl each have their own
            raise ValueError(
                f"it is a damaged workbook, or another kind of archive ({error}). "
                "Save it as .xlsx, or as CSV."
            ) from error


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state too small a size
    rows = enumerate(sheet.iter_rows(values_only=True), start=1)
    while True:
        with _reading():
            line, values = next(rows, (0, ()))
        if not line:
            return
        yield line, [_text(value) for value in values]


class Number(str):
    """A cell that was stored as a number, so that its point is surely decimal."""


def _text(value: object) -> str:
    if isinstance(value, float):
        return Number(value)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, bool):
        return str(value).upper()  # as Excel shows it, and writes it to CSV
    return "" if value is None else str(value)
