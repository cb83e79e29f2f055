"""One table of labels: where its rows lie, in the plain layout or in a vendor's."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from ..._tables.cells import as_value, fold, is_given
from ..._tables.sheet import SLIDE
from ..._tables.source import Source
from ..._tables.table import Table, find_table
from ..._utils.files import naming
from .._files.slide import Slide
from .vertices import AS_POLYGONS, are_vertices

REGION = "region"
_AXES = [(axis, f"{axis}_values") for axis in "xyz"]  # the second is Galaxy's
_SCILS_INDEX, _FLEX_NAME = "spot index", "spot-name"
_PLACING = frozenset([SLIDE, _SCILS_INDEX, _FLEX_NAME, "x-pos", "y-pos"]).union(*_AXES)
_SCILS_REGION = re.compile(r"Object Full Name:(?:.*/)?(.+)", re.IGNORECASE)
_FLEX_SPOT = re.compile(r"(?:\w*_)?R\d+X(\d+)Y(\d+)", re.IGNORECASE)
# In µm. It allows for rounding to whole numbers, and is far less than a pixel.
_STAGE_TOLERANCE = 0.75


def _is_header(names: set[str]) -> bool:
    return _FLEX_NAME in names or all(names.intersection(axis) for axis in _AXES[:2])


@dataclass
class PixelList:
    table: Table
    places: np.ndarray  # x, y and perhaps z
    is_on_stage: bool  # in µm, and not in pixel numbers
    region: str | None  # the label of all rows, in a list for one region
    slides: np.ndarray | None  # the column of that name
    placing: frozenset[str] = _PLACING  # the columns that say where a row lies

    @classmethod
    def read(cls, source: Source) -> Self:
        table = find_table(source, _is_header, "the columns x and y")
        is_on_stage, region = _SCILS_INDEX in table.names, None
        with naming(table.path, "use"):
            axes = [table.find(*names) for names in _AXES]
            if None in axes[:2]:
                places = _spot_names(table, table.names.index(_FLEX_NAME))
            else:
                found = [at for at in axes if at is not None]
                places = np.column_stack([_axis(table, a, is_on_stage) for a in found])
            slides = None if (at := table.find(SLIDE)) is None else table.values(at)
            if None not in axes[:2] and not is_on_stage:
                _check_not_vertices(table, places, axes)
        if is_on_stage and REGION not in table.names:
            stated = filter(None, map(_SCILS_REGION.search, table.preamble))
            region = as_value(next((each[1] for each in stated), table.path.stem))
        return cls(table, places, is_on_stage, region, slides)

    def read_slide_as_label(self) -> None:
        self.slides, self.placing = None, self.placing - {SLIDE}

    @property
    def header(self) -> list[str]:
        """The names of the columns that say something about a pixel."""
        names = [n for n in self.table.header if n and fold(n) not in self.placing]
        return [*names, REGION] if self.region else names

    def values(self, name: str) -> np.ndarray | None:
        if (at := self.table.find(name)) is not None:
            return self.table.values(at)
        if self.region and fold(name) == REGION:
            return np.full(len(self.table), self.region, object)
        return None

    def match(self, rows: np.ndarray, slide: Slide) -> tuple[np.ndarray, np.ndarray]:
        """Return all pairs of one of ``rows`` and a pixel that lie in one place."""
        places, pixels = self.places[rows], slide.header.coords
        if places.shape[1] == 2 and np.ptp(pixels[:, 2]):
            raise ValueError(f"{slide.path.name} has several slices. Add a column z.")
        if self.is_on_stage:
            pixels = slide.header.stage
            if np.isnan(pixels[:, :2]).any():
                raise ValueError(
                    f"its spots are positions on the stage, which {slide.path.name} "
                    "does not give. Export both files from SCiLS Lab."
                )
            places = places[:, :2] if np.isnan(pixels).any() else places
        trees = KDTree(places), KDTree(pixels[:, : places.shape[1]])
        pairs = trees[0].sparse_distance_matrix(
            trees[1], _STAGE_TOLERANCE, p=np.inf, output_type="ndarray"
        )
        order = np.argsort(pairs["i"], kind="stable")
        return rows[pairs["i"][order]], pairs["j"][order]

    def place(self, row: int) -> tuple[float, ...]:
        return tuple(self.places[row].tolist())


def _axis(table: Table, column: int, is_on_stage: bool) -> np.ndarray:
    values = table.numbers(column)
    is_usable = np.abs(values) < 2**53
    if not is_on_stage:
        is_usable &= values == np.round(values)
    if not is_usable.all():
        raise ValueError(
            f"{table.describe(column, int(is_usable.argmin()))}, which is no "
            "coordinate. Use the imzML pixel numbers, and remove rows of other text. "
            f"A table can't hold vertices. {AS_POLYGONS}"
        )
    return values if is_on_stage else values.astype(np.int64)


def _check_not_vertices(table: Table, places: np.ndarray, axes: list) -> None:
    others = (at for at in range(len(table.names)) if at not in axes)
    if are_vertices(places, (np.array(table.cells(at), object) for at in others)):
        raise ValueError(
            "its rows go around areas, as the vertices of polygons do, and would label "
            f"only those corners. {AS_POLYGONS} If the rows are pixels after all, sort "
            "them by x and then y."
        )


def _spot_names(table: Table, column: int) -> np.ndarray:
    """flexImaging's X-pos and Y-pos are on the stage. Its names hold the pixels."""
    names = table.values(column)
    spots = [_FLEX_SPOT.fullmatch(name or "") for name in names]
    if not (is_spot := is_given(np.array(spots, object))).all():
        raise ValueError(
            f"{table.describe(column, int(is_spot.argmin()))}, and not a name such as "
            "R00X012Y034. Remove the rows that are no pixels."
        )
    return np.array([spot.groups() for spot in spots if spot], np.int64)
