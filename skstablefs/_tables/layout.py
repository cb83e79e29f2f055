"""Find the header in a raw table, and give the rows below it the header's width."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, zip_longest

from .._utils.messages import listing
from .cells import Row, fold, tidy
from .numbers import is_text
from .raw import RawTable, asked_for, several_fit

IsHeader = Callable[[set[str]], object]  # is given a row's folded names
_FEWEST_REPEATED = 4  # columns; a row of fewer may be the header's like by chance


class NoFit(ValueError):
    """The table that was looked for is not in this raw table. Another may hold it."""


class TooManyCells(ValueError):
    """A row is wider than the header, as many are under a wrong separator."""


@dataclass(eq=False)
class Layout:
    raw: RawTable
    start: int  # the header's position among the raw table's top rows
    # Of text that ends before the last column. It is known after a pass over the body.
    short_lines: set[int] = field(default_factory=set)
    upper: Sequence[str] = ()  # the first of two header rows, which fills the gaps
    next_block: int | None = None  # the line of its header, known after a pass too

    @cached_property
    def header(self) -> list[str]:
        names = _names(self.raw.top[self.start][1], self.raw.separator)
        if self.raw.worksheet:  # it stores no empty cells at a row's end
            names += [""] * (self.raw.width - len(names))
        if self.upper:
            return [
                own or upper
                for own, upper in zip_longest(names, self.upper, fillvalue="")
            ]
        return ["", *names] if self.has_row_names else names

    @cached_property
    def names(self) -> list[str]:
        return [fold(name) for name in self.header]

    @property
    def width(self) -> int:
        return sum(map(bool, self.header))

    @cached_property
    def has_row_names(self) -> bool:
        """R's write.table gives its row names no header."""
        header, *rows = (cells for _, cells in self.raw.top[self.start :])
        return (
            self.raw.separator is not None
            and not self.raw.is_tidy
            and not header[0].startswith("#")
            and {len(cells) for cells in rows} == {len(header) + 1}
            and any(cells[-1].strip() for cells in rows)
            and len({cells[0] for cells in rows}) == len(rows)
        )

    @property
    def above(self) -> list[list[str]]:
        return [self._padded(cells) for _, cells in self.raw.top[: self.start]]

    @cached_property
    def below(self) -> list[list[str]]:
        """The first rows of the body, unchecked, to judge the columns by."""
        return [self._padded(cells) for _, cells in self.raw.top[self.start + 1 :]]

    def with_second_row(self, column: int) -> "Layout":
        """Take the next row as the header, if this one only has headings above it.

        ``column`` is one that every row of data fills.
        """
        if not self.below or self.has_row_names:
            return self
        cells = list(map(tidy, self.below[0]))
        is_merged = cells[column] == self.header[column] != ""
        is_header = is_merged or (not cells[column] and is_text(cells))
        lower = Layout(self.raw, self.start + 1, upper=self.header)
        return (
            lower
            if is_header and len(set(lower.header)) > len(set(self.header))
            else self
        )

    def body(self) -> Iterator[Row]:
        """Yield the rows below the header, each as wide as it."""
        header, separator = self.header, self.raw.separator
        as_written, width = self.raw.top[self.start][1], len(header)
        named = max((at for at, name in enumerate(header, 1) if name), default=0)
        ends_in_region = separator == " " and fold(header[-1]) == "region"
        is_empty = True
        for line, cells in self._first_block():
            if cells == as_written or _is_remark(cells, separator):
                continue
            if ends_in_region:  # flexImaging does not quote names
                cells[width - 1 :] = [" ".join(cells[width - 1 :])]
            if any(map(str.strip, cells[width:])):
                raise TooManyCells(
                    f"line {line} has more cells than the header. Name every column, "
                    "and quote cells that hold the separator."
                )
            if separator and len(cells) < named:
                self.short_lines.add(line)
            if "\n" in (joined := "".join(cells)) or "\r" in joined:
                cells = _on_one_line(cells, line, separator, named)
            is_empty = False
            yield line, self._padded(cells)
        if is_empty:
            raise ValueError(
                "it has a header, but no rows. Check that it was saved in full."
            )

    def _first_block(self) -> Iterator[Row]:
        """Stop where the header repeats, if it has a title or its rows repeat too.

        Other repeats come from files that were joined, and belong to the same table.
        """
        rows = islice(self.raw.rows(), self.start + 1, None)
        if not self.raw.may_have_blocks:
            yield from rows
            return
        header, seen = self.raw.top[self.start][1], set[str]()
        repeat, is_title = None, False
        for line, cells in rows:
            first = next(filter(None, cells))
            if _repeats(cells, header):
                repeat = line
                continue
            if repeat and seen and (is_title or first in seen):
                self.next_block = repeat
                return
            seen.add(first)
            repeat, is_title = None, cells.count("") == len(cells) - 1
            yield line, cells

    def _padded(self, cells: list[str]) -> list[str]:
        width = len(self.header)
        if len(cells) == width:
            return cells
        return cells[:width] + [""] * (width - len(cells))


