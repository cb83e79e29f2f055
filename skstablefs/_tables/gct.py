"""GCT 1.3, whose facts about the samples only its second line tells from features."""

from collections.abc import Iterator
from itertools import islice

from .cells import Row


def with_gct_facts(rows: Iterator[Row]) -> Iterator[Row]:
    """Mark the facts with "!", as GEO does, and drop their fillers, such as -666."""
    start = list(islice(rows, 3))
    yield from start
    if len(start) == 3 and start[0][1][0].strip() == "#1.3":
        counts = start[1][1][2:4]
        if len(counts) == 2 and all(map(str.isdecimal, counts)):
            n_described, n_facts = map(int, counts)
            for line, (title, *cells) in islice(rows, n_facts):
                fillers = [""] * min(n_described, len(cells))
                yield line, [f"!{title}", *fillers, *cells[n_described:]]
    yield from rows
