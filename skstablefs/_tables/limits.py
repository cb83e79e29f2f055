"""How much a file may hold. A few megabytes of gzip could otherwise fill any memory."""

MAX_UNPACKED = 2 * 2**30  # bytes
MAX_LINE = 32 * 2**20  # bytes; a million numbers with all their digits fit
MAX_CELL = 4 * 2**20  # letters; MaxQuant lists all of a protein's spectra in one cell
MAX_COLUMNS = 2**20  # the largest methylation arrays have fewer probes


class PastLimit(ValueError):
    """The file holds too much, however it is read."""


class Unreadable(PastLimit):
    """A line can't be split into cells. With another separator, it might."""


def check_unpacked(n_bytes: int) -> None:
    if n_bytes > MAX_UNPACKED:
        raise PastLimit(
            f"it unpacks to more than the limit of {MAX_UNPACKED / 2**30:g} GiB. If "
            "the table is really so large, pass it as plain text."
        )


def check_line(n_bytes: int) -> None:
    if n_bytes > MAX_LINE:
        raise PastLimit(
            f"a line is longer than the limit of {MAX_LINE / 2**20:g} MiB. If it is a "
            "table, save it with a row for each feature."
        )


def check_columns(n_cells: int, line: int) -> None:
    if n_cells > MAX_COLUMNS:
        raise Unreadable(
            f"line {line} has more cells than the limit of {MAX_COLUMNS:,}. Save the "
            "table with a row for each feature."
        )


def check_cells(cells: list[str], line: int) -> None:
    if max(map(len, cells), default=0) > MAX_CELL:
        raise Unreadable(
            f"a cell in line {line} is longer than the limit of {MAX_CELL:,} letters. "
            "Remove its column."
        )