def choose_layout(raws: list[RawTable], is_header: IsHeader, wanted: str) -> Layout:
    """Find the widest row that satisfies ``is_header``, under any separator.

    ``wanted`` says what such a row names, for the message if there is none.
    """
    raws = asked_for(raws)
    found = list(filter(None, (find_header(raw, is_header) for raw in raws)))
    if not found:
        raise no_header(raws, wanted)
    if len(found) > 1 and found[0].raw.worksheet:
        raise several_fit([each.raw for each in found], f"name {wanted}")
    return max(found, key=lambda each: (each.raw.separator != " ", each.width))


def no_header(raws: list[RawTable], wanted: str) -> NoFit:
    guesses = filter(None, (find_header(raw, bool) for raw in raws))
    best = max(guesses, key=lambda g: (g.raw.separator != " ", g.width), default=None)
    if best is None:
        return NoFit("it holds no table. Check that it was saved in full.")
    return NoFit(
        f"no row names {wanted}. Its columns seem to be "
        f"{listing(filter(None, best.header), 12)}. Check the spelling, or add a "
        "header."
    )


def find_header(raw: RawTable, is_header: IsHeader) -> Layout | None:
    heads = [list(map(fold, _names(cells, raw.separator))) for _, cells in raw.top]
    widths = [sum(map(bool, names)) for names in heads]
    starts = [
        at
        for at, names in enumerate(heads)
        if (widths[at] > 1 or _lacks_one_name(raw, at)) and is_header(set(names) - {""})
    ]
    if len({tuple(heads[at]) for at in starts}) > 1:
        # A class recurs where a name does not, so some of these may be rows of data.
        starts = [at for at in starts if not _is_spanned(raw, heads, widths, at)]
    if not starts:
        return None
    layout = Layout(raw, max(starts, key=widths.__getitem__))
    is_prose = raw.separator == " " and len(raw.top[-1][1]) < layout.width
    return None if is_prose else layout


def _lacks_one_name(raw: RawTable, at: int) -> bool:
    """Tell a header of one name from a title: it has row names below it."""
    cells = raw.top[at][1]
    is_pair = len(cells) == 2 and not cells[0].strip()
    return is_pair or (len(cells) == 1 and Layout(raw, at).has_row_names)


def _is_spanned(
    raw: RawTable, heads: list[list[str]], widths: list[int], at: int
) -> bool:
    """Tell whether an earlier row could head this one, but for R's row names."""
    last = widths[at] - 1
    return any(
        widths[above] > max(widths[at] / 2, 1)
        and (any(heads[above][last:]) or Layout(raw, above).has_row_names)
        for above in range(at)
    )


def _names(cells: list[str], separator: str | None) -> list[str]:
    """Tidy a header, which NumPy and flexImaging write as a comment."""
    names = [tidy(cell) for cell in cells]
    if separator == " " and names[0] == "#":
        return list(filter(None, names[1:]))
    return [names[0].removeprefix("#").strip() or names[0], *names[1:]]


def _repeats(cells: list[str], header: list[str]) -> bool:
    """The first cell may differ, as it may say what the block holds."""
    if len(header) < _FEWEST_REPEATED or len(cells) != len(header):
        return cells == header
    pairs = zip(islice(cells, 1, None), islice(header, 1, None), strict=True)
    return all(fold(own) == fold(name) for own, name in pairs) and any(cells[1:])


def _is_remark(cells: list[str], separator: str | None) -> bool:
    if separator == " " and cells[0] == "#":
        return True
    return cells[0].startswith(("#", "```")) and not any(cells[1:])


def _on_one_line(
    cells: list[str], line: int, separator: str | None, width: int
) -> list[str]:
    """Join each cell's lines, unless they have the separators of a whole row."""
    for at, cell in enumerate(cells if separator else ()):
        _, is_broken, rest = cell.partition("\n")
        n_all, n_later = (text.count(separator or "") for text in (cell, rest))
        if is_broken and n_all >= width - 1 and n_later >= min(at, width - 1):
            raise ValueError(
                f"a quote opens in line {line}, and takes in the next rows. Close it."
            )
    return [" ".join(c.splitlines()) if "\n" in c or "\r" in c else c for c in cells]
