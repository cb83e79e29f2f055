"""markers.xlsx: a worksheet for each table, in which text stays text."""

import io
import re
from collections.abc import Iterator, Mapping
from math import isfinite
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from .._analysis.run import Results
from .._utils.messages import shorten, term
from .._utils.references import cited_in
from . import lists, methods, wording
from .markers_csv import comparison_columns, marker_columns

# The limits of Excel.
_MOST_ROWS = 1_048_575  # below the header
_LONGEST_CELL = 32_767
_LONGEST_TITLE = 31
_NOT_IN_TITLES = re.compile(r"[\\/?*\[\]:'\ud800-\udfff\ufffe\uffff]")
_NOT_IN_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Excel would read _x0041_ as "A", unless its first sign is itself written that way.
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_NARROWEST = 12  # letters in a column, which show any number
_WIDEST = 40


def as_workbook(results: Results) -> bytes:
    tables = list(_tables(results))
    if (n_rows := max(len(x) for _, own in tables for x in own.values())) > _MOST_ROWS:
        raise ValueError(
            f"A worksheet holds {_MOST_ROWS:,} rows, but a table has {n_rows:,}. "
            f"Leave xlsx out of {term('export')}."
        )
    book, file = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "skstablefs"
    for title, columns in tables:
        _fill(book.create_sheet(title), columns)
    book.save(file)
    return file.getvalue()


def _tables(results: Results) -> Iterator[tuple[str, Mapping[str, Any]]]:
    analysis, data = results.analysis, results.analysis.data
    yield "markers", marker_columns(analysis, results.validation)
    for number, pair in enumerate(results.comparisons, 1):
        # The number keeps the titles apart, however they are cut.
        title = _NOT_IN_TITLES.sub(" ", f"{number} {wording.subject(pair)}")
        yield shorten(title, _LONGEST_TITLE), comparison_columns([pair])
    yield "samples", lists.sample_table(results, np.arange(len(data.cohort.units[1])))
    if left_out := lists.left_out(data):
        names, reasons = zip(*left_out, strict=True)
        yield "left out", {"feature": names, "left out as": reasons}
    paragraph = methods.paragraph(results)
    rows = [
        ("Methods", paragraph),
        *(("Reference", text) for text in cited_in(paragraph)),
        *(("Warning", text) for text in results.warnings),
        *methods.settings(results).items(),
    ]
    yield "methods", dict(zip(("item", "text"), zip(*rows, strict=True), strict=True))


def _fill(sheet: Any, columns: Mapping[str, Any]) -> None:
    cells = [np.asarray(values, object).tolist() for values in columns.values()]
    for at, (title, own) in enumerate(zip(columns, cells, strict=True), 1):
        longest = max(len(x) for x in (title, *own) if isinstance(x, str))
        width = min(max(longest + 4, _NARROWEST), _WIDEST)
        sheet.column_dimensions[get_column_letter(at)].width = width
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(cells))}{len(cells[0]) + 1}"
    header = [_cell(sheet, title) for title in columns]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in zip(*cells, strict=True):
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: object) -> Any:
    """Text is typed as text, so that SEPT2 is no date and =A1 no formula."""
    if isinstance(value, float) and not isfinite(value):
        return None if value != value else str(value)
    if not isinstance(value, str):
        return value
    text = _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_IN_XML.sub(" ", value))
    cell = WriteOnlyCell(sheet, text[:_LONGEST_CELL])
    cell.data_type, cell.number_format = "s", "@"
    return cell
