"""The text of cells: what is the same value, what is missing, and what is doubtful."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime, time
from decimal import Decimal
from itertools import takewhile

import numpy as np

from .._utils.messages import BIDIRECTIONAL
from .._utils.rules import warn

Row = tuple[int, list[str]]  # a line's number, and its cells
Rows = Callable[[], Iterator[Row]]

MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null"}
_FORMULA_ERRORS = {"#div/0!", "#name?", "#null!", "#num!", "#ref!", "#value!"}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff" + BIDIRECTIONAL))
# As programs write whole numbers. "1E5" is left alone, as it may name a well.
_WHOLE = re.compile(r"-?\d+([.,]0+|([.,]\d+)?[eE]\+\d\d?|[.,]\d+[eE]\d\d?)")
_ROUND_THOUSAND = re.compile(r"[1-9]\d{0,2}[.,]000")
_COUNT = re.compile(r"\d+|[1-9]\d{0,2}([.,]\d{3})+")


class Number(str):
    """A cell that was stored as a number, so that its point is surely decimal."""

    __slots__ = ()


def cell_text(value: object) -> str:
    """Return the text of a value that a workbook or a frame stores."""
    if isinstance(value, float):
        return Number(value)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, bool):
        return str(value).upper()  # as Excel shows it, and writes it to CSV
    return "" if value is None else str(value)


def tidy(cell: str) -> str:
    """Remove the differences that nobody can see."""
    if cell.isascii():  # the same, but faster
        return " ".join(cell.split())
    return unicodedata.normalize("NFC", " ".join(cell.translate(_INVISIBLE).split()))


def fold(name: str) -> str:
    """Return the form in which the names of columns are compared."""
    return tidy(name).casefold()


def words(name: str) -> list[str]:
    """Cut a name into words and numbers: "PooledQC_2" into pooled, qc and 2."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    return re.findall(r"[^\W\d_]+|#|\d+", fold(spaced))


def n_in_common(sequences: Iterable[Sequence[str]]) -> int:
    """Count the letters, or the words, that all of these start with."""
    places = zip(*sequences, strict=False)
    return sum(1 for _ in takewhile(lambda place: len(set(place)) == 1, places))


def spelling(value: str) -> str:
    """Return what spellings of one value share: "Tumour." and "tumour", 07 and 7."""
    key = unicodedata.normalize("NFKC", value).casefold().rstrip(".")
    return key.lstrip("0") or "0" if key.isdigit() else key


def as_value(cell: str, keeps_words: bool = False) -> str | None:
    """Return a cell's text, or None if it is missing. 1.0 is 1.

    With ``keeps_words``, only an empty cell is missing, as "null" may be a class.
    """
    text = tidy(cell)
    if text.casefold() in MISSING or text.casefold() in _FORMULA_ERRORS:
        return text if keeps_words and text else None
    if _WHOLE.fullmatch(text):
        number = Decimal(text.replace(",", "."))
        return str(int(number)) if number == int(number) else text
    return text


def as_values(cells: list[str], keeps_words: bool = False) -> np.ndarray:
    """Return an array of objects, in which equal cells share one string."""
    values = {cell: as_value(cell, keeps_words) for cell in set(cells)}
    # Beside 1, 950 or 1.250, the cell 1.000 may be a thousand, and stays as it is.
    others = {text for text in map(tidy, values) if not _ROUND_THOUSAND.fullmatch(text)}
    if any(map(_COUNT.fullmatch, others)):
        values |= {x: tidy(x) for x in values if _ROUND_THOUSAND.fullmatch(tidy(x))}
    return np.fromiter(map(values.__getitem__, cells), object, len(cells))


def is_given(values: np.ndarray) -> np.ndarray:
    return np.fromiter((value is not None for value in values), bool, len(values))


def one_spelling(name: str, values: np.ndarray, *, strict: bool) -> np.ndarray:
    """Refuse two spellings of one value, or else take the commoner and warn."""
    usual = _usual_spellings(value for value in values if value is not None)
    rare = next((value for value in usual if usual[value] != value), None)
    if rare is None:
        return values
    first, second = sorted([rare, usual[rare]])
    clash = f"the column {name!r} holds both {first!r} and {second!r}"
    if strict:
        raise ValueError(f"{clash}. Use one spelling, or names that differ more.")
    warn(f"As {clash}, all such spellings were taken for one value.")
    return np.fromiter(map(usual.get, values), object, len(values))


def _usual_spellings(values: Iterable[str]) -> dict[str, str]:
    commonest: dict[str, str] = {}
    return {
        value: commonest.setdefault(spelling(value), value)
        for value, _ in Counter(values).most_common()
    }
