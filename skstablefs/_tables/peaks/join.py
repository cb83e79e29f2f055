"""Find a table's samples by the names in a sheet, and give them the sheet's facts."""

import re

import numpy as np

from ..._utils.messages import counted, listing, term
from ..cells import fold, is_given, spelling, tidy
from ..numbers import as_number, is_text
from ..raw import RawTable
from ..table import Table
from .complete import without_gaps
from .families import Matches, choose_columns, pattern_of
from .keys import Key, choose_key
from .own_facts import samples_in_columns, samples_in_rows
from .samples import Query, Samples

Found = tuple[Samples, Matches, list[str]]  # and the names that the sheet lacks


def samples_by_sheet(raw: RawTable, sheet: Table, query: Query) -> Samples:
    key = choose_key(raw, sheet)
    join = _in_rows if key.columns else _in_columns
    return _joined(*join(key, sheet, query), key, sheet, query)


def add_sheet(samples: Samples, key: Key, sheet: Table, query: Query) -> Samples:
    """Join a sheet to samples that are known. A tool's own facts give way to it."""
    for name in query.named:
        if sheet.find(name) is not None:
            samples.facts.pop(fold(name), None)
    return _joined(*_matched(samples, key, query), key, sheet, query)


def _joined(
    samples: Samples,
    matches: Matches,
    strangers: list[str],
    key: Key,
    sheet: Table,
    query: Query,
) -> Samples:
    """There is a match for each sample. The ``strangers`` are those that had none."""
    rows = np.array([match.name for match in matches.values()])
    for name in map(fold, query.named):
        if (at := sheet.find(name)) is not None:
            values = sheet.values(at, keeps_words=True)[rows]
            if name in samples.facts:
                _check_agreement(name, samples.facts[name], values, samples)
            samples.facts[name] = values
    samples.listed = {
        title: values
        for title, values in samples.listed.items()
        if fold(title) not in sheet.names
    } | {
        title: sheet.values(at)[rows] for at, title in enumerate(sheet.header) if title
    }
    samples.doubts += _doubts_of_numbers(matches, key)
    absent = np.setdiff1d(np.arange(len(sheet)), rows)
    for names, where in [
        (list(dict.fromkeys(strangers)), "the table"),
        (list(filter(None, (key.own.values[at] for at in absent))), "the sheet"),
    ]:
        if names := [name for name in names if not query.excludes(name)]:
            samples.doubts.append(
                f"Left out, as only {where} has them: {counted(len(names), 'sample')}, "
                f"{listing(names)}. If they are samples, spell their names alike."
            )
    return samples


def _doubts_of_numbers(matches: Matches, key: Key) -> list[str]:
    """In "01_DIA_8", either number may be the sample, and the other its position."""
    names = key.own.values
    return [
        f"{key.cells[at]!r} holds the names {names[match.name]!r} and "
        f"{names[match.rival]!r}, and was taken for the first. If that is wrong, give "
        "the sheet the names in full."
        for at, match in matches.items()
        if match.rival is not None and str(names[match.name]).isdecimal()
    ][:1]


def _in_rows(key: Key, sheet: Table, query: Query) -> Found:
    layout = key.layout
    if not key.is_shared and key.own.names.find(key.title):
        raise ValueError(
            f"its first row is the sample {key.title!r}, and no header. Add a row with "
            "the names of the features."
        )
    own = [n for n in query.named if fold(n) in layout.names or sheet.find(n) is None]
    samples = samples_in_rows(layout, own, sheet.header)
    samples.names = np.array([tidy(cell) for cell in key.cells])
    samples.taken |= set(key.columns)
    _take_facts(samples, dict(enumerate(layout.header)), sheet)
    return _matched(samples, key, query)


