"""Split the lines of a text into cells."""

import csv
import io
from collections.abc import Iterator

from .cells import Row
from .limits import MAX_CELL, MAX_COLUMNS, Unreadable, check_cells, check_columns
from .unpack import Opener

Line = tuple[int, str]


def split_lines(opener: Opener, separator: str) -> Iterator[Row]:
    with io.TextIOWrapper(opener(), "utf-8-sig") as file:
        lines, put_back = enumerate(file, start=1), list[Line]()
        blank = f"{separator}\n"
        filled = (line for line in lines if line[1].lstrip(blank))
        while line := put_back.pop() if put_back else next(filled, None):
            number, text = line
            if len(text) > MAX_COLUMNS:
                check_columns(text.count(separator) + 1, number)
            if '"' in text or separator == " ":
                cells = _unquoted(line, lines, put_back, separator)
            else:  # the same, but faster
                cells = text.rstrip("\n").split(separator)
            if len(text) > MAX_CELL:
                check_cells(cells, number)
            yield number, cells


def _unquoted(
    first: Line, lines: Iterator[Line], put_back: list[Line], separator: str
) -> list[str]:
    """Read a row whose quoted cells may run on into the next lines.

    Tools that write tabs seldom quote. So a quote that would take in both a line's end
    and a tab is only a letter, as in the name ``"broken``, and those lines go back.
    """
    taken: list[Line] = []

    def onwards() -> Iterator[str]:
        yield first[1]
        while line := put_back.pop() if put_back else next(lines, None):
            taken.append(line)
            yield line[1]

    try:
        cells = next(csv.reader(onwards(), delimiter=separator, skipinitialspace=True))
        if separator != "\t" or not any("\n" in c and "\t" in c for c in cells):
            return cells
    except csv.Error:
        if separator != "\t":
            raise Unreadable(
                f"line {first[0]} has quotes, and a cell past their limit of "
                f"{csv.field_size_limit():,} letters. Look for a quote that is not "
                "closed."
            ) from None
    put_back += reversed(taken)
    cells = first[1].rstrip("\n").split(separator)
    return [cell[1:-1] if cell[:1] == '"' == cell[-1:] else cell for cell in cells]
