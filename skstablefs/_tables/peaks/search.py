"""Choose among a file's separators or worksheets, by where the samples are found."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from ..._utils.files import naming
from ..._utils.messages import listing, note, term
from ..._utils.rules import warn
from ..cells import fold
from ..exports import Export
from ..layout import Layout, NoFit, TooManyCells, choose_layout, find_header
from ..numbers import is_text
from ..raw import RawTable, asked_for, open_raw_tables, several_fit
from ..source import Source
from ..table import Table, unknown_column
from .anndata import samples_of_anndata
from .complete import complete_samples
from .declared import asked_as_long, samples_of_long, samples_of_wide
from .doubts import has_metadata_name
from .ids import has_id_name
from .join import samples_by_sheet
from .long import check_not_long
from .own_facts import samples_by_label
from .samples import Query, Samples


def find_samples(table: Source, listed: Source | None, query: Query) -> Samples:
    """Return the samples that have each fact of the query. ``listed`` is the sheet."""
    sheet, others = None, list[RawTable]()
    with naming(table.path, "use"):
        _check_kind(table, query)
        raws = [] if table.is_anndata else open_raw_tables(table)
    if listed is not None:
        is_same_book = bool(raws and raws[0].worksheet) and listed.is_same_file(table)
        with naming(listed.path, "use"):
            others = raws if is_same_book else open_raw_tables(listed)
            layout = _sheet_layout(others, query, is_same_book=is_same_book)
            sheet = Table.of(layout)
        raws = [raw for raw in raws if raw is not layout.raw] or raws
    with naming(table.path, "use"):
        _check_worksheets(table.hints.worksheet, raws + others)
        if table.is_anndata:
            samples = samples_of_anndata(table, sheet, query)
        else:
            samples = _in_table(raws, sheet, query)
        for text in samples.notes:
            note(text)
        for text in samples.doubts:
            warn(text)
        return complete_samples(samples, query)


def _check_kind(table: Source, query: Query) -> None:
    if query.layer is not None and not table.is_anndata:
        warn(f"{term('layer')} has no effect, as only an AnnData has layers.")
    if query.long and table.is_anndata:
        warn(f"{term('long')} has no effect, as an AnnData holds a matrix.")


def _in_table(raws: list[RawTable], sheet: Table | None, query: Query) -> Samples:
    if raws and not raws[0].worksheet:  # an export is known under one separator alone
        raws = next(([raw] for raw in raws if raw.export), raws)
    try:
        samples = _search(raws, sheet, query)
    except NoFit:
        _check_none_is_long(asked_for(raws), query)
        raise
    samples.layout.raw.check()
    if not samples.in_columns and not samples.read:
        check_not_long(samples.layout, query)
    return samples


def _samples_in(raw: RawTable, sheet: Table | None, query: Query) -> Samples:
    """Follow the export's declaration, and the general rules where it says nothing."""
    known = raw.export
    export = asked_as_long(query.long, known) if query.long else known or Export("")
    if export.refusal:
        raise ValueError(
            f"it is {export.name}. {export.refusal}, or name three of its columns as "
            f"{term('long')}."
        )
    if export.long:
        samples = samples_of_long(raw, export, sheet, query)
    elif export.wide and any((wide := export.wide(raw.filled_rows)).families):
        samples = samples_of_wide(raw, export, wide, sheet, query)
    else:
        known = None if export.wide else known  # it only looked like one
        if export.table:
            raw = replace(raw, cells=export.table(raw.filled_rows))
        raw.may_have_blocks = True
        if sheet is None:
            samples = samples_by_label(raw, query)
        else:
            samples = samples_by_sheet(raw, sheet, query)
    samples.export = export
    if known:
        samples.notes.insert(0, f"Recognised {raw.name} as {known.name}.")
    return samples


def _sheet_layout(raws: list[RawTable], query: Query, *, is_same_book: bool) -> Layout:
    folded = set(map(fold, query.named))
    wanted = f"one of the columns {listing(query.named)}"
    if is_same_book:  # a worksheet that the user names may be either of the two
        raws = [raw for raw in raws if find_header(raw, folded.__and__)] or raws
    layout = choose_layout(raws, folded.__and__, wanted)
    layout.raw.check()
    return layout


