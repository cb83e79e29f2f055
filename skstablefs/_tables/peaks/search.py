"""Choose among a file's separators or worksheets, by where the samples are found."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ..._utils.files import existing_file, naming
from ..._utils.messages import listing, note
from ..._utils.rules import warn
from ..cells import fold
from ..grid import Grid, asked_for, open_grids, several_fit
from ..hints import hints
from ..layout import Layout, NoFit, choose_layout, find_header
from ..numbers import is_text
from ..table import Table, unknown_column
from .complete import complete_samples
from .doubts import has_id_name, has_metadata_name
from .join import samples_by_sheet
from .long import check_not_long
from .own_facts import samples_by_label
from .samples import Query, Samples


def find_samples(path: Path, sheet_path: Path | None, query: Query) -> Samples:
    """Return the samples that have each fact of the query."""
    path, sheet = existing_file(path), None
    with naming(path, "use"):
        grids = open_grids(path)
    others: list[Grid] = []
    if sheet_path is not None:
        is_same_book = existing_file(sheet_path).samefile(path) and grids[0].worksheet
        with naming(sheet_path, "use"):
            others = grids if is_same_book else open_grids(sheet_path)
            layout = _sheet_layout(others, query, is_same_book=bool(is_same_book))
            sheet = Table.of(layout)
        grids = [grid for grid in grids if grid is not layout.grid] or grids
    with naming(path, "use"):
        _check_worksheets(grids + others)
        try:
            samples = _search(grids, sheet, query)
        except NoFit:
            _check_none_is_long(asked_for(grids), query)
            raise
        samples.layout.grid.check()
        if not samples.in_columns:
            check_not_long(samples.layout, query)
        for text in samples.notes:
            note(text)
        for text in samples.doubts:
            warn(text)
        return complete_samples(samples, query)


def _sheet_layout(grids: list[Grid], query: Query, *, is_same_book: bool) -> Layout:
    folded = set(map(fold, query.named))
    wanted = f"one of the columns {listing(query.named)}"
    if is_same_book:  # a worksheet that the user names may be either of the two
        grids = [grid for grid in grids if find_header(grid, folded.__and__)] or grids
    layout = choose_layout(grids, folded.__and__, wanted)
    layout.grid.check()
    return layout


def _check_worksheets(grids: list[Grid]) -> None:
    titles = [grid.title for grid in grids if grid.worksheet]
    for name in hints().worksheets:
        if not titles:
            warn("--worksheet has no effect, as no table is a workbook.")
        elif fold(name) not in map(fold, titles):
            raise unknown_column(name, titles, "worksheet")


def _search(grids: list[Grid], sheet: Table | None, query: Query) -> Samples:
    if sheet is not None:
        return _one_fit(asked_for(grids), lambda g: samples_by_sheet(g, sheet, query))
    try:
        own = _one_fit(asked_for(grids), lambda grid: samples_by_label(grid, query))
    except NoFit:
        if asked_for(grids) == grids:
            raise
        # The named worksheet has no classes, so another may be its sheet.
        others = [grid for grid in grids if grid not in asked_for(grids)]
        with suppress(NoFit):
            layout = _sheet_layout(others, query, is_same_book=False)
            return _with_own_sheet(asked_for(grids), layout, query)
        raise
    others = [grid for grid in asked_for(grids) if grid is not own.layout.grid]
    if own.in_columns or not own.layout.grid.worksheet or not others:
        return own
    return _table_or_sheet(own, others, query)


def _table_or_sheet(own: Samples, others: list[Grid], query: Query) -> Samples:
    """The worksheet with the classes is a sheet, if another has far more features."""
    n_own = _n_measured(own.layout)
    larger = [grid for grid in others if _longer_side(grid) > 2 * n_own]
    with suppress(NoFit):
        joined = _with_own_sheet(larger, own.layout, query)
        if joined.in_columns:
            n_features = sum(1 for _ in joined.layout.body())
        else:
            n_features = _n_measured(joined.layout)
        if n_features > 2 * n_own:
            return joined
    return own


def _longer_side(grid: Grid) -> int:
    return max([sum(1 for _ in grid.rows()), *(len(cells) for _, cells in grid.top)])


def _n_measured(layout: Layout) -> int:
    return sum(
        not (has_metadata_name(name) or has_id_name(name))
        and not is_text(cells[at] for cells in layout.below)
        for at, name in enumerate(layout.header)
    )


def _with_own_sheet(grids: list[Grid], layout: Layout, query: Query) -> Samples:
    sheet = Table.of(layout)
    samples = _one_fit(grids, lambda grid: samples_by_sheet(grid, sheet, query))
    layout.grid.check()
    samples.notes.insert(0, f"The sheet is the worksheet {layout.grid.title!r}.")
    return samples


def _one_fit(grids: list[Grid], read: Callable[[Grid], Samples]) -> Samples:
    """Take the first separator that fits, or the only worksheet."""
    fits: dict[Grid, Samples | ValueError] = {}
    misfits = []
    for grid in grids:
        try:
            fits[grid] = read(grid)
        except NoFit as error:
            misfits.append(error)
        except ValueError as error:
            fits[grid] = error
        if fits and not grid.worksheet:
            break
    if len(fits) > 1:
        raise several_fit(list(fits), "hold the samples")
    if not fits:
        raise misfits[0] if misfits else NoFit("it holds no table.")
    if isinstance(found := fits.popitem()[1], ValueError):
        raise found
    return found


def _check_none_is_long(grids: list[Grid], query: Query) -> None:
    if grids and (layout := find_header(grids[0], bool)) and layout.below:
        check_not_long(layout, query)
