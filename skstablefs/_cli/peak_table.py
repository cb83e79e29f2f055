"""Read a table that has a row for each sample, and a column for each feature."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from .._tables.cells import fold, is_given, one_spelling
from .._tables.layout import read_table
from .._tables.sheet import Sheet
from .._tables.table import Table, unknown_column
from .._utils.files import naming
from .._utils.messages import counted, listing, note
from .._utils.rules import warn
from .cohort import Cohort
from .measurements import Measurements
from .options import Options

_ID_WORDS = {
    *("id", "idx", "index", "row", "no", "nr", "num", "number", "#", "barcode"),
    *("sample", "patient", "subject", "case", "donor", "animal", "mouse", "strain"),
    *("isolate", "spectrum", "spot", "pixel", "core", "well", "name", "accession"),
    *("slide", "plate", "batch", "run", "order", "replicate", "rep", "unnamed"),
}
_MZ_NAME = re.compile(r"(?:m/?z[ _.]?|X)?(\d{2,}(?:[.,]\d+)?)", re.IGNORECASE)
_SURELY_SORTED = 12  # rows; so many counts do not rise throughout by chance


def read_peak_table(options: Options, check: Callable[[Cohort], None]) -> Measurements:
    named = list(filter(None, (options.label, options.group, options.batch)))
    table, sheet = _read_tables(options, named)
    with naming(table.path, "use"):
        columns = _named_columns(table, sheet, named, options.exclude)
        is_complete = np.all([is_given(c) for c in columns.values()], axis=0)
        if not len(rows := np.flatnonzero(is_complete)):
            raise ValueError(
                f"no row has a value in each of {listing(named)}. Add them."
            )
        for name, values in columns.items():
            columns[name] = one_spelling(name, values[rows], strict=True)
        if len(set(columns[fold(options.label)])) == len(rows) > 1:
            raise ValueError(
                f"no two rows have the same {options.label!r}. Name the column of the "
                "classes as --label. If the samples are in columns, transpose it."
            )
    if len(rows) < len(table):
        warn(
            f"Left out for lack of a value in {listing(named)}: "
            f"{counted(len(table) - len(rows), 'row')}, from line "
            f"{table.lines[is_complete.argmin()]}."
        )
    cohort = Cohort.of(columns, options, None)
    check(cohort)
    taken = {*map(fold, [*named, *options.exclude]), *(sheet.keys if sheet else ())}
    with naming(table.path, "use"):
        names, X = _features(table, rows, taken, options.missing == "lowest")
    return Measurements(X, cohort, _mz_of(names), features=names)


def _read_tables(options: Options, named: list[str]) -> tuple[Table, Sheet | None]:
    (path,) = options.files
    if options.sheet is None:
        wanted = f"the column {options.label!r}, above a row for each sample"
        return read_table(
            path, lambda names: fold(options.label) in names, wanted
        ), None
    # The sheet is found by a column of the flags, and the table by one of the sheet.
    folded = set(map(fold, named))
    wanted = f"one of the columns {listing(named)}"
    known = read_table(options.sheet, folded.intersection, wanted).names
    wanted = f"a column of the sheet ({listing(filter(None, known))})"
    table = read_table(path, set(known).intersection, wanted)
    shared = [name for name in dict.fromkeys(table.names) if name and name in known]
    return table, Sheet.read(options.sheet, shared, by_slide=True)


def _named_columns(
    table: Table, sheet: Sheet | None, named: list[str], excluded: list[str]
) -> dict[str, np.ndarray]:
    def own(name: str) -> np.ndarray:
        if (at := table.find(name)) is None:
            raise unknown_column(name, [*(sheet.added if sheet else ()), *table.header])
        return table.values(at)

    for name in excluded:
        if fold(name) not in table.names:
            raise unknown_column(name, table.header)
    added = list(map(fold, sheet.added if sheet else ()))
    columns = {fold(name): own(name) for name in named if fold(name) not in added}
    if sheet:
        columns |= sheet.join(own, [fold(n) for n in named if fold(n) in added])
    return columns


def _features(
    table: Table, rows: np.ndarray, taken: set[str], allows_gaps: bool
) -> tuple[list[str], np.ndarray]:
    X = np.empty((len(rows), len(table.header)), order="F")
    names: list[str] = []
    left_out: dict[str, list[str]] = {}
    table.labels = taken | {fold(n) for n in table.header if _reason_by_name(n, [])}
    for at, name in enumerate(table.header):
        if fold(name) in taken or not (name or table.columns[at].strip()):
            continue
        if reason := _reason_by_name(name, table.cells(at, rows)):
            left_out.setdefault(reason, []).append(name or f"column {at + 1}")
            continue
        values, is_text = table.numbers(at, rows)
        if reason := _reason_by_values(name, values, is_text, table.cells(at, rows)):
            left_out.setdefault(reason, []).append(name)
            continue
        _check_cells(table, at, rows, values, is_text, allows_gaps)
        X[:, len(names)] = values
        names.append(name)
    for reason, columns in left_out.items():
        note(f"Left out as {reason}: {listing(columns, 20)}.")
    if not names:
        raise ValueError(
            "no column of numbers is left to test. It needs a row for each sample, and "
            "a column for each peak."
        )
    _warn_of_doubts(table, names, allows_gaps)
    return names, X[:, : len(names)]


def _reason_by_name(name: str, cells: list[str]) -> str | None:
    if not name:
        return "having no name"
    words = re.findall(r"[^\W\d_]+|#|\d+", fold(re.sub(r"(?<=[a-z])ID$", " id", name)))
    is_id = (
        set(words) <= _ID_WORDS
        or words[0] == "unnamed"
        or words[-1] == "id"
        or fold(name) in ("x", "y", "z")
    )
    # A peak that merely has such a name gives itself away by its fractions.
    if (
        words
        and is_id
        and not any(re.fullmatch(r" *-?\d+[.,]\d*[1-9]\d*", c) for c in cells)
    ):
        return "an ID or a position"
    return None


def _reason_by_values(
    name: str, values: np.ndarray, is_text: np.ndarray, cells: list[str]
) -> str | None:
    n_numbers = int(np.count_nonzero(~np.isnan(values)))
    if not n_numbers and not is_text.any():
        return "empty"
    if _MZ_NAME.fullmatch(name):
        return None
    # A few numbers among many names are names. Among many "n.d.", they are a feature.
    words = {cell for cell, is_word in zip(cells, is_text, strict=True) if is_word}
    if not n_numbers or len(words) > max(n_numbers, 3):
        return "text"
    if n_numbers == len(values) > 3 and (values == np.round(values)).all():
        steps = np.diff(values)
        is_sorted = len(values) >= _SURELY_SORTED and (steps > 0).all()
        if is_sorted or (np.diff(np.sort(values)) == 1).all():
            return "a row number"
    return None


def _check_cells(
    table: Table,
    column: int,
    rows: np.ndarray,
    values: np.ndarray,
    is_text: np.ndarray,
    allows_gaps: bool,
) -> None:
    for is_bad, remedy in [
        (
            is_text | np.isinf(values),
            "among its numbers. Correct the cell, or empty it and pass --missing "
            "lowest. If the column is no feature, pass it to --exclude.",
        ),
        (
            np.isnan(values) & (not allows_gaps),
            "among its numbers. If that means not detected, pass --missing lowest.",
        ),
    ]:
        if is_bad.any():
            raise ValueError(
                f"{table.describe(column, rows[is_bad.argmax()])}, {remedy}"
            )


def _warn_of_doubts(table: Table, names: list[str], allows_gaps: bool) -> None:
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        warn(f"Several columns are named {listing(twice)}. Each is tested by itself.")
    others = [name for name in names if not _MZ_NAME.fullmatch(name)]
    if 0 < len(others) < len(names) / 2:
        warn(
            f"These columns are tested, though they name no m/z: {listing(others)}. If "
            "one is no feature, pass it to --exclude."
        )
    if allows_gaps and table.short_lines:
        warn(
            f"Line {table.short_lines[0]} ends before the last column, and the rest is "
            f"read as not detected. Check that {table.path.name} was saved in full."
        )


def _mz_of(names: list[str]) -> np.ndarray | None:
    found = [match[1] for match in map(_MZ_NAME.fullmatch, names) if match]
    if len(found) < len(names):
        return None
    return np.array([float(text.replace(",", ".")) for text in found])