def _matched(samples: Samples, key: Key, query: Query) -> Found:
    """Keep the samples that the sheet has. The key has a cell for each."""
    matches = key.matches
    exact = {match.name for match in matches.values() if match.is_exact}
    matches = {a: m for a, m in matches.items() if m.is_exact or m.name not in exact}
    spelt: dict[int, str] = {}
    for at, match in matches.items():
        first = spelt.setdefault(match.name, key.cells[at])
        if not match.is_exact and first != key.cells[at] and not query.group:
            raise ValueError(
                f"the sample {key.own.values[match.name]!r} matches both {first!r} "
                f"and {key.cells[at]!r}. If they are replicates, pass the sheet's "
                f"column of names as {term('group')}."
            )
    samples.notes.append(f"The key is the table's {key.place}, and {_in_sheet(key)}.")
    strangers = [
        cell.strip() or samples.describe(at)
        for at, cell in enumerate(key.cells)
        if at not in matches
    ]
    return samples.take(np.array(list(matches))), matches, strangers


def _in_columns(key: Key, sheet: Table, query: Query) -> Found:
    layout, (matches, rivals) = key.layout, choose_columns(key, query)
    columns = np.array(list(matches))
    own = [name for name in query.named if sheet.find(name) is None]
    samples = samples_in_columns(layout, columns, own, sheet.header)
    body = layout.raw.top[layout.start + 1 :]
    _take_facts(samples, {line: cells[0] for line, cells in body}, sheet)
    pattern = pattern_of(matches)
    like = "" if pattern == "*" else f" like {pattern!r}"
    samples.notes.append(f"The key is the column names{like}, and {_in_sheet(key)}.")
    if rivals:
        samples.doubts.append(
            "The columns with the samples' bare names were read, and not "
            f"{listing(rivals)}. To read those, pass one to {term('columns')}."
        )
    if key.own.is_row_number:
        first = int(columns[0])
        samples.doubts.append(
            "The samples were matched by numbers that may just count rows, such as "
            f"{key.own.values[matches[first].name]} in the column "
            f"{layout.header[first]!r}. Check that the key is right."
        )
    strangers = _like_samples(key, matches, query, rivals)
    family = Query(query.label, patterns=[pattern] if pattern != "*" else strangers)
    samples.measured.update(
        at
        for at, name in enumerate(layout.header)
        if at in key.matches
        or query.excludes(name)
        or (family.patterns and family.picks(name))
    )
    return samples, matches, strangers


def _take_facts(samples: Samples, titles: dict[int, str], sheet: Table) -> None:
    """What the sheet has a column for says what a sample is, and is no feature."""
    known = set(filter(None, sheet.names))
    own = {
        a: t for a, t in titles.items() if fold(t) in known and a not in samples.taken
    }
    samples.taken |= own.keys()
    if own:
        samples.notes.append(
            f"Left out, as the sheet has them: {listing(own.values())}."
        )


def _like_samples(
    key: Key, matches: Matches, query: Query, rivals: list[str]
) -> list[str]:
    """Return the other columns that lie among the samples, or are named like them."""
    header, rows = key.layout.header, key.layout.below
    shapes = {_shape(header[at]) for at in matches}
    pattern = pattern_of(matches)
    # A bare name wins over a longer one, which is then another sample's.
    used = matches if pattern == "*" and not rivals else key.matches
    family = Query(query.label, patterns=[pattern])
    others = (
        at
        for at, name in enumerate(header)
        if name and at not in used and query.picks(name) and not query.excludes(name)
        if family.picks(name) and not is_text(cells[at] for cells in rows)
    )
    nameless = [
        f"column {at + 1}"
        for at in range(min(matches), len(header))
        if not header[at] and any(np.isfinite(as_number(cells[at])) for cells in rows)
    ]
    return nameless + [
        header[at]
        for at in others
        if pattern != "*" or at > min(matches) or _shape(header[at]) in shapes
    ]


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _in_sheet(key: Key) -> str:
    title = key.own.title
    return f"the sheet's column {title!r}" if title else "the sheet's row names"


def _check_agreement(
    name: str, own: np.ndarray, listed: np.ndarray, samples: Samples
) -> None:
    own, listed = without_gaps(own), without_gaps(listed)
    for at in np.flatnonzero(is_given(own) & is_given(listed) & (own != listed)):
        if spelling(own[at]) != spelling(listed[at]):
            raise ValueError(
                f"{samples.describe(int(at))} has the {name} {own[at]!r}, and the "
                f"sheet says {listed[at]!r}. Correct one, or rename one column."
            )
