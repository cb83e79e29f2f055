"""Choose the key: a column of the sheet, and the table's row or column to match it."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._utils.messages import listing
from ..cells import fold, spelling, tidy, words
from ..layout import Layout, NoFit, find_header, no_header
from ..numbers import is_text
from ..raw import RawTable
from ..sheet import SLIDE, slide_key
from ..table import Table
from .names import Match, Names

_MOST_COLUMNS, _FIRST_COLUMNS = 30, 3  # that are tried as keys
_FIRST_ROWS = 8  # in which a header may hold numbers alone
_SAMPLE_WORDS = {"sample", "file", "filename"}
_MOST_STRANGERS = 100  # for each row of a sheet; with more, cells' bar codes are no key
_PROBED = 50  # cells, to tell a row of words from one of numbers


@dataclass(eq=False)
class SheetKey:
    """A column of the sheet that could name the samples."""

    title: str
    values: list[str | None]

    @cached_property
    def names(self) -> Names:
        return Names(self.values)

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(map(spelling, filter(None, self.values)))

    @cached_property
    def is_row_number(self) -> bool:
        """Such a column matches any other list of numbers."""
        if not all(map(str.isdecimal, self.counts)):
            return False
        numbers = list(map(int, self.counts))
        return min(numbers) <= 2 and max(numbers) <= 1.25 * len(numbers) + 2


@dataclass(eq=False)
class Key:
    own: SheetKey
    layout: Layout
    columns: list[int]  # the table's key; none if that is its header
    cells: list[str]  # of the header, or of that column

    @cached_property
    def matches(self) -> dict[int, Match]:
        """What each cell names, by its position."""
        found = {cell: self.own.names.find(cell) for cell in set(self.cells)}
        pairs = enumerate(map(found.get, self.cells))
        return {at: match for at, match in pairs if match}

    @cached_property
    def rows(self) -> dict[int, int]:
        """The sheet's row for each cell that has one."""
        return {at: match.name for at, match in self.matches.items()}

    @cached_property
    def n_named(self) -> int:
        return len(set(self.rows.values()))

    @property
    def place(self) -> str:
        if not self.columns:
            return "header"
        return f"column {self.title!r}" if self.title else "row names"

    @property
    def title(self) -> str:
        return " and ".join(self.layout.header[at] for at in self.columns)

    @property
    def is_shared(self) -> bool:
        """Tell whether both tables give the key one name."""
        return bool(self.title) and fold(self.title) == fold(self.own.title)


def choose_key(raw: RawTable, sheet: Table) -> Key:
    own, distinct = _sheet_keys(sheet)
    keys = _header_keys(raw, distinct)
    if not any(2 * k.n_named > len(sheet) and not k.own.is_row_number for k in keys):
        keys += _column_keys(raw, own, distinct)
    return _best(keys, sheet, raw, distinct)


def key_among(facts: dict[str, list[str]], table: Layout, sheet: Table) -> Key:
    """Choose among the samples' own facts. The one titled "" is the table's header."""
    own, distinct = _sheet_keys(sheet)
    raw = RawTable(table.raw.source, lambda: iter([(0, list(facts))]), is_tidy=True)
    layout, keys = Layout(raw, 0), []
    for at, (title, cells) in enumerate(facts.items()):
        shared = [key for key in own if title and fold(key.title) == fold(title)]
        if len(set(cells)) <= _MOST_STRANGERS * len(sheet) or shared:
            others = distinct if at == 0 or is_text(cells[:_PROBED]) else []
            columns = [at] if title else []
            keys += [
                Key(k, layout, columns, cells) for k in dict.fromkeys(shared + others)
            ]
    return _best(keys, sheet, table.raw, distinct)


def _sheet_keys(sheet: Table) -> tuple[list[SheetKey], list[SheetKey]]:
    """Return all the columns, and those whose values mostly differ."""
    own = [
        SheetKey(title, _names_in(sheet, at)) for at, title in enumerate(sheet.header)
    ]
    return own, [key for key in own if len(key.counts) > max(key.counts.total() / 2, 1)]


def _best(
    keys: list[Key], sheet: Table, raw: RawTable, distinct: list[SheetKey]
) -> Key:
    usable = [key for key in keys if key.n_named > 1 and not _is_by_chance(key)]
    if not usable:
        raise _no_match(raw, sheet, keys, distinct)
    most = max(key.n_named for key in usable)
    ranks = {key: _rank(key, most) for key in usable}
    best, *rivals = (key for key in usable if ranks[key] == max(ranks.values()))
    for rival in rivals:
        if rival.rows != best.rows:
            remedy = "Name the true key 'sample' in the sheet, and the other otherwise."
            if best.columns:
                remedy = "Give the true key one name in both tables."
            raise ValueError(
                f"the sheet's column {best.own.title!r} matches its {best.place} as "
                f"well as {rival.own.title!r} matches its {rival.place}. {remedy}"
            )
    _check_each_name_once(best, sheet)
    return best


def _names_in(sheet: Table, column: int) -> list[str | None]:
    """A lone NA is someone's initials."""
    names, cells = sheet.values(column).tolist(), list(map(tidy, sheet.cells(column)))
    if cells.count("NA") == 1:
        names[cells.index("NA")] = "NA"
    return names


