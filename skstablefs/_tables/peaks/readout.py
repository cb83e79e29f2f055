"""Read the samples' numbers for everything that could be a feature, in one pass."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress
from operator import itemgetter
from typing import Self

import numpy as np

from ..cells import Row, as_values, fold, tidy
from ..numbers import NumberReader, beyond_doubt, is_text, parse_numbers
from ..table import describe_cell, pack
from .ids import has_id_name
from .samples import Query, Samples
from .titles import (
    Descriptions,
    choose_names,
    descriptions_above,
    other_names,
    told_apart,
)

_MOST_NUMERIC = 50  # descriptions; more are the values of samples that were not read
_LONGEST = 1000  # letters that are kept of a description; MaxQuant's run to pages


@dataclass
class Readout:
    """Its features are numbered from 0, whether they are rows or columns."""

    samples: Samples
    X: np.ndarray  # of shape (n_samples, n_features), with the marks of numbers.py
    places: np.ndarray  # each feature's line, or its column
    descriptions: Descriptions
    named_by: str  # the title of the description that names the features
    given_names: list[str]  # its cells
    names: list[str]  # with more where those are lacking or repeat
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
        name_by = query.name_by or samples.named_by
        chosen = choose_names(judged, name_by, samples.in_columns)
        title, given = (
            ("", [""] * len(places)) if chosen is None else descriptions[chosen]
        )
        names = given
        if samples.in_columns or chosen:
            others = other_names(descriptions, chosen)
            names = told_apart(given, others) if others else given
        return cls(
            samples, X, np.array(places, int), descriptions, title, given, names, reader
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

    def words(self, features: np.ndarray) -> set[str]:
        """Return the cells of these features that are neither numbers nor empty."""
        worded = features[np.isinf(self.X).any(axis=0)[features]]
        return {
            cell
            for at, text in zip(worded, self.texts(worded), strict=True)
            for cell in compress(text.split("\n"), np.isinf(self.X[:, at]))
        }

    def of_samples(self, features: list[int]) -> dict[str, np.ndarray]:
        """Return those of these columns that are new, as facts about the samples."""
        if self.samples.in_columns:
            return {}
        new = [
            at for at in features if self.names[at] not in ("", *self.samples.listed)
        ]
        pairs = zip(new, self.texts(new), strict=True)
        return {self.names[at]: as_values(text.split("\n")) for at, text in pairs}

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
    others = _describing(samples, query)
    lines, described = [], [list[str]() for _ in others]
    stores_numbers, pick = layout.raw.stores_numbers, _picker(own)
    for line, cells in layout.body():
        if line in samples.taken:
            continue
        numbers = pick(cells)
        reader.add(beyond_doubt(numbers) if stores_numbers else numbers)
        lines.append(line)
        for column, at in zip(described, others, strict=True):
            text = cells[at]
            column.append(
                tidy(text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…")
            )
    titles = (layout.header[at] for at in others)
    return lines, list(zip(titles, described, strict=True))


def _describing(samples: Samples, query: Query) -> list[int]:
    """Return the columns that hold no sample's values, whether it is read or not."""
    layout, own = samples.layout, set(samples.places.tolist())
    asked = query.name_by and fold(query.name_by)
    free = [at for at in range(len(layout.header)) if at not in own]
    others = [a for a in free if a not in samples.measured or layout.names[a] == asked]
    numeric = [at for at in others if not is_text(row[at] for row in layout.below)]
    dropped = {at for at in numeric[_MOST_NUMERIC:] if layout.names[at] != asked}
    return [at for at in others if at not in dropped]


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
