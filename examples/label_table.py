"""Read a table of pixel labels as spreadsheets save it, and match it by coordinates."""

import codecs
import csv
import io
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

MISSING = {"", "na", "n/a", "#n/a", "nan", "null"}

Row = tuple[int, list[str]]  # a line's number, and its cells


@dataclass
class Matches:
    """The table's values for the pixels that it labels in full."""

    pixels: np.ndarray
    columns: dict[str, np.ndarray]
    unlabelled: list[tuple[int, ...]]  # pixels with no row, or with an empty cell
    unused: list[tuple[int, ...]]  # rows with no pixel


def match_labels(path: Path, coords: np.ndarray, names: list[str]) -> Matches:
    """Look up the columns ``names`` for each pixel, by x, y and perhaps z."""
    try:
        header, rows = _split(_decode(path.read_bytes()))
        axes = ["x", "y", "z"] if "z" in header else ["x", "y"]
        if len(axes) == 2 and np.ptp(coords[:, 2]):
            raise ValueError("the image has several slices. Add a column z.")
        table = _index(header, rows, axes, names)
        places = [tuple(place) for place in coords[:, : len(axes)].tolist()]
        is_labelled = [place in table and None not in table[place] for place in places]
        if not any(is_labelled):
            raise ValueError(
                f"no row labels a pixel. The pixels lie from {min(places)} to "
                f"{max(places)}; check that x and y are imzML pixel numbers."
            )
        pixels = np.flatnonzero(is_labelled)
        values = np.array([table[places[pixel]] for pixel in pixels])
        for name, column in zip(names, values.T, strict=True):
            _check_spelling(name, column)
    except (ValueError, csv.Error) as error:
        raise ValueError(f"Cannot use {path}: {error}") from None
    return Matches(
        pixels=pixels,
        columns=dict(zip(names, values.T, strict=True)),
        unlabelled=[places[pixel] for pixel in np.flatnonzero(np.invert(is_labelled))],
        unused=sorted(table.keys() - set(places)),
    )


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data:
        raise ValueError("it is not plain text. Save it as CSV, in UTF-8.")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")  # labels stay distinct, whatever the code page


def _split(text: str) -> tuple[list[str], list[Row]]:
    """Return the header, which is the first row that names x and y, and the rest."""
    for delimiter in "\t;,":
        lines = io.StringIO(text, newline="")
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        rows = ((reader.line_num, [_tidy(cell) for cell in row]) for row in reader)
        for _, cells in rows:
            header = [cell.casefold() for cell in cells]
            if {"x", "y"} <= set(header):
                return header, [row for row in rows if any(row[1])]
    raise ValueError(
        "no row names the columns x and y. Add a header, and separate the columns by "
        "commas, semicolons or tabs."
    )


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", " ".join(cell.split()))


def _index(
    header: list[str], rows: list[Row], axes: list[str], names: list[str]
) -> dict[tuple[int, ...], list[str | None]]:
    positions = []
    for name in [*axes, *names]:
        if (count := header.count(key := _tidy(name).casefold())) != 1:
            raise ValueError(
                f"{count} columns are named {name!r}. Choose one of {header}."
            )
        positions.append(header.index(key))
    table: dict[tuple[int, ...], list[str | None]] = {}
    for line, cells in rows:
        if any(cells[len(header) :]):
            raise ValueError(
                f"line {line} has more cells than the header. Name every column, and "
                "quote cells that hold the separator."
            )
        wanted = [cells[at] if at < len(cells) else "" for at in positions]
        place = tuple(_coordinate(cell, line) for cell in wanted[: len(axes)])
        values = [None if c.casefold() in MISSING else c for c in wanted[len(axes) :]]
        if table.setdefault(place, values) != values:
            raise ValueError(f"line {line} labels pixel {place} anew. Keep one row.")
    return table


def _coordinate(cell: str, line: int) -> int:
    # Three zeros could be thousands, so "1.000" is refused.
    is_number = re.fullmatch(r"[+-]?\d+(?![.,]000$)([.,]\d+)?([eE][+-]?\d+)?", cell)
    if not (is_number and (value := float(cell.replace(",", "."))).is_integer()):
        raise ValueError(
            f"line {line} has {cell!r} as a coordinate. Use whole numbers."
        )
    return int(value)


def _check_spelling(name: str, column: np.ndarray) -> None:
    spellings: dict[str, str] = {}
    for value in np.unique(column).tolist():
        if (other := spellings.setdefault(value.casefold(), value)) != value:
            raise ValueError(
                f"{name} holds both {other!r} and {value!r}. Use one spelling."
            )
