"""Give each pixel the polygon that holds its centre."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from ..._tables.cells import spelling
from ..._utils.messages import counted, listing, note, term
from ..._utils.rules import warn
from .._files.slide import Slide
from .drawing import Drawing, check_hit, in_words
from .geojson import Outline, import_shapely, read_outlines
from .pixel_list import REGION

ROI = "roi"
# From a pixel's number to its centre. That is a hair off the middle, so that a centre
# on the line between two polygons lies in exactly one of them.
_TO_CENTRE = np.array([-0.5 + 1e-7, -0.5 + 1.618e-7])
_SLACK = 0.5  # pixels; a polygon may stick out of another so far, and still lie inside


@dataclass
class Polygons(Drawing):
    outlines: list[Outline]
    transform: np.ndarray  # of shape (2, 3), onto the grid of the pixels

    @classmethod
    def read(cls, paths: list[Path], transform: np.ndarray) -> Self:
        outlines = [each for path in paths for each in read_outlines(path)]
        named = [each for each in outlines if each.region]
        if named and (n_unnamed := len(outlines) - len(named)):
            note(
                f"Left out of {paths[0].name}, for lack of a class or a name: "
                f"{counted(n_unnamed, 'polygon')}."
            )
        return cls(paths, named or outlines, transform)

    @property
    def header(self) -> list[str]:
        return [REGION, ROI]

    def _label(self, slide: Slide) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        shapely, (*axes, shift) = import_shapely(), self.transform.T
        shapes = shapely.transform(
            [each.shape for each in self.outlines], lambda xy: xy @ axes + shift
        )
        regions = np.array([each.region for each in self.outlines], object)
        owners, is_disputed, sizes = _paint(shapes, regions, slide.header.coords)
        check_hit(
            int(sizes.sum()),
            shapely.area(shapes).sum(),
            slide,
            in_words(*shapely.total_bounds(shapes).reshape(2, 2)),
            f"Map the image onto the pixels with {term('transform')}.",
        )
        rois = self._rois(slide.path.stem)
        if not sizes.all():
            warn(
                f"The polygons {listing(rois[sizes == 0])} hold no pixel's centre. If "
                "the drawing is shifted, then the others label the wrong pixels."
            )
        if is_disputed.any():
            x, y, _ = slide.header.coords[is_disputed.argmax()].tolist()
            warn(
                f"Left out {counted(is_disputed.sum(), 'pixel')} of {slide.path.name} "
                f"where polygons of two classes overlap, first at ({x}, {y}). To keep "
                "them, subtract one polygon from the other."
            )
        (pixels,) = np.nonzero((owners >= 0) & ~is_disputed)
        return pixels, {REGION: regions[owners[pixels]], ROI: rois[owners[pixels]]}

    def _rois(self, slide: str) -> np.ndarray:
        """Call each polygon by its slide, and by its own name or else its number."""
        names = [each.name or "" for each in self.outlines]
        counts = Counter(map(spelling, names))
        rois = [
            f"{slide}/{name}"
            if name and counts[spelling(name)] == 1
            else f"{slide}#{number}"
            for number, name in enumerate(names, 1)
        ]
        return np.array(rois, object)


def _paint(
    shapes: np.ndarray, regions: np.ndarray, coords: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each pixel's polygon or −1, the disputed pixels, and each polygon's size.

    A pixel goes to the smallest polygon that holds it. It is disputed unless that one
    lies inside all the others of another region.
    """
    shapely = import_shapely()
    owners, is_disputed = np.full(len(coords), -1), np.zeros(len(coords), bool)
    sizes = np.zeros(len(shapes), int)
    order = np.argsort(shapely.area(shapes), kind="stable")
    widened = shapely.buffer(shapes, _SLACK, quad_segs=2)
    shapely.prepare(widened)
    for at, pixels in zip(order, _pixels_within(shapes[order], coords), strict=True):
        sizes[at], earlier = len(pixels), owners[pixels]
        owners[pixels[earlier < 0]] = at
        rivals = np.flatnonzero(np.bincount(earlier[earlier >= 0]))
        rivals = rivals[regions[rivals] != regions[at]]
        is_inside = shapely.covers(widened[at], shapes[rivals])
        is_twin = shapely.covers(widened[rivals], shapes[at])
        is_disputed[pixels] |= np.isin(earlier, rivals[~is_inside | is_twin])
    return owners, is_disputed, sizes


def _pixels_within(shapes: np.ndarray, coords: np.ndarray) -> Iterator[np.ndarray]:
    """Yield each shape's pixels. Only those in its bounding box are tried."""
    shapely, by_x = import_shapely(), np.argsort(coords[:, 0], kind="stable")
    x, y = np.ascontiguousarray((coords[by_x, :2] + _TO_CENTRE).T)
    shapely.prepare(shapes)
    for shape in shapes:
        left, top, right, bottom = shape.bounds
        start, stop = np.searchsorted(x, [left, right])
        near = start + np.flatnonzero((y[start:stop] > top) & (y[start:stop] < bottom))
        yield by_x[near[shapely.contains_xy(shape, x[near], y[near])]]
