"""What a table says of its features: their names and masses, and which are decoys."""

import re
from collections.abc import Callable

import numpy as np

from ..cells import MISSING, fold, tidy, words
from ..layout import Layout
from ..numbers import TEXT, as_number
from ..table import unknown_column

Descriptions = list[tuple[str, list[str]]]  # a title, and a cell for each feature

MZ_NAME = re.compile(r"(?:m/?z[ _.]?|X)?(\d{2,}(?:[.,]\d+)?)", re.IGNORECASE)
_LETTER = re.compile(r"[^\W\d_]")
_DECOY_NAME = re.compile(r"(rev|reverse|decoy|con|cont|contam\w*|crap)[_-]", re.I)
_DECOY_WORDS = {"reverse", "decoy", "contaminant"}
_MOST = 0.9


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
) -> int:
    """Return the description that the user named, or else the first of names."""
    titles, cells = [t for t, _ in descriptions], [c for _, c in descriptions]
    if name_by is not None:
        if fold(name_by) not in (folded := list(map(fold, titles))):
            noun = "column that describes the features" if in_columns else "row"
            raise unknown_column(name_by, titles, noun)
        return folded.index(fold(name_by))
    is_varied = [3 * len(set(own)) > len(own) for own in cells]
    if (
        not in_columns
        and is_varied[0]
        and _share(cells[0], _is_name_or_number) >= _MOST
    ):
        return 0
    full = [at for at, own in enumerate(cells) if _share(own, _is_filled) >= _MOST]
    distinct = [at for at in full if len(set(cells[at])) >= _MOST * len(cells[at])]
    first = [at for at in full[:1] if is_varied[at]]
    of_names = (
        at
        for at in full
        if _share(cells[at], _is_name) >= _MOST
        and (at in first + distinct or "name" in words(titles[at]))
    )
    return next(of_names, (distinct or full or [0])[0])


def masses(title: str, names: list[str], in_columns: bool) -> np.ndarray | None:
    """Return the m/z that the names give. In a column, whole numbers are mere IDs."""
    found = [match[1] for match in map(MZ_NAME.fullmatch, names) if match]
    is_id = all(map(str.isdecimal, names)) and not re.search("m/?z|mass", fold(title))
    if len(found) < len(names) or (in_columns and is_id):
        return None
    return np.array([float(text.replace(",", ".")) for text in found])


def marks_decoys(title: str) -> bool:
    return not _DECOY_WORDS.isdisjoint(words(title))


def decoys(descriptions: Descriptions, n_features: int) -> np.ndarray:
    """Tell which features a search engine marked as decoys or contaminants."""
    is_decoy = np.zeros(n_features, bool)
    for title, cells in descriptions:
        if marks_decoys(title):
            is_decoy |= np.array([fold(c) in ("+", "true", "yes", "1") for c in cells])
        else:
            is_decoy |= np.array([bool(_DECOY_NAME.match(cell)) for cell in cells])
    return is_decoy


def _share(cells: list[str], test: Callable[[str], bool]) -> float:
    return sum(map(test, cells)) / max(len(cells), 1)


def _is_filled(cell: str) -> bool:
    return cell.casefold() not in MISSING


def _is_name(cell: str) -> bool:
    return bool(_LETTER.search(cell)) and as_number(cell) == TEXT


def _is_name_or_number(cell: str) -> bool:
    """A spectrum, such as "51.01:120 70.2:33", is neither."""
    return _is_filled(cell) and (":" not in cell or bool(_LETTER.search(cell)))
