"""Each section as a whole, labelled or not, so that a misplaced drawing shows."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..maldi._files.slide import Slide
from ..maldi._study import Study

_MOST_CELLS = 240  # along a section's side
# The intensities that may be read just for the pictures, in a fraction of a second. A
# large study may add a share of those that it has read anyway.
_SPARE_VALUES = 2**26
_SPARE_SHARE = 0.25


@dataclass
class Section:
    """One slice of one file, as images in which a cell has ``step`` pixels a side."""

    file: int  # its number in the cohort's files
    z: int
    origin: np.ndarray  # the x and y of the first pixel in the first cell
    step: int
    ion_count: np.ndarray  # NaN where nothing was measured
    pixel_size: tuple[float, float] | None = None  # x and y, in µm
    # Where two kinds of pixels matter: 1 for the dim kind, 0 for the other, or NaN.
    kinds: np.ndarray | None = None

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """For ``imshow``, with a pixel's centre at its number and y downwards."""
        left, top = self.origin - 0.5
        height, width = self.step * np.array(self.ion_count.shape)
        return left, left + width, top + height, top

    def image(self, coords: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Lay out some of its pixels' values. One stands for all in its cell."""
        image = np.full(self.ion_count.shape, np.nan, np.float32)
        x, y = ((coords[:, :2] - self.origin) // self.step).T
        image[y, x] = values
        return image


def survey(
    study: Study, ion_count: np.ndarray | None, is_dim: np.ndarray | None
) -> list[Section]:
    """The arrays have a value for each labelled pixel. Other ion counts are read."""
    own, sections = study.labelled, []
    for at, slide in enumerate(study.slides):
        rows, coords = own.slides == at, slide.header.coords
        counts, kinds = np.full((2, len(slide)), np.nan)
        if ion_count is not None:
            counts[own.pixels[rows]] = ion_count[rows]
        if is_dim is not None:
            kinds[own.pixels[rows]] = is_dim[rows]
        lengths, slices = slide.header.mz["length"], np.unique(coords[:, 2])
        spare = _SPARE_VALUES / len(study.slides)
        spare += _SPARE_SHARE * lengths[own.pixels[rows]].sum()
        thinning = np.sqrt(lengths[np.isnan(counts)].sum() / spare)
        for z in slices.tolist():
            (pixels,) = np.nonzero(coords[:, 2] == z)
            section = _section(at, slide, pixels, counts, thinning)
            if is_dim is not None:
                section.kinds = section.image(coords[pixels], kinds[pixels])
            sections.append(section)
    return sections


def _section(
    file: int, slide: Slide, pixels: np.ndarray, counts: np.ndarray, thinning: float
) -> Section:
    """Show one pixel for each cell, and read it unless ``counts`` has it."""
    coords = slide.header.coords[pixels]
    origin, extent = coords[:, :2].min(axis=0), np.ptp(coords[:, :2], axis=0)
    step = max(int(extent.max()) // _MOST_CELLS + 1, int(np.ceil(thinning)))
    # A file may hold every second pixel, say, and its picture should have no gaps.
    spacing = max(int(np.gcd.reduce(coords[:, :2] - origin).max()), 1)
    step = spacing * int(np.ceil(step / spacing))
    blank = np.empty(extent[::-1] // step + 1)
    size = slide.header.pixel_size
    section = Section(file, int(coords[0, 2]), origin, step, blank, size)
    x, y = ((coords[:, :2] - origin) // step).T
    shown = pixels[np.sort(np.unique(y * blank.shape[1] + x, return_index=True)[1])]
    unknown = shown[np.isnan(counts[shown])]
    with suppress(ValueError):  # a damaged pixel without a label must not stop a run
        counts[unknown] = slide.ion_counts(unknown)
    counts[np.isinf(counts)] = np.nan
    section.ion_count = section.image(slide.header.coords[shown], counts[shown])
    return section
