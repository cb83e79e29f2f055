"""Find a table in a file: its sheet or separator, its header, and its rows."""

import csv
import io
import re
from array import array
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from os import PathLike

import numpy as np

from .._utils.files import existing_file, naming
from .._utils.messages import listing, note
from .cells import fold, tidy
from .encoding import to_utf8
from .numbers import DOUBTFUL
from .table import Table
from .workbook import Number, Row, Rows, is_workbook, visible_worksheets

IsHeader = Callable[[set[str]], object]

_SEPARATORS = "\t;,|"
_R_SEPARATORS = ("\t", " ")  # with these, a header may lack the column of row names
_HEADER_WITHIN = 200  # rows
_CELLS_PER_CHUNK = 2**17
_GEOJSON = re.compile(rb'\s*[\[{].*"(geometry|Polygon|FeatureCollection)"', re.DOTALL)


@dataclass
class _Layout:
    rows: Rows
    separator: str | None  # None in a workbook
    top: list[Row]  # the first rows that hold anything
    start: int  # the header's position among them

    @property
    def header(self) -> list[str]:
        return _names(self.top[self.start][1], self.separator)

    @property
    def width(self) -> int:
        return sum(map(bool, self.header))


def read_table(path: str | PathLike, is_header: IsHeader, wanted: str) -> Table:
    """Read the table under the widest row whose folded names satisfy ``is_header``.

    ``wanted`` says what such a row names, for the message if there is none.
    """
    path = existing_file(path)
    with naming(path, "use"):
        data = path.read_bytes()
        if is_workbook(data):
            layout = _choose_worksheet(visible_worksheets(data), is_header, wanted)
        else:
            layout = _choose_separator(to_utf8(data, path.name), is_header, wanted)
        header, short_lines = layout.header, list[int]()
        if has_row_names := _has_row_names(layout):
            note(f"{path.name} starts each row with a name, as R writes tables.")
        try:
            lines, columns = _pack(
                _body(layout, has_row_names, short_lines), len(header)
            )
        except csv.Error as error:
            raise ValueError(f"{error}. Look for a quote that is not closed.") from None
    preamble = [" ".join(cells) for _, cells in layout.top[: layout.start]]
    mark = "," if layout.separator == ";" else "."
    return Table(path, header, columns, lines, preamble, mark, short_lines)


def _choose_worksheet(
    sheets: dict[str, Rows], is_header: IsHeader, wanted: str
) -> _Layout:
    tried = {name: _find(rows, None, is_header) for name, rows in sheets.items()}
    found = {name: layout for name, layout in tried.items() if layout}
    if len(found) > 1:
        raise ValueError(
            f"the sheets {listing(found)} all name {wanted}. Hide all but one."
        )
    if not found:
        raise _no_header([_find(rows, None, bool) for rows in sheets.values()], wanted)
    return found.popitem()[1]


def _choose_separator(data: bytes, is_header: IsHeader, wanted: str) -> _Layout:
    if _GEOJSON.match(data[:4096]):
        raise ValueError(
            "it holds polygons (GeoJSON), which would have to be registered to the "
            "spectra first. Export a table of pixels, with the columns x and y."
        )

    def attempts(test: IsHeader, separators: str) -> list[_Layout | None]:
        return [_find(partial(_split, data, each), each, test) for each in separators]

    if found := list(filter(None, attempts(is_header, _SEPARATORS))):
        return max(found, key=lambda layout: layout.width)
    # Spaces come last, as they also part the words of a title or a name.
    (spaced,) = attempts(is_header, " ")
    if spaced and len(spaced.top[-1][1]) >= spaced.width:
        return spaced
    guesses = attempts(bool, _SEPARATORS)
    raise _no_header(guesses if any(guesses) else attempts(bool, " "), wanted)


def _no_header(guesses: list[_Layout | None], wanted: str) -> ValueError:
    if not (found := list(filter(None, guesses))):
        return ValueError("it holds no table. Check that it was saved in full.")
    names = filter(None, max(found, key=lambda layout: layout.width).header)
    return ValueError(
        f"no row names {wanted}. Its columns seem to be {listing(names, 12)}. Check "
        "the spelling, or add a header."
    )


def _split(data: bytes, separator: str) -> Iterator[Row]:
    text = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    reader, line = csv.reader(text, delimiter=separator, skipinitialspace=True), 1
    for cells in reader:
        yield line, cells
        line = reader.line_num + 1


def _filled(rows: Rows) -> Iterator[Row]:
    return (row for row in rows() if any(map(str.strip, row[1])))


