"""Find the samples of a table whose layout is declared, by its tool or by the user."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from ..._utils.messages import listing, term
from ..cells import Row, as_values, fold, tidy
from ..exports import Export, Long, Wide, find_title
from ..exports.declaration import padded
from ..layout import Layout, NoFit, find_header
from ..raw import RawTable
from ..table import Table, unknown_column
from .join import add_sheet
from .keys import key_among
from .label_rows import bare_title
from .pivot import Pivot
from .samples import Query, Samples, fits

Facts = dict[str, list[str]]  # a cell for each sample, by its title


def asked_as_long(columns: tuple[str, ...], known: Export | None) -> Export:
    """Declare the user's three columns. A known export keeps its controls."""
    sample, feature, value = (re.escape(fold(name)) for name in columns)
    own = known.long if known else None
    return Export(
        "a long table",
        titles=(sample, feature, value),
        long=Long((sample,), (feature,), value, controls=own.controls if own else {}),
        values=known.values if known and own and own.value == value else None,
    )


def samples_of_long(
    raw: RawTable, export: Export, sheet: Table | None, query: Query
) -> Samples:
    if (layout := find_header(raw, export.is_header)) is None:
        widest = find_header(raw, bool)
        known = widest.header if widest else []
        lost = [name for name in query.long if fold(name) not in map(fold, known)]
        raise NoFit(unknown_column((lost or query.long or [export.name])[0], known))
    assert export.long is not None
    pivot = Pivot(layout, export.long, query)
    places = np.arange(len(pivot.samples))
    samples = Samples(layout, False, places, {}, set(), pivot.samples, read=pivot.read)
    return with_facts(samples, pivot.facts, sheet, query)


def samples_of_wide(
    raw: RawTable, export: Export, wide: Wide, sheet: Table | None, query: Query
) -> Samples:
    def rows() -> Iterator[Row]:
        return chain([wide.header], wide.body())

    layout = Layout(replace(raw, cells=rows, is_tidy=True), 0)
    header = layout.header
    cells = {title: padded(own, len(header)) for title, own in wide.facts.items()}
    names = list(map(tidy, cells.get("sample", header)))
    # A header that was cut short is refused later, by the rows that are wider.
    families = [[at for at in own if at < len(header)] for own in wide.families]
    picked = [
        [at for at in family if query.picks(header[at]) or query.picks(names[at])]
        for family in families
    ]
    if not any(families):
        raise ValueError("its header names no sample. Check that it was saved in full.")
    if not (columns := next(filter(None, picked), [])):
        raise ValueError(
            f"{term('columns')} {listing(query.patterns)} picks no sample. They are "
            f"named {listing(header[at] for at in chain(*families))}."
        )
    columns = [at for at in columns if not fits(header[at], query.excluded)]
    samples = Samples(
        layout, True, np.array(columns, int), {}, set(), np.array(names)[columns]
    )
    samples.measured = set(chain(*wide.families, wide.summaries))
    samples.notes += wide.notes
    if len(families) > 1 and columns and not query.patterns:
        others = listing(header[family[0]] for family in families[1:] if family)
        samples.notes.append(
            f"The columns like {header[columns[0]]!r} were read. For those like "
            f"{others}, pass a pattern to {term('columns')}."
        )
    if (
        export.named_by
        and (at := find_title(export.named_by, layout.names)) is not None
    ):
        samples.named_by = header[at]
    facts = {title: [own[at] for at in columns] for title, own in cells.items()}
    return with_facts(
        samples, {"": [header[at] for at in columns]} | facts, sheet, query
    )


def with_facts(
    samples: Samples, facts: Facts, sheet: Table | None, query: Query
) -> Samples:
    """Give the samples their own facts, and the sheet's in place of any that it has."""
    own = {bare_title(title): cells for title, cells in facts.items() if any(cells)}
    for name in query.named:
        if (cells := own.get(bare_title(name))) is not None:
            samples.facts[fold(name)] = as_values(cells, keeps_words=True)
        elif sheet is None or sheet.find(name) is None:
            known = [title for title, cells in facts.items() if any(cells)]
            known += sheet.header if sheet else []
            if not any(known):
                raise NoFit(f"it has no classes. Give them in a {term('sheet')}.")
            raise NoFit(unknown_column(name, known, "fact about the samples"))
    samples.listed = {
        t: as_values(cells) for t, cells in facts.items() if t and any(cells)
    }
    if sheet is None:
        return samples
    return add_sheet(samples, key_among(facts, samples.layout, sheet), sheet, query)
