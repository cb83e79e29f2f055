"""Headings that each span the same few columns, as a compound does its RT and Area."""

from collections.abc import Iterator
from itertools import islice, pairwise, takewhile
from typing import Self

from .cells import Row
from .numbers import TEXT, as_number

_FIRST_ROWS, _FEWEST_HEADINGS = 8, 3


class _FullName(str):
    """A heading and a column's own title, which remembers the heading."""

    heading: str

    def __new__(cls, heading: str, title: str) -> Self:
        name = super().__new__(cls, f"{heading} {title}")
        name.heading = heading
        return name


def headings_alone(cells: list[str]) -> list[str]:
    """As a fact, "P1" over "left" and "right" is one patient, and not two."""
    return [cell.heading if isinstance(cell, _FullName) else cell for cell in cells]


def with_spread_headings(rows: Iterator[Row]) -> Iterator[Row]:
    """Give each column under such a heading a full name, such as "Lactate Area"."""
    start = list(islice(rows, _FIRST_ROWS))
    for (line, upper), (_, lower) in pairwise(start):
        yield line, _spread(upper, lower)
    yield from start[-1:]
    yield from rows


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """Return the upper row, with the lower one's titles added wherever they recur."""
    places = [at for at, cell in enumerate(upper) if cell.strip()]
    spans: dict[tuple[str, ...], list[int]] = {}
    for first, stop in pairwise([*places, len(lower)]):
        if stop - first > 1:
            titles = tuple(takewhile(bool, map(str.strip, lower[first:stop])))
            spans.setdefault(titles, []).append(first)
    for titles, firsts in spans.items():
        # Fewer headings than titles are kinds of value, over the samples' names.
        is_recurring = len(firsts) >= max(_FEWEST_HEADINGS, len(titles) + 1)
        is_words = all(as_number(title) == TEXT for title in titles)
        if is_recurring and is_words and len(set(titles)) == len(titles) > 1:
            upper = upper + [""] * (len(lower) - len(upper))
            for first in firsts:
                names = [_FullName(upper[first].strip(), title) for title in titles]
                upper[first : first + len(titles)] = names
    return upper
