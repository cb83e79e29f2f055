"""Read a column of numbers, with either decimal mark."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np

from .cells import MISSING, fold


def _cell(pattern: str) -> re.Pattern[str]:
    """Match whole cells, in a column that has one on each line."""
    return re.compile(rf"^ *[+-]?(?:{pattern}) *$", re.MULTILINE)


_LEAD = r"[1-9]\d{0,2}"
DOUBTFUL = _cell(rf"{_LEAD}([.,])\d{{3}}")  # 1.234 is about one, or over a thousand
_GROUPED = {  # by decimal mark
    ".": _cell(rf"{_LEAD}(,\d{{3}})+(\.\d*|,\d{{3}})"),
    ",": _cell(rf"{_LEAD}(\.\d{{3}})+(,\d*|\.\d{{3}})"),
}
_FRACTION = {
    mark: _cell(rf"(?!{_LEAD}[.,]\d{{3}} *$)\d*[{mark}]\d+([eE][+-]?\d+)?")
    for mark in ".,"
}
_SPACED = _cell(rf"{_LEAD}([ '’]\d{{3}})+([.,]\d*)?")
_COUNT = _cell(_LEAD)


def shown_marks(columns: Iterable[str]) -> set[str]:
    """Return the decimal marks of the numbers that can be read in one way only."""
    return {
        mark
        for text in columns
        for mark in ".,"
        if mark in text
        and (_FRACTION[mark].search(text) or _GROUPED[mark].search(text))
    }


def parse_numbers(
    cells: list[str],
    table_marks: Callable[[], set[str]],
    usual_mark: str,
    place: Callable[[int], str],
) -> tuple[np.ndarray, np.ndarray]:
    """Return the values, with NaN for all else, and which cells hold other text.

    ``place`` describes a cell by its position, for the message if it is ambiguous.
    """
    text = "\n".join(cells)
    mark = None
    if doubtful := DOUBTFUL.search(text):
        marks = shown_marks([text]) or table_marks()
        if not marks and doubtful[1] == usual_mark and not _COUNT.search(text):
            marks = {usual_mark}
        if len(marks) != 1:
            where = place(text.count("\n", 0, doubtful.start()))
            raise ValueError(
                f"{where}, in which {doubtful[1]!r} could mark decimals or thousands. "
                "Save the table without thousands separators, or as .xlsx."
            )
        (mark,) = marks
    if "_" not in text and {".": ",", ",": ".", None: "_"}[mark] not in text:
        with suppress(ValueError):
            values = np.array(text.replace(",", ".").split("\n"), float)
            return values, np.zeros(len(values), bool)
    parsed = {cell: _number(cell, mark) for cell in set(cells)}
    numbers = [parsed[cell] for cell in cells]
    return np.array(numbers, float), np.array([n is None for n in numbers], bool)


def _number(cell: str, mark: str | None) -> float | None:
    text = fold(cell).replace("−", "-").replace("．", ".")
    if text in MISSING:
        return np.nan
    if _SPACED.match(text):
        text = re.sub("[ '’]", "", text)
    for own, other in (".,", ",."):
        if _GROUPED[own].match(text) or (own == mark and DOUBTFUL.match(text)):
            text = text.replace(other, "")
    try:
        return None if "_" in text else float(text.replace(",", "."))
    except ValueError:
        return None
