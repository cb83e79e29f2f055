"""Read cells as numbers, with either decimal mark.

A cell that is no number becomes NaN if it is empty, and else one of the infinities.
"""

import re
from array import array
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._utils.messages import for_analyses, setting
from .cells import MISSING, Number, fold

UNDETECTED, TEXT = -np.inf, np.inf


class DecimalMark(NamedTuple):
    """What is known of a table's decimal mark before its numbers are seen."""

    usual: str  # it goes with the separator
    stated: str | None  # by the user


def _cell(pattern: str) -> re.Pattern[str]:
    """Match whole cells, in a text that has one on each line."""
    return re.compile(rf"^ *[+-]?(?:{pattern}) *$", re.MULTILINE)


_OTHER = {".": ",", ",": "."}
_LEAD = r"[1-9]\d{0,2}"
_DOUBTFUL = _cell(rf"{_LEAD}([.,])\d{{3}}")  # 1.234 is about one, or over a thousand
_DOUBTFUL_WITH = {mark: _cell(rf"{_LEAD}[{mark}]\d{{3}}") for mark in ".,"}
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
_PLAIN = re.compile(r"\d+\.?\d*")
_NOT_DETECTED = re.compile(
    r"[<≤].*|n[./ ]{0,2}[adfq]\.?|(not |un)(detect|found|quantif|determ)\w*|filtered"
    r"|below .+|b\.?(dl|l?l[o.]?[dq])\.?|l?lo[dq]|oor ?<|no c[tq]|[-–—]"
)


def shown_marks(texts: Iterable[str]) -> set[str]:
    """Return the decimal marks of the numbers that can be read in one way only."""
    return {mark for text in texts for mark in ".," if _shows(text, mark)}


def _shows(text: str, mark: str) -> bool:
    return mark in text and bool(
        _FRACTION[mark].search(text) or _GROUPED[mark].search(text)
    )


def beyond_doubt(cells: Sequence[str]) -> list[str]:
    """Give stored numbers a fourth decimal, as 1.2340 is no thousand."""
    return [f"{c}0" if type(c) is Number and _DOUBTFUL.match(c) else c for c in cells]


def parse_numbers(
    text: str,
    table_marks: Callable[[], set[str]],
    known: DecimalMark,
    place: Callable[[int], str],
) -> np.ndarray:
    """Read one feature or coordinate, which has a cell on each line.

    ``place`` describes a cell by its position, for the message if it is ambiguous.
    """
    mark = known.stated
    if mark is None and (doubtful := _DOUBTFUL.search(text)):
        marks = shown_marks([text]) or table_marks()
        if not marks and doubtful[1] == known.usual and not _COUNT.search(text):
            marks = {known.usual}
        if len(marks) != 1:
            where = place(text.count("\n", 0, doubtful.start()))
            either = " or ".join(setting("decimal", each) for each in ".,")
            flag = for_analyses(f" Or name the decimal mark: {either}")
            raise ValueError(
                f"{where}, in which {doubtful[1]!r} could mark decimals or thousands. "
                f"Save the table without thousands separators, or as .xlsx.{flag}"
            )
        (mark,) = marks
    cells = text.split("\n")
    if mark and _OTHER[mark] in text:
        return np.array([as_number(cell, mark) for cell in cells])
    return _quickly(cells, text)


class NumberReader:
    """Reads a large table row by row, and takes each 1.234 for about one.

    It notes what the cells show of the decimal mark, to tell whether that was right.
    """

    def __init__(self, known: DecimalMark) -> None:
        self.values = array("d")
        self.marks = set(known.stated or ())
        self._usual, self._doubtful, self._has_count = known.usual, set[str](), False

    def add(self, cells: Sequence[str], labels: Sequence[int] = ()) -> None:
        """The cells at ``labels`` may be such as the core 1.2, and show no mark."""
        text = "\n".join(cells)
        self.values.frombytes(_quickly(cells, text).tobytes())
        if labels:
            skipped = set(labels)
            text = "\n".join(c for at, c in enumerate(cells) if at not in skipped)
        for mark in {".", ","} - self.marks:
            if _shows(text, mark):
                self.marks.add(mark)
            elif mark in text and _DOUBTFUL_WITH[mark].search(text):
                self._doubtful.add(mark)
        if not self.marks and not self._has_count:
            self._has_count = bool(_COUNT.search(text))

    @property
    def is_beyond_doubt(self) -> bool:
        if self.marks:
            return len(self.marks | self._doubtful) == 1
        is_usual = self._doubtful == {self._usual} and not self._has_count
        return is_usual or not self._doubtful


# These spare _quickly its exceptions, in tables that are half empty.
_COMMON = dict.fromkeys(["", "NA", "N/A", "#N/A", "null"], np.nan) | dict.fromkeys(
    ["Filtered", "<LOD", "< LOD"], UNDETECTED
)


def _quickly(cells: Sequence[str], text: str) -> np.ndarray:
    """Let ``float`` read what it can, and ``as_number`` the rest."""
    plain = cells
    if "," in text or "_" in text:  # float reads 1_000, which no table means
        plain = text.replace(",", ".").replace("_", "!").split("\n")
    with suppress(ValueError):
        return np.fromiter(map(float, plain), float, len(cells))
    values, rest = array("d"), map(_COMMON.get, plain, plain)
    while len(values) < len(cells):
        try:
            values.extend(map(float, rest))
        except ValueError:
            values.append(as_number(cells[len(values)]))
    return np.frombuffer(values)


@lru_cache(maxsize=1024)
def as_number(cell: str, mark: str | None = None) -> float:
    if _PLAIN.fullmatch(cell) and mark != ",":  # the same, but faster
        return float(cell)
    text = fold(cell).replace("−", "-").replace("．", ".")
    if text in MISSING:
        return np.nan
    if _NOT_DETECTED.fullmatch(text):
        return UNDETECTED
    if _SPACED.match(text):
        text = re.sub("[ '’]", "", text)
    for own, other in _OTHER.items():
        if _GROUPED[own].match(text) or (own == mark and _DOUBTFUL.match(text)):
            text = text.replace(other, "")
    try:
        return TEXT if "_" in text else float(text.replace(",", "."))
    except ValueError:
        return TEXT


def is_text(cells: Iterable[str]) -> bool:
    """Tell whether more of these cells hold words than measurements."""
    values = [as_number(cell) for cell in cells]
    n_words = values.count(TEXT)
    return n_words > sum(value < TEXT for value in values)
