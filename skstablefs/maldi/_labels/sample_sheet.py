"""Label whole files, each of which is one sample, by a sheet with a row for each."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..._tables.cells import fold, is_given, one_spelling
from ..._tables.sheet import SLIDE, slide_key
from ..._tables.source import Source
from ..._tables.table import Table, find_table, repeated_names, unknown_column
from ..._utils.files import naming
from ..._utils.messages import listing, note, term
from .._files.slide import Slide
from .annotation import Labelled, slide_names


class SampleSheet:
    """Does what ``Annotation`` does, where there is no table of pixels."""

    has_polygons = False

    def __init__(
        self, files: list[Path], sheet: Source | None, needed: Sequence[str]
    ) -> None:
        self._names = slide_names(files)
        self._columns = {SLIDE: np.array(self._names, object)}  # a value for each file
        self._spelt, self._key = {SLIDE: SLIDE}, SLIDE
        wanted = {fold(name) for name in needed}
        if sheet is not None:
            table = self._read(sheet, wanted - {SLIDE})
            with naming(table.path, "use"):
                self._add(table, wanted)
        elif lost := [name for name in needed if fold(name) != SLIDE]:
            raise ValueError(
                f"No table has the column {lost[0]!r}. Pass {term('labels')} for "
                f"pixels, or {term('sheet')} for whole files."
            )

    def place(self, slides: list[Slide]) -> Labelled:
        owners = np.repeat(np.arange(len(slides)), [len(slide) for slide in slides])
        pixels = np.concatenate([np.arange(len(slide)) for slide in slides])
        columns = {name: values[owners] for name, values in self._columns.items()}
        return Labelled(owners, pixels, columns, self._spelt, default_group=self._key)

    def _read(self, source: Source, wanted: set[str]) -> Table:
        if wanted:
            return find_table(
                source, wanted.intersection, f"the column {listing(wanted)}"
            )
        keys = set(map(slide_key, self._names))
        return find_table(
            source,
            lambda cells: keys.isdisjoint(map(slide_key, cells)),
            "the columns, above a row for each file",
        )

    def _add(self, table: Table, wanted: set[str]) -> None:
        key, rows = self._find_files(table)
        self._spelt |= {fold(name): name for name in table.header if name}
        self._key = table.names[key] or SLIDE
        if lost := sorted(wanted - self._spelt.keys()):
            raise unknown_column(lost[0], self._spelt.values())
        twice = repeated_names([table])
        for at, name in enumerate(table.names):
            is_other = name and name not in twice
            if name == self._key == SLIDE:
                continue  # the files' own names serve
            if name in wanted or name == self._key or is_other:
                table.find(name)  # refuses a name that occurs twice
                values = table.values(at)[rows]
                if name in wanted and not (has_value := is_given(values)).all():
                    raise ValueError(
                        f"{table.describe(at, rows[has_value.argmin()])}. Fill it in, "
                        f"or leave out the file {self._names[has_value.argmin()]!r}."
                    )
                self._columns[name] = one_spelling(name, values, strict=name in wanted)

    def _find_files(self, table: Table) -> tuple[int, np.ndarray]:
        """Return the column that names most of the files, and each file's row."""
        keys = list(map(slide_key, self._names))
        columns = [
            [slide_key(value or "") for value in table.values(at)]
            for at in range(len(table.names))
        ]
        # Files named 1, 2, 3 match row numbers too, so a usual name settles a tie.
        key = max(
            range(len(columns)),
            key=lambda at: (
                len(set(columns[at]).intersection(keys)),
                any(word in table.names[at] for word in ("file", "imzml", SLIDE)),
            ),
        )
        stated = columns[key]
        if lost := [n for n in self._names if slide_key(n) not in stated]:
            raise ValueError(
                f"no row names the file {listing(lost)}. Give each file a row, with "
                f"its name in one column. A table of pixels goes with {term('labels')}."
            )
        if again := [n for n in self._names if stated.count(slide_key(n)) > 1]:
            raise ValueError(
                f"several rows name the file {listing(again)}. Keep one row for each. "
                f"A table of pixels goes with {term('labels')}."
            )
        if others := [name for name in stated if name and name not in keys]:
            note(f"{table.path.name} also lists other files: {listing(others)}.")
        return key, np.array([stated.index(each) for each in keys])
