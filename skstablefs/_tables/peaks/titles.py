"""What a table says of its features: their names, masses and other columns."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import chain

import numpy as np

from ..cells import MISSING, fold, tidy, words
from ..layout import Layout
from ..numbers import TEXT, as_number
from ..table import unknown_column
from .ids import has_id_name

Descriptions = list[tuple[str, list[str]]]  # a title, and a cell for each feature

MZ_NAME = re.compile(r"(?:m/?z[ _.]?|X)?(\d{2,}(?:[.,]\d+)?)", re.IGNORECASE)
_LETTER = re.compile(r"[^\W\d_]")
_MZ_TITLE = re.compile(r"(?<![a-z])m[/_ .]?z(med)?(?![a-z])|mass.to.charge")
_MASS_TITLE = re.compile(r"^(?!.*(delta|error|ppm)).*(mass|\bmw\b|molecular weight)")
_TIME_TITLE = re.compile(r"retention.time|(?<![a-z])rt(med)?(?![a-z])")
_NAME_WORDS = {"name", "description", "identifier", "compound", "metabolite"}
_OTHERS_WORDS = {"file", "filename", "spectrum"}  # such a column names no feature
_MOST = 0.9  # of a column's cells, for it to count as filled or as distinct
_FIRST_COLUMNS = 3  # among which lie IDs that are numbers


def descriptions_above(layout: Layout, taken: set[int]) -> tuple[int, Descriptions]:
    """Return the first column that may be a feature, the header, and the rows above.

    MS-DIAL and SomaScan describe their features in rows that start with a title, to
    the right of the samples' own columns.
    """
    above = [
        list(map(tidy, cells))
        for cells in layout.above
        if 2 * sum(map(bool, cells)) >= len(cells) - max(taken) > 0
    ]
    starts = [next(at for at, cell in enumerate(cells) if cell) for cells in above]
    described = [(cells[at], cells) for at, cells in zip(starts, above, strict=True)]
    is_stair = len(above) > 1 and len(set(starts)) == 1 and starts[0] >= max(taken)
    is_stair = is_stair and starts[0] > 0 and _holds_words(layout, starts[0])
    return starts[0] + 1 if is_stair else 0, [("", layout.header), *described]


def _holds_words(layout: Layout, column: int) -> bool:
    """Below the titles lie the samples' names, or nothing."""
    return not any(np.isfinite(as_number(c[column])) for c in layout.below)


def choose_names(
    descriptions: Descriptions, name_by: str | None, in_columns: bool
) -> int | None:
    """Return the description that the user named, or else the best one of names.

    Where masses are known, they serve better than a column that repeats itself.
    """
    titles, cells = [t for t, _ in descriptions], [c for _, c in descriptions]
    if name_by is not None:
        if fold(name_by) not in (folded := list(map(fold, titles))):
            noun = "column that describes the features" if in_columns else "row"
            raise unknown_column(name_by, titles, noun)
        return folded.index(fold(name_by))
    counts = [len(set(filter(_is_filled, own))) for own in cells]
    n = len(cells[0]) if cells else 0
    is_varied = [3 * count > n for count in counts]
    if (
        not in_columns
        and is_varied[0]
        and _share(cells[0], _is_name_or_number) >= _MOST
    ):
        return 0
    usable = [
        at
        for at, count in enumerate(counts)
        if (count >= min(2, n) or 0 < _share(cells[at], _is_filled) < _MOST)
        and _OTHERS_WORDS.isdisjoint(words(titles[at]))
    ]
    full = [at for at in usable if _share(cells[at], _is_filled) >= _MOST]
    distinct = [at for at in full if counts[at] >= _MOST * n]
    likely = [at for at in full[:1] if is_varied[at]] + distinct
    of_names = (
        at
        for at in full
        if (at in likely or "name" in words(titles[at]))
        and _share(cells[at], _is_name) >= _MOST
    )
    of_ids = (
        at
        for at in distinct
        if at == 0 or (at < _FIRST_COLUMNS and has_id_name(titles[at]))
    )
    others = sorted(usable, key=lambda at: (at not in distinct, -counts[at]))
    if any(_place_columns(descriptions)[:1]):
        others = [at for at in others if _NAME_WORDS.intersection(words(titles[at]))]
    return next(chain(of_names, of_ids, others), None if in_columns else 0)


def other_names(descriptions: Descriptions, chosen: int | None) -> list[str] | None:
    """Return each feature's mass and time, or else another column of names or IDs."""
    mass, time = _place_columns(descriptions)
    if mass:
        own = descriptions[chosen][1] if chosen is not None else None
        parts = [part for part in (mass, time) if part and part[1] is not own]
        texts = (
            [f"{noun} {c}" if _is_filled(c) else "" for c in cells]
            for noun, cells in parts
        )
        return [
            ", ".join(filter(None, own)) for own in zip(*texts, strict=True)
        ] or None
    for at, (title, cells) in enumerate(descriptions):
        is_distinct = at != chosen and len(set(cells)) == len(cells)
        if is_distinct and (has_id_name(title) or _share(cells, _is_name) >= _MOST):
            return cells
    return None


def told_apart(names: list[str], others: list[str]) -> list[str]:
    """Put the other name in place of one that is lacking, or after one that repeats."""
    counts, seen, found = Counter(names), Counter[str](), []
    for name, other in zip(names, others, strict=True):
        if other and not _is_filled(name):
            name = other
        elif other and counts[name] > 1:
            name = f"{name} ({other})"
        seen[name] += 1
        found.append(f"{name} #{seen[name]}" if name and seen[name] > 1 else name)
    return found


def titled(descriptions: Descriptions) -> dict[str, np.ndarray]:
    """Return the columns that have a title and a value. A repeated title gets "_"."""
    columns: dict[str, np.ndarray] = {}
    for title, cells in descriptions:
        if title and any(cells):
            while title in columns:
                title += "_"
            columns[title] = np.array(cells, object)
    return columns


def _place_columns(descriptions: Descriptions) -> list[tuple[str, list[str]] | None]:
    """Return the masses and the retention times, each after its word in a name."""

    def first(noun: str, pattern: re.Pattern[str]) -> tuple[str, list[str]] | None:
        for title, cells in descriptions:
            if pattern.search(fold(title)) and _share(cells, _is_number) > 0.5:
                return noun, cells
        return None

    mass = first("m/z", _MZ_TITLE) or first("mass", _MASS_TITLE)
    return [mass, first("RT", _TIME_TITLE)]


def masses(title: str, names: list[str], in_columns: bool) -> np.ndarray | None:
    """Return the m/z that the names give. In a column, whole numbers are mere IDs."""
    found = [match[1] for match in map(MZ_NAME.fullmatch, names) if match]
    is_id = all(map(str.isdecimal, names)) and not re.search("m/?z|mass", fold(title))
    if len(found) < len(names) or (in_columns and is_id):
        return None
    return np.array([float(text.replace(",", ".")) for text in found])


def _share(cells: list[str], test: Callable[[str], bool]) -> float:
    return sum(map(test, cells)) / max(len(cells), 1)


def _is_filled(cell: str) -> bool:
    return cell.casefold() not in MISSING


def _is_number(cell: str) -> bool:
    return bool(np.isfinite(as_number(cell)))


def _is_name(cell: str) -> bool:
    return bool(_LETTER.search(cell)) and as_number(cell) == TEXT


def _is_name_or_number(cell: str) -> bool:
    """A spectrum, such as "51.01:120 70.2:33", is neither."""
    return _is_filled(cell) and (":" not in cell or bool(_LETTER.search(cell)))
