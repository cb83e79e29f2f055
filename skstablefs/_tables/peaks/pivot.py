"""Turn a long table, with a row for each sample and feature, into a matrix."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from ..._utils.labels import number_units
from ..._utils.messages import counted, listing, note, term
from ..._utils.rules import warn
from ..cells import MISSING, fold, tidy
from ..exports import Long, find_title
from ..layout import Layout
from ..numbers import TEXT
from ..table import Table
from .ranges import check_cycles, is_above_range, place_above_range
from .samples import Features, Query, Samples
from .stored import chosen_features, stored_features

_LEAST_SHARE = 0.2  # of the usual number of rows; even a poor run finds more features


class Pivot:
    """Its samples and features are numbered in the order of their first rows."""

    def __init__(self, layout: Layout, long: Long, query: Query) -> None:
        self._table, self._long = Table.of(layout), long
        self._value = self._found([long.value])[0]
        self._rows = self._without_controls(query)
        self._keys = self._found(long.sample)
        self._of_row, names = self._numbered(self._keys)
        self.samples = np.array(["_".join(filter(None, parts)) for parts in names])
        self._varying: dict[str, np.ndarray] = {}  # the samples, by folded title
        self.facts = self._facts(query)
        is_asked = [not query.excludes(name) for name in self.samples.tolist()]
        self._check_constant([query.label], np.flatnonzero(is_asked))

    def read(self, samples: Samples, query: Query) -> Features:
        self._check_constant(query.named, samples.places)
        features, names = self._features()
        keys = self._found([*self._long.feature, *self._long.also])
        columns = {
            title: cells
            for at, title in self._titled()
            for cells, varies in [self._by_owner(at, features)]
            if not varies.any() and (at in keys or title not in self.facts)
        }
        chosen = chosen_features(names, columns, self.samples, query)
        kept, names = chosen.positions, chosen.names
        rows = _positions(samples.places, len(self.samples))[self._of_row]
        places = _positions(kept, features.max() + 1)[features]
        is_read = (rows >= 0) & (places >= 0)
        X = np.full((len(samples.places), len(kept)), np.nan)
        self._fill(X, self._rows[is_read], rows[is_read], places[is_read], names, query)
        _warn_of_stubs(samples.names, np.bincount(self._of_row)[samples.places])
        header = self._table.header
        note(f"Its values are the column {header[self._value]!r}.")
        return stored_features(X, chosen, samples)

    def _fill(
        self,
        X: np.ndarray,
        read: np.ndarray,
        rows: np.ndarray,
        columns: np.ndarray,
        names: list[str],
        query: Query,
    ) -> None:
        """Put the table's rows ``read`` into these rows and columns of ``X``."""
        table, cells = self._table, self._table.cells(self._value)
        values = table.numbers(self._value)[read]
        check_cycles(
            values, lambda: (cells[at] for at in read[np.isinf(values)]), query
        )
        worded = np.flatnonzero(values == TEXT)
        for at in worded:
            if not is_above_range(cells[read[at]]):
                raise ValueError(
                    f"{table.describe(self._value, read[at])}, among the numbers. "
                    "Correct the cell, or empty it if it means not detected."
                )
        # Numbers go in last, so that a repeat with no value hides none.
        for is_put in (~np.isnan(values), np.isfinite(values)):
            X[rows[is_put], columns[is_put]] = values[is_put]
        for at in np.flatnonzero(np.isfinite(values) & (X[rows, columns] != values))[
            :1
        ]:
            lines = table.lines[read[(rows == rows[at]) & (columns == columns[at])]]
            sample = str(self.samples[self._of_row[self._rows == read[at]][0]])
            raise ValueError(
                f"the sample {sample!r} has different values for the feature "
                f"{names[columns[at]]!r}, in the lines {listing(lines.tolist())}. Give "
                "each sample and each feature a name of its own, or pass one of the "
                f"two to {term('exclude')}."
            )
        above: dict[int, list[str]] = {}
        for at in worded:
            above.setdefault(columns[at], []).append(cells[read[at]])
        place_above_range(X, above, names, table.mark.stated)

    def _without_controls(self, query: Query) -> np.ndarray:
        """Return the rows that hold a sample's value of a feature."""
        table, is_kept = self._table, np.ones(len(self._table), bool)
        for title, pattern in self._long.controls.items():
            for at in self._found([title]):
                cells = table.cells(at)
                marks = {c for c in set(cells) if re.fullmatch(pattern, fold(c))}
                marks -= {c for c in marks if fold(c) in map(fold, query.classes)}
                is_kept &= np.array([cell not in marks for cell in cells])
                if marks:
                    note(f"Left out as the tool's controls: {listing(sorted(marks))}.")
        for at in self._found([self._long.sample[0], self._long.feature[0]]):
            is_named = np.array([bool(cell.strip()) for cell in table.cells(at)])
            if n_lost := int(np.sum(is_kept & ~is_named)):
                warn(
                    f"Left out for lack of a value in {table.header[at]!r}: "
                    f"{counted(n_lost, 'row')}."
                )
            is_kept &= is_named
        if not is_kept.any():
            raise ValueError("no row is left that names a sample and a feature.")
        return np.flatnonzero(is_kept)

    def _facts(self, query: Query) -> dict[str, list[str]]:
        """A column is a fact if it is named, or constant within most samples."""
        facts = {"sample": self.samples.tolist()} if len(self._keys) > 1 else {}
        for at, title in self._titled():
            cells, varies = self._by_owner(at, self._of_row)
            if varies.mean() < 0.5 or fold(title) in map(fold, query.named):
                facts[title], self._varying[fold(title)] = cells, varies
        return facts

    def _check_constant(self, titles: Iterable[str], samples: np.ndarray) -> None:
        for title in titles:
            varies = self._varying.get(fold(title), np.zeros(len(self.samples), bool))
            if names := self.samples[samples][varies[samples]].tolist():
                raise ValueError(
                    f"{title!r} has several values within the sample {names[0]!r}. "
                    "Give each sample a name of its own, or name another column."
                )

    def _features(self) -> tuple[np.ndarray, list[str]]:
        """Return each row's feature, and the features' names."""
        own, also = self._found(self._long.feature), self._found(self._long.also)
        of_row, keys = self._numbered(own + also)
        names = [
            "_".join(
                [key[0], *(p for p in key[1 : len(own)] if fold(p) not in MISSING)]
            )
            for key in keys
        ]
        for at in range(len(own), len(own + also)):
            pairs = {(name, key[at]) for name, key in zip(names, keys, strict=True)}
            counts = Counter(name for name, _ in pairs)
            names = [
                f"{name} ({key[at]})" if counts[name] > 1 else name
                for name, key in zip(names, keys, strict=True)
            ]
        return of_row, names

    def _found(self, patterns: Iterable[str]) -> list[int]:
        found = (find_title(pattern, self._table.names) for pattern in patterns)
        return [at for at in found if at is not None]

    def _titled(self) -> list[tuple[int, str]]:
        header = enumerate(self._table.header)
        return [(at, title) for at, title in header if title and at != self._value]

    def _coded(self, column: int) -> tuple[np.ndarray, list[str]]:
        """Return a code for each row's text, and the texts. An empty cell has 0."""
        cells, texts = self._table.cells(column), {"": 0}
        code_of = {
            c: texts.setdefault(tidy(c), len(texts)) for c in dict.fromkeys(cells)
        }
        codes = np.fromiter(map(code_of.__getitem__, cells), np.intp, len(cells))
        return codes[self._rows], list(texts)

    def _numbered(self, columns: list[int]) -> tuple[np.ndarray, list[list[str]]]:
        """Number the combinations of these columns, and return each one's cells."""
        coded, of_row = list(map(self._coded, columns)), np.zeros(len(self._rows), int)
        for codes, _ in coded:
            of_row = number_units(of_row, codes)[0]
        firsts = np.unique(of_row, return_index=True)[1]
        return of_row, [[texts[codes[at]] for codes, texts in coded] for at in firsts]

    def _by_owner(
        self, column: int, owners: np.ndarray
    ) -> tuple[list[str], np.ndarray]:
        """Return a cell for each sample or feature, and whether it has others too."""
        codes, texts = self._coded(column)
        some = np.zeros(owners.max() + 1, codes.dtype)
        some[owners[codes > 0]] = codes[codes > 0]
        varies = np.bincount(owners, (codes > 0) & (codes != some[owners])) > 0
        return [texts[code] for code in some], varies


def _warn_of_stubs(names: np.ndarray, n_rows: np.ndarray) -> None:
    """A name that is misspelt in one row makes a sample in which nothing is found."""
    if stubs := names[n_rows < _LEAST_SHARE * np.median(n_rows)].tolist():
        warn(
            f"These samples have far fewer rows than the others: {listing(stubs)}. "
            f"Check their spelling, or pass them to {term('exclude')}."
        )


def _positions(kept: np.ndarray, n_all: int) -> np.ndarray:
    """Return each one's position among the kept, or -1."""
    positions = np.full(n_all, -1)
    positions[kept] = np.arange(len(kept))
    return positions
