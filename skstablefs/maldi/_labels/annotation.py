"""Give the pixels of a study their labels, from its tables, drawings and sheet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..._tables.cells import fold, is_given, one_spelling
from ..._tables.sheet import SLIDE, Sheet, slide_key
from ..._tables.source import Source
from ..._tables.table import repeated_names, unknown_column
from ..._utils.files import naming
from ..._utils.messages import counted, listing, note
from ..._utils.rules import warn
from .._files.slide import Slide
from .drawn_files import is_drawing, read_drawings
from .pixel_list import PixelList
from .polygons import Polygons

_UNSTATED, _ELSEWHERE = -1, -2  # in place of the number of a row's slide
_MOST_NAMED = 3  # files of labels in a message; a study may have one for each slide


@dataclass
class Labelled:
    """The labelled pixels, in the order of the files and of their spectra."""

    slides: np.ndarray  # the number of each one's file
    pixels: np.ndarray  # and of its spectrum there
    columns: dict[str, np.ndarray]  # by folded name; None where a value is missing
    spelt: dict[str, str]  # each folded name, as the tables write it
    default_group: str | None = None  # where each file is a sample, their column


class Annotation:
    """The tables and drawings, checked as far as they can be without opening a slide.

    A pixel must have a value in each of the ``needed`` columns. All columns of the
    sheet are read, and with ``keep_all`` those of the tables too.
    """

    def __init__(
        self,
        files: list[Path],
        labels: Sequence[Source],
        sheet: Source | None,
        needed: Sequence[str],
        *,
        keep_all: bool,
        transform: Any = None,
    ) -> None:
        self._names = slide_names(files)
        self._lists = [PixelList.read(each) for each in labels if not is_drawing(each)]
        drawn = [each for each in labels if is_drawing(each)]
        self._drawings = read_drawings(drawn, self._names, transform)
        self._source = ", ".join(str(each.path) for each in labels[:_MOST_NAMED])
        if len(labels) > _MOST_NAMED:
            self._source += f" and {len(labels) - _MOST_NAMED:,} more"
        stated = (each.slides for each in self._lists if each.slides is not None)
        self._stated = list(dict.fromkeys(n for column in stated for n in column if n))
        # With one file, a single value may be any name for its slide.
        self._by_slide = len(files) > 1 or len(set(map(slide_key, self._stated))) > 1
        if len(files) == 1 and self._by_slide and self._slide_is_ordinary():
            warn(
                f"The column 'slide' holds {listing(self._stated)}, and does not name "
                f"{files[0].name}. As no pixel occurs twice, it is read as an ordinary "
                "column, and all rows label that file."
            )
            for each in self._lists:
                each.read_slide_as_label()
        self._owners = [self._slides_of_rows(each) for each in self._lists]
        self._check_each_slide_is_named(files, bool(drawn))
        headers = [each.header for each in self._drawings.values()]
        headers += [each.header for each in self._lists]
        own = {fold(name): name for header in headers for name in header}
        self._sheet, added = None, {}
        if sheet is not None:
            self._sheet = Sheet.read(sheet, [*own | {SLIDE: SLIDE}], self._by_slide)
            added = {fold(name): name for name in self._sheet.added}
            self._source += f" with {sheet.path}"
        self.spelt = own | added | {SLIDE: SLIDE}
        self._needed = list(dict.fromkeys(map(fold, needed)))
        for name in needed:
            if fold(name) not in self.spelt:
                error = unknown_column(name, self.spelt.values())
                raise ValueError(f"Cannot use {self._source}: {error}")
        whole = [each.table for each in self._lists if keep_all]
        whole += [self._sheet.table] if self._sheet else []
        others = self.spelt.keys() if keep_all else added.keys()
        kept = {*self._needed, *(others - repeated_names(whole))} - {SLIDE}
        keys = self._sheet.keys if self._sheet else []
        self._own = [name for name in own if name in {*kept, *keys, SLIDE}]
        self._added = [name for name in added if name in kept]

    @property
    def has_polygons(self) -> bool:
        return any(isinstance(each, Polygons) for each in self._drawings.values())

    def place(self, slides: list[Slide]) -> Labelled:
        """Match the rows to the pixels, and leave out the pixels without labels."""
        sizes = [len(slide) for slide in slides]
        starts = np.cumsum([0, *sizes])
        columns = {name: np.full(starts[-1], None, object) for name in self._own}
        is_listed = np.zeros(starts[-1], bool)
        for at, drawing in self._drawings.items():
            with naming(drawing.name, "use"):
                pixels, drawn = drawing.label(slides[at])
            for name in drawn.keys() & columns.keys():
                columns[name][starts[at] + pixels] = drawn[name]
            is_listed[starts[at] + pixels] = True
        for each, owners in zip(self._lists, self._owners, strict=True):
            with naming(each.table.path, "use"):
                rows, pixels = _pair(each, owners, slides, starts)
                for name, column in columns.items():
                    _fill(column, pixels, each, rows, name)
            is_listed[pixels] = True
        (listed,) = np.nonzero(is_listed)
        owners = np.repeat(np.arange(len(slides)), sizes)[listed]
        columns = {name: column[listed] for name, column in columns.items()}
        is_kept = np.full(len(listed), not columns)
        for column in columns.values():
            is_kept |= is_given(column)
        columns.setdefault(SLIDE, np.array(self._names, object)[owners])
        if self._sheet and len(listed):
            columns |= self._sheet.join(columns.__getitem__, self._added)
        for name in self._needed:
            is_kept &= (has_value := is_given(columns[name]))
            if len(listed) and not has_value.any():
                raise ValueError(
                    f"Cannot use {self._source}: the column {name!r} is empty for "
                    "every pixel. Fill it in, or name another."
                )
        kept, owners = listed[is_kept], owners[is_kept]
        with naming(self._source, "use"):
            self._check_counts(slides, np.bincount(owners, minlength=len(slides)))
            for name, column in columns.items():
                strict = name in self._needed
                columns[name] = one_spelling(name, column[is_kept], strict=strict)
        note(f"{len(kept):,} of {starts[-1]:,} pixels have labels.")
        if n_partial := len(listed) - len(kept):
            note(f"Left out for an empty cell: {counted(n_partial, 'listed pixel')}.")
        return Labelled(owners, kept - starts[owners], columns, self.spelt)

    def _slide_is_ordinary(self) -> bool:
        """Tell whether the column cannot be about files, such as slides in one scan."""
        if slide_key(self._names[0]) in map(slide_key, self._stated):
            return False
        places = [tuple(at) for each in self._lists for at in each.places.tolist()]
        return len(set(places)) == len(places)

    def _slides_of_rows(self, each: PixelList) -> np.ndarray:
        stated = [] if each.slides is None else list(dict.fromkeys(each.slides))
        numbers = {slide_key(name): at for at, name in enumerate(self._names)}
        if not self._by_slide or (len(self._names) == 1 and not any(stated)):
            return np.zeros(len(each.table), int)
        with naming(each.table.path, "use"):
            if each.slides is None:
                if each.is_on_stage:
                    return np.full(len(each.table), _UNSTATED)
                if (at := _namesake(each.table.path, self._names)) is not None:
                    note(f"{each.table.path.name} labels {self._names[at]}, by name.")
                    return np.full(len(each.table), at)
                raise ValueError(
                    f"there are {len(self._names)} files, but no column 'slide'. Add "
                    f"it, with each row's file: {listing(self._names)}. Or give each "
                    "file a table that has its name."
                )
            if None in stated:
                line = each.table.lines[is_given(each.slides).argmin()]
                raise ValueError(f"line {line} names no slide. Fill in every row.")
        found = {name: numbers.get(slide_key(name), _ELSEWHERE) for name in stated}
        if others := [name for name in found if found[name] == _ELSEWHERE]:
            note(f"{each.table.path.name} also lists other slides: {listing(others)}.")
        return np.array([found[name] for name in each.slides])

    def _check_each_slide_is_named(self, files: list[Path], is_drawn: bool) -> None:
        named = set(self._drawings).union(*(np.unique(own) for own in self._owners))
        lost = [path.name for at, path in enumerate(files) if at not in named]
        if lost and is_drawn and not self._lists:
            raise ValueError(
                f"Cannot use {self._source}: no drawing belongs to {listing(lost)}. "
                f"Start its name with the file's, as in {Path(lost[0]).stem}.geojson "
                f"or {Path(lost[0]).stem}_mask.png, or leave the file out."
            )
        if lost and _UNSTATED not in named:
            cause = (
                f"the column 'slide' holds {listing(self._stated)}, and does not name"
            )
            raise ValueError(
                f"Cannot use {self._source}: "
                f"{cause if self._stated else 'no table has the name of'} "
                f"{listing(lost)}. Add its pixels under the file's name, or leave the "
                "file out."
            )

    def _check_counts(self, slides: list[Slide], counts: np.ndarray) -> None:
        if not counts.all():
            slide = slides[int(counts.argmin())]
            low, high = (
                tuple(end(slide.header.coords[:, :2], axis=0).tolist())
                for end in (np.min, np.max)
            )
            raise ValueError(
                f"no row labels a pixel of {slide.path.name} in full. Its pixels lie "
                f"from {low} to {high}; check that x and y are imzML pixel numbers, "
                "and that no column is empty."
            )


def slide_names(files: list[Path]) -> list[str]:
    first: dict[str, int] = {}
    for at, path in enumerate(files):
        if (other := first.setdefault(slide_key(path.stem), at)) != at:
            raise ValueError(
                f"{files[other]} and {path} have one name, so no table can tell them "
                "apart. Pass each file once, and give each pair a name of its own."
            )
    return [path.stem for path in files]


def _namesake(table: Path, names: list[str]) -> int | None:
    """Return the one file that a table is named after, as S1_spots.txt is after S1."""

    def words(name: str) -> str:
        return re.sub(r"[_\W]+", " ", f" {fold(name)} ")

    own, others = words(table.stem), list(map(words, names))
    within = [at for at, other in enumerate(others) if other in own]
    # S1_b_spots.txt holds the names of both S1 and S1_b, and is the second's.
    found = [at for at in within if all(others[each] in others[at] for each in within)]
    if not within:
        found = [at for at, other in enumerate(others) if own in other]
    return found[0] if len(found) == 1 else None


def _pair(
    each: PixelList, owners: np.ndarray, slides: list[Slide], starts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of a row and a pixel, numbered through all the slides."""
    rows, pixels = [np.empty(0, int)], [np.empty(0, int)]
    found_in = np.full(len(owners), -1)
    for at, slide in enumerate(slides):
        if not len(own := np.flatnonzero((owners == at) | (owners == _UNSTATED))):
            continue
        matched, places = each.match(own, slide)
        if (earlier := found_in[matched].max(initial=-1)) >= 0:
            raise ValueError(
                f"its spots lie in both {slides[earlier].path.name} and "
                f"{slide.path.name}. Add a column 'slide', with each row's file."
            )
        found_in[matched] = at
        rows.append(matched)
        pixels.append(starts[at] + places)
    if len(unused := np.flatnonzero((found_in < 0) & (owners != _ELSEWHERE))):
        warn(
            f"{each.table.path.name} has {counted(len(unused), 'row')} with no pixel, "
            f"first {each.place(unused[0])} in line {each.table.lines[unused[0]]}. If "
            "its coordinates are shifted, then the other rows label the wrong pixels."
        )
    return np.concatenate(rows), np.concatenate(pixels)


def _fill(
    column: np.ndarray, pixels: np.ndarray, each: PixelList, rows: np.ndarray, name: str
) -> None:
    """Give ``pixels`` the values of ``rows``, unless they have others already."""
    if (values := each.values(name)) is None:
        return
    has_value = is_given(values)[rows]
    rows, pixels = rows[has_value], pixels[has_value]
    is_new = ~is_given(column[pixels])
    new, first = np.unique(pixels[is_new], return_index=True)
    column[new] = values[rows[is_new][first]]
    if len(clashes := np.flatnonzero(column[pixels] != values[rows])):
        row, pixel = rows[clashes[0]], pixels[clashes[0]]
        raise ValueError(
            f"line {each.table.lines[row]} labels pixel {each.place(row)} anew: its "
            f"{name} is both {column[pixel]!r} and {values[row]!r}. Keep one row."
        )
