"""Lay whole sections side by side, so that one image shows a value over all of them."""

from collections.abc import Iterator
from functools import cached_property
from math import ceil
from typing import Self

import numpy as np
from sklearn.utils import gen_batches

from ..._study.measurements import Measurements
from ..._study.sections import Section
from ..._utils.matrices import dense, group_means
from ...plot._charts.colours import GREY, INK, PALE, VIRIDIS
from ...plot._charts.marks import Axis, Chart, Each, Image, Line, Mark, Texts
from ...plot._charts.names import short_names
from ...plot._overlays import border, scale_bar
from .classes import Shown

MOST_SECTIONS = 12
_MOST_CELLS = 100_000  # of all its sections together
_ASPECT = 1.25  # of the whole
_GAP = 0.1  # between sections, as a share of the whole's height; it holds their names
_LONGEST_NAME = 20  # letters
_HOT = 0.01  # the share of cells at either end, whose values would pale the rest
_MOST_SIDES = 20_000  # of cells in the outlines; more would hide the image
_MOST_SIDES_OF_A_CELL = 1.5  # on average; scattered pixels would show only outlines
_COLUMNS_AT_ONCE = 64  # so that no copy of all pixels' values is made
_EMPTY_COST = 0.1  # of a cell without a value, which compresses well


