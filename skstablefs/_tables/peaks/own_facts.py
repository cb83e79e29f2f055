"""Find the samples of a table that holds its own classes, in a column or in a row."""

from collections.abc import Iterable

import numpy as np

from ..._utils.messages import listing, near_miss, term
from ..cells import fold, is_given, tidy
from ..layout import Layout, NoFit, find_header, no_header
from ..numbers import is_text
from ..raw import RawTable
from ..table import Table, unknown_column
from .complete import without_gaps
from .ids import names_samples
from .label_rows import LabelRow, find_label_row, holds_classes
from .samples import Query, Samples

_FIRST_COLUMNS = 3  # among which the samples' names are sought


def samples_by_label(raw: RawTable, query: Query) -> Samples:
    layout = find_header(raw, lambda names: fold(query.label) in names)
    row = find_label_row(raw, query.label, anywhere=layout is None)
    if row and (holds_classes(row, raw) or _is_no_header(row, layout)):
        return _in_columns(raw, row, query)
    if layout is None:
        starts = listing(filter(None, (cells[0] for _, cells in raw.top)), 4)
        error = no_header([raw], f"the column {query.label!r}")
        titles = [cells[0] for _, cells in raw.top]
        header = guess.header if (guess := find_header(raw, bool)) else []
        hint = near_miss(query.label, [*header, *titles])
        if starts and not hint:
            hint = f" No row has that title either: they start {starts}."
        raise NoFit(f"{error}{hint}")
    layout = layout.with_second_row(layout.names.index(fold(query.label)))
    return samples_in_rows(layout, query.named)


def samples_in_rows(
    layout: Layout, facts: list[str], others: Iterable[str] = ()
) -> Samples:
    """Take each row of the body for a sample, and read these columns.

    ``others`` are the names that a sheet offers, for the message if one is unknown.
    """
    for name in facts:
        if fold(name) not in layout.names:
            raise unknown_column(name, [*others, *layout.header])
    folded = set(map(fold, facts))
    taken = [at for at, name in enumerate(layout.names) if name in folded]
    first = enumerate(layout.header[:_FIRST_COLUMNS])
    ids = [at for at, name in first if at not in taken and names_samples(name)][:1]
    table = Table.of(layout, taken + ids)
    values = {name: table.values(table.find(name) or 0, True) for name in folded}
    names = list(map(tidy, table.cells(-1))) if ids else [""] * len(table)
    samples = Samples(layout, False, table.lines, values, set(taken), np.array(names))
    if ids and table.header[-1]:
        samples.listed[table.header[-1]] = table.values(-1)
    return samples


def samples_in_columns(
    layout: Layout, columns: np.ndarray, names: list[str], others: Iterable[str] = ()
) -> Samples:
    """Take these columns for samples, and read the rows with these names."""
    facts, taken = {}, set[int]()
    for name in names:
        if (row := find_label_row(layout.raw, name, anywhere=True)) is None:
            before = (cells[: columns[0]] for _, cells in layout.raw.top)
            titles = (next(filter(None, cells), "") for cells in before)
            raise unknown_column(name, [*others, *titles], "column or row")
        facts[fold(name)] = row.values(columns)
        taken |= row.lines
    own = np.array([layout.header[at] for at in columns])
    return Samples(layout, True, columns, facts, taken, own, measured=set(columns))


def _is_no_header(row: LabelRow, layout: Layout | None) -> bool:
    """Tell whether a row that holds no classes is still a row of facts or a feature."""
    if layout is None:  # a class may bear the name asked for, and start its numbers
        return is_text(row.cells)
    down = [cells[row.title] for cells in layout.below if len(cells) > row.title]
    has_header = any(2 * sum(map(bool, r)) > len(r) for r in layout.above)
    return has_header and len(set(down)) == len(down) and not is_text(row.cells)


def _in_columns(raw: RawTable, row: LabelRow, query: Query) -> Samples:
    labels = row.values(range(len(row.cells)))
    labelled = np.flatnonzero(is_given(without_gaps(labels, query.classes)))
    layout = Layout(raw, _header_over(raw, labelled))
    header = layout.header
    columns = np.array(
        [
            at
            for at in range(is_given(labels).argmax(), len(header))
            # A column with no class is a sample, to be named later, if it has numbers.
            if at in labelled or not is_text(cells[at] for cells in layout.below)
            if at in labelled or header[at]
        ],
        int,
    )
    picked = columns[[query.picks(header[at]) for at in columns]]
    if not len(picked):
        raise ValueError(
            f"{term('columns')} {listing(query.patterns)} picks no sample. They are "
            f"named {listing(header[labelled[0] :], 5)}."
        )
    samples = samples_in_columns(layout, picked, query.named)
    samples.measured.update(columns)
    return samples


def _header_over(raw: RawTable, columns: np.ndarray) -> int:
    """Return the row that names the samples, among the rows of facts about them.

    It also names the columns before the samples, where the others hold just a title.
    """
    first, last = columns[0], columns[-1]
    rows = {
        at: ["", *cells] if Layout(raw, at).has_row_names else cells
        for at, (_, cells) in enumerate(raw.top)
        if len(cells) >= last
    }
    n_titles = {at: 1 + sum(map(bool, cells[1:first])) for at, cells in rows.items()}
    names = {
        at: [cells[column].strip() for column in columns]
        for at, cells in rows.items()
        if len(cells) > last and 2 * n_titles[at] >= max(n_titles.values())
    }
    full = [at for at, own in names.items() if 2 * sum(map(bool, own)) > len(own)]
    if not full:
        raise ValueError("no row names the samples. Add a header above the numbers.")
    # Names that are numbers are known only by coming first.
    distinct = (at for at in full if len(set(names[at])) > len(columns) / 3)
    is_named = (at for at in distinct if at == full[0] or is_text(names[at]))
    return next(is_named, full[0])
