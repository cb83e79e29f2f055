"""Exports that keep the samples' facts in rows beside their header."""

import re
from itertools import dropwhile, groupby, islice, takewhile

from ..cells import Row, Rows, fold, tidy
from ..numbers import is_text
from .declaration import Wide, padded, rows_after

_ROWS_JUDGED = 50  # tell a column of numbers from one of words
# Progenesis puts these right after the last sample, with no heading to end its span.
_IDENTIFYING = re.compile(r"(notes|(\w+ )?score)$|mass error")
_GCT_GAP = re.compile(r"-666(\.0*)?")


def gct(rows: Rows) -> Wide:
    """The second line counts the features, the samples, and the facts about each."""
    stream = dropwhile(lambda row: tidy(row[1][0]) != "#1.3", rows())
    start = list(islice(stream, 3))
    counts = list(map(tidy, start[1][1][2:4])) if len(start) == 3 else []
    if len(counts) < 2 or not all(map(str.isdecimal, counts)):
        raise ValueError("the line after #1.3 needs four counts. Export it again.")
    header, (n_described, n_facts) = start[2], map(int, counts)
    fact_rows = list(islice(stream, n_facts))

    def without_gaps(cells: list[str]) -> list[str]:
        return ["" if "-666" in c and _GCT_GAP.fullmatch(c) else c for c in cells]

    body = rows_after(rows, [header, *fact_rows][-1][0], bool)
    return Wide(
        header,
        lambda: ((line, without_gaps(cells)) for line, cells in body()),
        [_named(header, 1 + n_described)],
        {tidy(cells[0]): without_gaps(cells) for _, cells in fact_rows},
    )


def perseus(rows: Rows) -> Wide:
    """Rows such as "#!{C:Group}" follow the header, and the samples have the type E."""
    *_, header = takewhile(lambda row: not row[1][0].strip().startswith("#!"), rows())
    marked = {}
    for _, cells in islice(rows_after(rows, header[0], bool)(), _ROWS_JUDGED):
        if found := re.fullmatch(r"#!\{(.*?)\}(.*)", cells[0].strip()):
            marked[found[1]] = [found[2], *cells[1:]]
    body = rows_after(rows, header[0], lambda c: not c[0].strip().startswith("#!"))
    types = next((cells for kind, cells in marked.items() if fold(kind) == "type"), [])
    samples = [at for at, kind in enumerate(types) if fold(kind) == "e"]
    return Wide(
        header,
        body,
        [samples or _of_numbers(_named(header, 0), body)],
        {kind[2:]: cells for kind, cells in marked.items() if kind[1:2] == ":"},
    )


def progenesis(rows: Rows) -> Wide:
    """Kinds of value stand over conditions, and these over the samples' names.

    Each kind and condition is written once, over its first column.
    """
    stream = dropwhile(lambda row: "abundance" not in fold(" ".join(row[1])), rows())
    start = list(islice(stream, 3))
    has_conditions = len(start) == 3 and _first(start[1]) >= _first(start[0])
    line, header = start[2] if has_conditions else start[:2][-1]
    kinds = _spread(start[0][1], len(header))
    body = rows_after(rows, line, bool)
    if 3 * len(set(kinds) - {""}) > len(header):  # these are titles, and no headings
        return Wide((line, header), body, [])
    named = _named((line, header), _first(start[0]))
    before_ids = takewhile(lambda at: not _IDENTIFYING.match(fold(header[at])), named)
    spans = groupby(before_ids, kinds.__getitem__)
    families = [_of_numbers(list(span), body) for _, span in spans]
    families = [own for own in families if own and "abundance" in fold(kinds[own[0]])]
    # Columns with no heading of their own may follow the last samples.
    n_samples = min(map(len, families), default=0)
    facts = {"sample": header}
    if has_conditions:
        facts["Condition"] = _spread(start[1][1], len(header))
    names = {header[at] for own in families for at in own[:n_samples]}
    titles = [
        f"{kind} {name}" if name in names else name
        for kind, name in zip(kinds, header, strict=True)
    ]
    return Wide((line, titles), body, [own[:n_samples] for own in families], facts)


def msdial(rows: Rows) -> Wide:
    """The facts start above the last column that describes the features."""
    stream, above = rows(), list[Row]()
    while "alignment id" not in map(fold, (header := next(stream))[1]):
        above.append(header)
    above = [row for row in above if _first(row) > 1]
    body = rows_after(rows, header[0], bool)
    if not above:
        return Wide(header, body, [])
    first = _first(above[0])
    facts = {tidy(row[first]): padded(row, len(header[1])) for _, row in above}
    # The last columns hold each class's mean and deviation, and no injection's facts.
    samples = [
        at
        for at in _named(header, first + 1)
        if not {fold(row[at]) for row in facts.values()} <= {"na", "average", "stdev"}
    ]
    summaries = sorted(set(_named(header, first + 1)) - set(samples))
    return Wide(header, body, [samples], facts, summaries=summaries)


def _first(row: Row) -> int:
    return next(at for at, cell in enumerate(row[1]) if cell.strip())


def _named(header: Row, first: int) -> list[int]:
    return [at for at, name in enumerate(header[1]) if at >= first and name.strip()]


def _spread(cells: list[str], width: int) -> list[str]:
    latest = ""
    return [latest := tidy(cell) or latest for cell in padded(cells, width)]


def _of_numbers(columns: list[int], body: Rows) -> list[int]:
    """Return the first run of these columns that holds numbers."""
    judged = [cells for _, cells in islice(body(), _ROWS_JUDGED)]

    def holds_numbers(at: int) -> bool:
        cells = [row[at] for row in judged if at < len(row)]
        return any(cells) and not is_text(cells)

    rest = dropwhile(lambda at: not holds_numbers(at), columns)
    return list(takewhile(holds_numbers, rest))