def _find(rows: Rows, separator: str | None, is_header: IsHeader) -> _Layout | None:
    top, n_cells = [], 0
    with suppress(csv.Error):  # with a wrong separator, a line may be too long a cell
        for row in islice(_filled(rows), _HEADER_WITHIN):
            top.append(row)
            if (n_cells := n_cells + len(row[1])) > _CELLS_PER_CHUNK and len(top) > 9:
                break
    heads = [[fold(name) for name in _names(cells, separator)] for _, cells in top]
    widths = [sum(map(bool, names)) for names in heads]
    starts = [
        at
        for at, names in enumerate(heads)
        if widths[at] > 1 and is_header(set(names) - {""})
    ]
    if len({tuple(heads[at]) for at in starts}) > 1:
        # A class recurs where a name does not, so some of these may be rows of data.
        unnamed = int(separator in _R_SEPARATORS)
        starts = [at for at in starts if not _is_spanned(heads, widths, at, unnamed)]
    if not starts:
        return None
    return _Layout(rows, separator, top, max(starts, key=widths.__getitem__))


def _is_spanned(
    heads: list[list[str]], widths: list[int], at: int, unnamed: int
) -> bool:
    """Tell whether an earlier row could head this one, but for ``unnamed`` cells."""
    last = widths[at] - unnamed - 1
    return any(
        widths[above] > max(widths[at] / 2, 1) and any(heads[above][last:])
        for above in range(at)
    )


def _names(cells: list[str], separator: str | None) -> list[str]:
    """Tidy a header, which NumPy and flexImaging write as a comment."""
    names = [tidy(cell) for cell in cells]
    if separator == " " and names[0] == "#":
        return list(filter(None, names[1:]))
    return [names[0].removeprefix("#").strip() or names[0], *names[1:]]


def _has_row_names(layout: _Layout) -> bool:
    """R's write.table gives its row names no header."""
    rows = [cells for _, cells in layout.top[layout.start + 1 :]]
    return (
        layout.separator in _R_SEPARATORS
        and not layout.top[layout.start][1][0].startswith("#")
        and {len(cells) for cells in rows} == {len(layout.header) + 1}
        and any(cells[-1].strip() for cells in rows)
        and len({cells[0] for cells in rows}) == len(rows)
    )


def _body(layout: _Layout, has_row_names: bool, short: list[int]) -> Iterator[Row]:
    """Yield rows as wide as the header, and add those that were not to ``short``."""
    header, separator = layout.header, layout.separator
    as_written, width = layout.top[layout.start][1], len(header)
    named = max(at for at, name in enumerate(header, start=1) if name)
    ends_in_region = separator == " " and fold(header[-1]) == "region"
    for line, cells in islice(_filled(layout.rows), layout.start + 1, None):
        if cells == as_written or _is_remark(cells, separator):
            continue
        cells = cells[1:] if has_row_names else cells
        if ends_in_region:  # flexImaging does not quote names
            cells[width - 1 :] = [" ".join(cells[width - 1 :])]
        if any(map(str.strip, cells[width:])):
            raise ValueError(
                f"line {line} has more cells than the header. Name every column, and "
                "quote cells that hold the separator."
            )
        if separator and len(cells) < named:
            short.append(line)
        if not separator:  # a fourth decimal tells 1.2340 from a thousand
            cells = [
                c + "0" if isinstance(c, Number) and DOUBTFUL.match(c) else c
                for c in cells
            ]
        if "\n" in (joined := "".join(cells)) or "\r" in joined:
            cells = [_one_line(cell, line, separator, named) for cell in cells]
        yield line, cells[:width] + [""] * (width - len(cells))


def _is_remark(cells: list[str], separator: str | None) -> bool:
    if separator == " " and cells[0] == "#":
        return True
    return cells[0].startswith(("#", "```")) and not any(cells[1:])


def _one_line(cell: str, line: int, separator: str | None, width: int) -> str:
    parts = cell.splitlines()
    if separator and any(part.count(separator) >= width - 1 for part in parts[1:]):
        raise ValueError(
            f"a quote opens in line {line}, and takes in the next rows. Close it."
        )
    return " ".join(parts)


def _pack(rows: Iterator[Row], width: int) -> tuple[np.ndarray, list[str]]:
    lines, pieces = array("q"), [list[str]() for _ in range(width)]
    while chunk := list(islice(rows, max(_CELLS_PER_CHUNK // width, 16))):
        lines.extend(line for line, _ in chunk)
        columns = zip(*(cells for _, cells in chunk), strict=True)
        for piece, column in zip(pieces, columns, strict=True):
            piece.append("\n".join(column))
    if not lines:
        raise ValueError(
            "it has a header, but no rows. Check that it was saved in full."
        )
    return np.array(lines), ["\n".join(piece) for piece in pieces]
