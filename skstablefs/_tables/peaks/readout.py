"""Read the samples' numbers for everything that could be a feature, in one pass."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Self

import numpy as np

from ..cells import Row, fold, tidy
from ..layout import Layout
from ..numbers import NumberReader, beyond_doubt, is_text, parse_numbers
from ..table import describe_cell, pack
from .doubts import has_id_name
from .samples import Query, Samples
from .titles import Descriptions, choose_names, descriptions_above, marks_decoys

_FIRST_COLUMNS = 3  # among which lie IDs that are numbers
_LONGEST = 1000  # letters that are kept of a description; MaxQuant's run to pages


@dataclass
class Readout:
    """Its features are numbered from 0, whether they are rows or columns."""

    samples: Samples
    X: np.ndarray  # of shape (n_samples, n_features), with the marks of numbers.py
    places: np.ndarray  # each feature's line, or its column
    descriptions: Descriptions
    named_by: str  # the title of the description that names the features
    names: list[str]
    reader: NumberReader

    @classmethod
    def read(cls, samples: Samples, query: Query) -> Self:
        reader = NumberReader(samples.layout.raw.mark)
        read = _feature_rows if samples.in_columns else _feature_columns
        places, descriptions = read(samples, query, reader)
        values, n_samples = np.frombuffer(reader.values), len(samples.places)
        if samples.in_columns:
            X = values.reshape(len(places), n_samples).T
        else:
            X = values.reshape(n_samples, len(places))
        # A row of units, or a column of notes, says nothing of how features are named.
        measured = np.flatnonzero(np.isfinite(X).any(axis=0)).tolist()
        judged = [(t, [cells[at] for at in measured]) for t, cells in descriptions]
        title, names = "", list[str]()
        if descriptions or query.name_by:
            chosen = choose_names(judged, query.name_by, samples.in_columns)
            title, names = descriptions[chosen]
        return cls(
            samples, X, np.array(places, int), descriptions, title, names, reader
        )

    def texts(self, features: Sequence[int] | np.ndarray) -> Iterator[str]:
        """Yield the cells of each of these ascending features, one on each line."""
        if not len(features):
            return
        places, own = self.places[features], self.samples.places.tolist()
        if self.samples.in_columns:
            for _, cells in _rows(self.samples, places):
                yield "\n".join([cells[at] for at in own])
        else:
            yield from pack(_rows(self.samples, self.samples.places), places.tolist())[
                1
            ]

    def settle_decimal_marks(self, features: np.ndarray) -> None:
        """Read these again, each by itself, if a 1.234 could be over a thousand."""
        if self.reader.is_beyond_doubt:
            return
        known = self.samples.layout.raw.mark
        for feature, text in zip(features, self.texts(features), strict=True):
            self.X[:, feature] = parse_numbers(
                text, lambda: self.reader.marks, known, partial(self.describe, feature)
            )

    def describe(self, feature: int, sample: int) -> str:
        (text,) = self.texts([feature])
        line, column = self.samples.places[sample], self.places[feature]
        name = self.names[feature]
        if self.samples.in_columns:
            line, name = column, self.samples.layout.header[line]
        return describe_cell(text.split("\n")[sample], line, name)


def _rows(samples: Samples, lines: np.ndarray | None = None) -> Iterator[Row]:
    wanted = None if lines is None else set(lines.tolist())
    stores_numbers = samples.layout.raw.stores_numbers
    for line, cells in samples.layout.body():
        if wanted is None or line in wanted:
            yield line, beyond_doubt(cells) if stores_numbers else cells


def _picker(columns: list[int]) -> Callable[[list[str]], Sequence[str]]:
    """Return the fastest way to take these ascending columns from a row."""
    first = columns[0] if columns else 0
    if columns == list(range(first, first + len(columns))):
        return itemgetter(slice(first, first + len(columns)))
    return itemgetter(*columns)


def _feature_rows(
    samples: Samples, query: Query, reader: NumberReader
) -> tuple[list[int], Descriptions]:
    layout, own = samples.layout, samples.places.tolist()
    others = [
        at
        for at in sorted(set(range(len(layout.header))) - set(own))
        if _may_describe(layout, at, query)
    ]
    lines, described = [], [list[str]() for _ in others]
    stores_numbers, pick = layout.raw.stores_numbers, _picker(own)
    for line, cells in layout.body():
        # GEO and Perseus mark their rows of facts so.
        if line in samples.taken or cells[0].startswith(("!", "#!")):
            continue
        numbers = pick(cells)
        reader.add(beyond_doubt(numbers) if stores_numbers else numbers)
        lines.append(line)
        for column, at in zip(described, others, strict=True):
            column.append(tidy(cells[at][:_LONGEST]))
    titles = (layout.header[at] for at in others)
    return lines, list(zip(titles, described, strict=True))


def _may_describe(layout: Layout, column: int, query: Query) -> bool:
    """Hold no text for the samples that were left out, which may be hundreds."""
    title = layout.header[column]
    is_asked = query.name_by is not None and fold(title) == fold(query.name_by)
    is_of_words = is_text(cells[column] for cells in layout.below)
    return column < _FIRST_COLUMNS or is_asked or is_of_words or marks_decoys(title)


def _feature_columns(
    samples: Samples, query: Query, reader: NumberReader
) -> tuple[list[int], Descriptions]:
    first, described = descriptions_above(samples.layout, samples.taken)
    own = [
        a for a in range(first, len(samples.layout.header)) if a not in samples.taken
    ]
    descriptions = [(title, [cells[at] for at in own]) for title, cells in described]
    ids = [at for at, name in enumerate(descriptions[0][1]) if has_id_name(name)]
    pick = _picker(own)
    for _, cells in _rows(samples, samples.places):
        reader.add(pick(cells), ids)
    return own, descriptions
