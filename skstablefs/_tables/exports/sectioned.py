"""Exports whose table is one section of a longer file."""

import re
from collections.abc import Iterator
from itertools import dropwhile, takewhile

from ..cells import Row, Rows, as_value, fold, tidy
from .declaration import Wide, add_pairs, padded, rows_after

# What starts the header of each of mzTab's tables.
_MZTAB_TABLES = {"prh", "peh", "psh", "smh", "sfh", "seh"}
_ASSAY = re.compile(r"assay\[\d+\]")
_ABUNDANCE = re.compile(r"(?:[a-z]+_)?abundance_(assay\[\d+\])")


def adat(rows: Rows) -> Rows:
    """The preamble lists the names of the columns too, and would pass for a header."""
    return lambda: _section(rows, r"\^table_begin", r"\^table_end")


def geo(rows: Rows) -> Wide:
    """One characteristic may stand on several lines, in cells such as "sex: F"."""
    marked = dropwhile(lambda row: tidy(row[1][0])[:1] != "!", rows())
    header = next((row for row in marked if tidy(row[1][0])[:1] != "!"), None)
    if header is None:
        raise ValueError("it has no table of values. Use the series' other files.")
    facts: dict[str, list[str]] = {}
    for _, cells in takewhile(lambda row: row != header, rows()):
        if fold(cells[0]).startswith("!sample_"):
            cells = padded(cells, len(header[1]))
            facts.setdefault(tidy(cells[0])[1:], cells)
            if re.search("characteristics|description", fold(cells[0])):
                add_pairs(facts, cells)
    body = rows_after(rows, header[0], lambda cells: tidy(cells[0])[:1] != "!")
    return Wide(header, body, [list(range(1, len(header[1])))], facts)


def mztab(rows: Rows) -> Wide:
    """Read the assays of the first table that has any, in mzTab 1.0 or mzTab-M."""
    stated = {}
    for line, cells in rows():  # noqa: B007
        if (kind := fold(cells[0])) == "mtd" and len(cells) > 2:
            stated[fold(cells[1])] = as_value(cells[2]) or ""
        elif kind in _MZTAB_TABLES and any(_ABUNDANCE.match(fold(c)) for c in cells):
            break
    else:
        raise ValueError(
            "no table has a column abundance_assay[1]. Export the abundance of each "
            "assay, and not only of the study variables."
        )
    assays = [m[1] if (m := _ABUNDANCE.fullmatch(fold(c))) else "" for c in cells]
    variables: dict[str, list[str]] = {}
    for key, value in stated.items():
        if found := re.fullmatch(r"(study_variable\[\d+\])-assay_refs", key):
            name = stated.get(found[1]) or stated.get(f"{found[1]}-description")
            for assay in _ASSAY.findall(fold(value)):
                variables.setdefault(assay, []).append(name or found[1])
    runs = (fold(stated.get(f"{assay}-ms_run_ref", "")) for assay in assays)
    facts = {
        "sample": [stated.get(a) or c for a, c in zip(assays, cells, strict=True)],
        "study_variable": [", ".join(variables.get(assay, ())) for assay in assays],
        "ms_run": [stated.get(f"{run}-location", "") for run in runs],
    }
    later = rows_after(rows, line, lambda row: fold(row[0]) != "com")

    def body() -> Iterator[Row]:
        own = takewhile(lambda row: fold(row[1][0]) not in _MZTAB_TABLES, later())
        return ((number, ["", *row[1:]]) for number, row in own)

    return Wide(
        (line, ["", *cells[1:]]),
        body,
        [[at for at, assay in enumerate(assays) if assay]],
        facts,
        [f"Only its first table of assays was read: {kind.upper()}, in line {line}."],
    )


def mwtab(rows: Rows) -> Wide:
    """The factors come before the table, and the metabolites' descriptions after it."""
    data = list(_section(rows, r"\w+_data_start", r"\w+_data_end"))
    if not data:
        raise ValueError("it has no table of values. Use the study's file of results.")
    line, header = data[0][0], list(map(tidy, data[0][1]))
    listed = {
        fold(cells[2]): padded(cells, 5)
        for _, cells in rows()
        if fold(cells[0]) == "subject_sample_factors" and len(cells) > 3
    }
    own = [listed.get(fold(name), [""] * 5) for name in header]
    facts = {"Subject": ["" if tidy(cells[1]) == "-" else cells[1] for cells in own]}
    if has_factors := len(data) > 1 and fold(data[1][1][0]) == "factors":
        add_pairs(facts, padded(data[1][1], len(header)))
    add_pairs(facts, [cells[3] for cells in own])
    add_pairs(facts, [cells[4] for cells in own], "=")
    later = [cells for _, cells in _section(rows, "metabolites_start", r"\w+_end")]
    described = {tidy(cells[0]): cells[1:] for cells in later[1:]}
    titles = later[0][1:] if later else []

    def with_descriptions(cells: list[str]) -> list[str]:
        """They go first, so that a row that ends early is still known to."""
        added = padded(described.get(tidy(cells[0]), []), len(titles))
        return [cells[0], *added, *cells[1:]]

    return Wide(
        (line, ["Metabolite", *titles, *header[1:]]),
        lambda: ((n, with_descriptions(cells)) for n, cells in data[1 + has_factors :]),
        [[at + len(titles) for at, name in enumerate(header) if at and name]],
        {title: [""] * len(titles) + cells for title, cells in facts.items()},
    )


def _section(rows: Rows, start: str, end: str) -> Iterator[Row]:
    """Yield the rows between the two whose first cells fit these patterns."""
    stream = rows()
    if any(re.fullmatch(start, fold(cells[0])) for _, cells in stream):
        yield from takewhile(lambda row: not re.fullmatch(end, fold(row[1][0])), stream)