def _rank(key: Key, most: int) -> tuple:
    is_serious = 2 * key.n_named >= most
    n_exact = len({match.name for match in key.matches.values() if match.is_exact})
    is_distinct = max(key.own.counts.values()) == 1
    return (
        is_serious and not key.own.is_row_number,
        is_serious and key.is_shared and is_distinct,
        key.n_named,
        not key.columns,  # a column may name each feature's best sample
        n_exact,
        not _SAMPLE_WORDS.isdisjoint(words(key.own.title)),
    )


def _is_by_chance(key: Key) -> bool:
    if key.is_shared:
        return False
    if key.own.is_row_number and (key.columns or not key.own.title):
        return True
    # Some measurements equal some IDs, and short names occur in longer ones.
    n_cells = len(set(filter(None, key.cells)))
    return 2 * key.n_named < min(len(key.own.counts), n_cells) and not any(
        match.is_exact and is_text([key.cells[at]]) for at, match in key.matches.items()
    )


def _header_keys(raw: RawTable, distinct: list[SheetKey]) -> list[Key]:
    layouts = [
        Layout(raw, at)
        for at, (_, cells) in enumerate(raw.top[:-1])
        if len(cells) > 1
        and (at < _FIRST_ROWS or is_text(cells[:: len(cells) // _PROBED + 1]))
    ]
    # Below the header, only the rows of facts hold more words than numbers.
    return [
        Key(own, layout, [], layout.header)
        for layout in layouts
        if layout.start == layouts[0].start or not _is_measured(layout)
        for own in distinct
    ]


def _is_measured(layout: Layout) -> bool:
    """Tell whether a row holds fractions, which are no names of samples."""
    probe = layout.header[:: len(layout.header) // _PROBED + 1]
    return not is_text(probe) and any("." in cell or "," in cell for cell in probe[1:])


def _column_keys(
    raw: RawTable, own: list[SheetKey], distinct: list[SheetKey]
) -> list[Key]:
    titles = {fold(key.title): key for key in own if key.title}
    layout = find_header(raw, titles.keys().__and__) or _first_wide_row(raw)
    if layout is None or not layout.below:
        return []
    shared = [at for at, name in enumerate(layout.names) if name in titles]
    layout = layout.with_second_row(shared[0] if shared else 0)
    probe = layout.below[-3:]
    likely = (
        at
        for at in range(len(layout.header))
        if at < _FIRST_COLUMNS or is_text(cells[at] for cells in probe)
    )
    columns = sorted({*shared, *list(likely)[:_MOST_COLUMNS]})
    table = Table.of(layout, columns)
    keys = []
    for position, at in enumerate(columns):
        cells = table.cells(position)
        for key in dict.fromkeys([titles.get(layout.names[at]), *distinct]):
            keys += [Key(key, layout, [at], cells)] if key else []
    slides = [k for k in keys if k.is_shared and fold(k.title) == SLIDE]
    others = [k for k in keys if k.is_shared and k not in slides]
    return keys + [_within_slides(slide, key) for slide in slides for key in others]


def _within_slides(slide: Key, key: Key) -> Key:
    """Join on two columns, as each slide may have its core A1."""

    def pairs(slides: list, names: list) -> list:
        both = zip(slides, names, strict=True)
        return [f"{slide_key(a)} {b}" if a and b else "" for a, b in both]

    title = f"{slide.own.title} and {key.own.title}"
    own = SheetKey(title, pairs(slide.own.values, key.own.values))
    cells = pairs(slide.cells, key.cells)
    return Key(own, key.layout, slide.columns + key.columns, cells)


def _first_wide_row(raw: RawTable) -> Layout | None:
    """Return the first row of mostly distinct names that spans most of the table."""
    width = max((sum(map(bool, cells)) for _, cells in raw.top), default=0)
    for at, (_, cells) in enumerate(raw.top):
        layout = Layout(raw, at)
        if 2 * len(set(filter(None, cells))) >= width and len(layout.header) > 1:
            return layout
    return None


def _check_each_name_once(key: Key, sheet: Table) -> None:
    spelt = [value and spelling(value) for value in key.own.values]
    for name in sorted(set(key.rows.values())):
        if key.own.counts[spelt[name] or ""] > 1:
            first, second = sheet.lines[np.array(spelt) == spelt[name]][:2]
            raise ValueError(
                f"lines {first} and {second} of {sheet.path.name} are both for the "
                f"{key.own.title or 'sample'} {key.own.values[name]!r}. Keep one row "
                "for each. Letter case does not tell names apart."
            )


def _no_match(
    raw: RawTable, sheet: Table, keys: list[Key], distinct: list[SheetKey]
) -> NoFit:
    if not distinct:
        return NoFit(
            f"no column of {sheet.path.name} has a name for each sample. Add one, with "
            "the names that this table gives them."
        )
    if not (layout := _first_wide_row(raw)):
        return no_header([raw], "the samples")
    own = min(distinct, key=lambda key: not is_text(key.counts))
    columns = (key.cells for key in keys if key.columns)
    down = min(columns, key=lambda cells: not is_text(cells[:_PROBED]), default=[])
    return NoFit(
        f"it names none of the samples of {sheet.path.name}, such as "
        f"{listing(list(filter(None, own.values))[:3])}. Its columns include "
        f"{listing(list(filter(None, layout.header))[-3:])}, and its rows "
        f"{listing(down[:3])}. Spell the names alike. If they are plain numbers, give "
        "their column one name in both tables."
    )