class Tissue:
    """A mosaic of sections, with a cell for each pixel or for each few."""

    def __init__(
        self, data: Measurements, sections: list[Section], most_cells: int = _MOST_CELLS
    ) -> None:
        self._data, self._sections = data, sections
        self._classes = Shown.of(data.cohort.classes)
        largest = np.max([each.ion_count.shape for each in sections], axis=0)
        self._thinning = ceil(np.sqrt(len(sections) * largest.prod() / most_cells))
        self._size = size = -(-largest // self._thinning)
        across = np.sqrt(len(sections) * _ASPECT * size[0] / size[1])
        n_columns = int(np.clip(round(across), 1, len(sections)))
        grid = np.array([ceil(len(sections) / n_columns), n_columns])
        self._gap = gap = ceil(_GAP * np.max(size * grid / (1, _ASPECT)))
        self._corners = [
            (size + gap) * divmod(at, n_columns) for at in range(len(sections))
        ]
        self.shape = tuple(((size + gap) * grid - gap).tolist())

    @classmethod
    def of_study(cls, data: Measurements) -> Self | None:
        return cls(data, data.sections[:MOST_SECTIONS]) if data.sections else None

    @cached_property
    def _pixels(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows of X that lie in the mosaic, and each one's row and column there."""
        files, coords = self._data.cohort.files, self._data.coords
        assert files is not None
        assert coords is not None
        rows, cells = [], []
        for section, corner in zip(self._sections, self._corners, strict=True):
            is_own = (files.codes == section.file) & (coords[:, 2] == section.z)
            places = coords[is_own, :2] - section.origin
            rows.append(np.flatnonzero(is_own))
            cells.append(places[:, ::-1] // (section.step * self._thinning) + corner)
        return np.concatenate(rows), np.vstack(cells)

    @cached_property
    def n_cells(self) -> int:
        """About the bytes that an ion image takes."""
        n_filled = np.count_nonzero(~np.isnan(self._class_image))
        return int(n_filled + _EMPTY_COST * np.prod(self.shape))

    def step_for(self, most_bytes: int) -> int:
        """Return the side of the cells with which an ion image has that size."""
        return min(ceil(np.sqrt(self.n_cells / max(most_bytes, 1))), min(self.shape))

    @cached_property
    def _class_image(self) -> np.ndarray:
        (rows, cells), image = self._pixels, np.full(self.shape, np.nan)
        image[*cells.T] = self._classes.places[rows]
        return image

    def mosaic(self, images: list[np.ndarray]) -> np.ndarray:
        """Join an image of each section."""
        whole = np.full(self.shape, np.nan)
        for image, (top, left) in zip(images, self._corners, strict=True):
            own = image[:: self._thinning, :: self._thinning]
            whole[top : top + own.shape[0], left : left + own.shape[1]] = own
        return whole

    def ion_images(self, columns: np.ndarray, step: int) -> Chart:
        """A cell shows the mean of its pixels."""
        rows, cells = self._pixels
        shape = [ceil(side / step) for side in self.shape]
        flat = np.ravel_multi_index(tuple(cells.T // step), shape)
        filled, codes = np.unique(flat, return_inverse=True)
        images = np.full((len(columns), np.prod(shape)), np.nan, np.float32)
        limits = np.tile([0.0, 1.0], (len(columns), 1))
        if len(rows):
            blocks = gen_batches(len(columns), _COLUMNS_AT_ONCE)
            parts = (self._data.X[:, columns[block]][rows] for block in blocks)
            means = np.hstack([dense(group_means(x, codes)) for x in parts]).T
            limits = np.quantile(means, [_HOT, 1 - _HOT], axis=1).T
            is_rare = limits[:, 0] == limits[:, 1]
            limits[is_rare] = np.quantile(means[is_rare], [0, 1], axis=1).T
            images[:, filled] = means.clip(limits[:, :1], limits[:, 1:])
        values = Each(images.reshape(-1, *shape))
        image = Image(values, VIRIDIS, Each(limits), "intensity", step=step)
        marks: list[Mark] = [self._measured(), image]
        marks += self.outlines(1, _MOST_SIDES_OF_A_CELL * len(np.unique(cells, axis=0)))
        return self.chart(marks, "Ion image", width=300)

    def class_map(self) -> Chart:
        colours = self._classes.colours
        image = Image(self._class_image, [*colours, GREY], np.array([0, len(colours)]))
        return self.chart([self._measured(), image, self._classes.key], "Classes")

    def _measured(self) -> Image:
        """All of each section, labelled or not."""
        counts = self.mosaic([section.ion_count for section in self._sections])
        return Image(counts * 0, [PALE] * 2, np.arange(2))

    def outlines(self, width: float, most_sides: float = np.inf) -> list[Mark]:
        colours = self._classes.colours
        lines = [border(self._class_image == at) - 0.5 for at in range(len(colours))]
        if sum(np.isnan(line[:, 0]).sum() for line in lines) > min(
            most_sides, _MOST_SIDES
        ):
            return []
        pairs = zip(lines, colours, strict=True)
        return [Line(line[:, 0], line[:, 1], own, width=width) for line, own in pairs]

    def chart(self, marks: list[Mark], title: str = "", width: int = 220) -> Chart:
        """Add the sections' names and scale bars, and keep the pixels' shape."""
        height, across = self.shape
        tops, lefts = np.transpose(self._corners) - 0.5
        names = Texts(lefts, tops, short_names(self._names(), _LONGEST_NAME))
        size = self._sections[0].pixel_size or (1, 1)
        return Chart(
            [*marks, names, *self._scale_bars()],
            Axis(limits=(-0.5, across - 0.5), is_hidden=True),
            Axis(limits=(height + 1.3 * self._gap, -self._gap - 0.5), is_hidden=True),
            title,
            height=260,
            width=width,
            aspect=size[1] / size[0],
        )

    def _names(self) -> list[str]:
        assert self._data.cohort.files is not None
        files = self._data.cohort.files.names.tolist()
        if len(self._data.sections) <= len(files):
            return [files[each.file] for each in self._sections]
        return [f"{files[each.file]}, z = {each.z}" for each in self._sections]

    def _scale_bars(self) -> Iterator[Mark]:
        """Draw one bar below all sections, or one in each if their scales differ."""
        widths = [
            each.pixel_size and each.pixel_size[0] * each.step * self._thinning
            for each in self._sections
        ]
        places = [(self.shape[0] + self._gap, 0, self.shape[1])]
        if len(set(widths)) > 1:
            height, across = self._size
            places = [(top + height - 1, left, across) for top, left in self._corners]
        for (y, x, room), micrometres in zip(places, widths, strict=False):
            if micrometres:
                length, text = scale_bar(room * micrometres)
                ends = x - 0.5 + np.array([0, length / micrometres])
                yield Line(ends, np.full(2, y), INK, width=3)
                yield Texts(ends[:1], np.full(1, y), [text])