def _check_worksheets(asked: Sequence[str], raws: list[RawTable]) -> None:
    titles = [raw.title for raw in raws if raw.worksheet]
    for name in asked:
        if not titles:
            warn(f"{term('worksheet')} has no effect, as no table is a workbook.")
        elif fold(name) not in map(fold, titles):
            raise unknown_column(name, titles, "worksheet")


def _search(raws: list[RawTable], sheet: Table | None, query: Query) -> Samples:
    if sheet is not None:
        return _one_fit(asked_for(raws), lambda raw: _samples_in(raw, sheet, query))
    try:
        own = _one_fit(asked_for(raws), lambda raw: _samples_in(raw, None, query))
    except NoFit:
        # The worksheet of the values has no classes, so another may be its sheet.
        named = [raw for raw in raws if raw.is_asked_for]
        if query.long and not named and raws[0].worksheet:
            named = [r for r in raws if asked_as_long(query.long, None).is_in(r.top)]
        others = [raw for raw in raws if named and raw not in named]
        with suppress(NoFit):
            layout = _sheet_layout(others, query, is_same_book=False)
            return _with_own_sheet(named, layout, query)
        raise
    others = [raw for raw in asked_for(raws) if raw is not own.layout.raw]
    if own.in_columns or own.read or not own.layout.raw.worksheet or not others:
        return own
    return _table_or_sheet(own, others, query)


def _table_or_sheet(own: Samples, others: list[RawTable], query: Query) -> Samples:
    """The worksheet with the classes is a sheet, if another has far more features."""
    n_own = _n_measured(own.layout)
    larger = [raw for raw in others if _longer_side(raw) > 2 * n_own]
    with suppress(NoFit):
        joined = _with_own_sheet(larger, own.layout, query)
        if joined.read:
            return joined
        if joined.in_columns:
            n_features = sum(1 for _ in joined.layout.body())
        else:
            n_features = _n_measured(joined.layout)
        if n_features > 2 * n_own:
            return joined
    return own


def _longer_side(raw: RawTable) -> int:
    return max([sum(1 for _ in raw.rows()), *(len(cells) for _, cells in raw.top)])


def _n_measured(layout: Layout) -> int:
    return sum(
        not (has_metadata_name(name) or has_id_name(name))
        and not is_text(cells[at] for cells in layout.below)
        for at, name in enumerate(layout.header)
    )


def _with_own_sheet(raws: list[RawTable], layout: Layout, query: Query) -> Samples:
    sheet = Table.of(layout)
    samples = _one_fit(raws, lambda raw: _samples_in(raw, sheet, query))
    layout.raw.check()
    samples.notes.insert(0, f"The sheet is the worksheet {layout.raw.title!r}.")
    return samples


def _one_fit(raws: list[RawTable], read: Callable[[RawTable], Samples]) -> Samples:
    """Take the first separator that fits, or the only worksheet."""
    fits: dict[RawTable, Samples | ValueError] = {}
    misfits = []
    for raw in raws:
        try:
            fits[raw] = read(raw)
        except NoFit as error:
            misfits.append(error)
        except ValueError as error:
            if misfits and isinstance(error, TooManyCells) and not raw.worksheet:
                continue  # the likelier separator has the better reason
            fits[raw] = error
        if fits and not raw.worksheet:
            break
    if len(fits) > 1:
        raise several_fit(list(fits), "hold the samples")
    if not fits:
        raise misfits[0] if misfits else NoFit("it holds no table.")
    if isinstance(found := fits.popitem()[1], ValueError):
        raise found
    return found


def _check_none_is_long(raws: list[RawTable], query: Query) -> None:
    if not raws or query.long or (raws[0].export and raws[0].export.long):
        return
    if (layout := find_header(raws[0], bool)) and layout.below:
        check_not_long(layout, query)
