"""Label a slide by an image whose values number its regions."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._utils.extras import import_extra
from .._files.slide import Slide
from .drawing import Drawing, check_hit, in_words
from .pixel_list import REGION

_SAVE_AS = "Save it as a PNG or a TIFF with one channel, of 8, 16 or 32 bits."


@dataclass
class Mask(Drawing):
    """It is read when its slide is known, so that only one is held at a time."""

    @property
    def header(self) -> list[str]:
        return [REGION]

    def _label(self, slide: Slide) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        image = _read_image(self.paths[0])
        corner, factor = _frame(image.shape, slide)
        centres = image[factor // 2 :: factor, factor // 2 :: factor]
        if not centres.any():
            raise ValueError("it is 0 at every pixel. Number the regions from 1.")
        x, y = (slide.header.coords[:, :2] - corner).T
        (pixels,) = np.nonzero(values := centres[y, x])
        if not centres.all():  # without a 0, it labels what was not measured too
            drawn = np.argwhere(centres)[:, ::-1] + corner
            extent = in_words(drawn.min(axis=0) - 1, drawn.max(axis=0))
            remedy = "Check that it is this slide's, and neither flipped nor turned."
            check_hit(len(pixels), len(drawn), slide, extent, remedy)
        numbers, which = np.unique(values[pixels], return_inverse=True)
        regions = np.array([str(int(number)) for number in numbers], object)
        return pixels, {REGION: regions[which]}


def _read_image(path: Path) -> np.ndarray:
    """An image with a palette gives its indices, whatever their colours are."""
    pillow = import_extra("PIL.Image", "regions", "Reading masks")
    try:
        with (
            warnings.catch_warnings(action="ignore"),  # of large images, and odd tags
            pillow.open(path, formats=["PNG", "TIFF"]) as file,
        ):
            mode, n_pages = file.mode, getattr(file, "n_frames", 1)
            image = np.asarray(file)
    except pillow.DecompressionBombError:
        raise ValueError("it is too large. Shrink it to the slide's shape.") from None
    except (OSError, SyntaxError):
        raise ValueError(f"it is damaged, or no PNG or TIFF. {_SAVE_AS}") from None
    if image.ndim > 2:
        raise ValueError(
            f"it is a colour picture ({mode}), and no mask. A mask has a number for "
            f"each region, and 0 for none. {_SAVE_AS}"
        )
    if n_pages > 1:
        raise ValueError(
            f"it has {n_pages} pages. Save one page, with a number for each region."
        )
    if image.dtype.kind == "f" and not np.isin(np.modf(image)[0], 0).all():
        raise ValueError(
            "it holds fractions or NaN, and so is no mask. Give each region a whole "
            "number, and the rest 0."
        )
    return image


def _frame(shape: tuple[int, ...], slide: Slide) -> tuple[np.ndarray, int]:
    """Return the pixel in the mask's first corner, and its cells along a pixel's side.

    A slide reaches from (1, 1) to its last pixel, or to the size that it declares.
    Viewers also crop it to its pixels.
    """
    xy, size = slide.header.coords[:, :2], np.array(shape[::-1])
    low, high = xy.min(axis=0), xy.max(axis=0)
    first = np.minimum(low, 1)  # some writers count from 0
    frames = [(first, high - first + 1)]
    if (declared := slide.header.size) is not None and (frames[0][1] <= declared).all():
        frames.append((first, np.array(declared)))
    frames.append((low, high - low + 1))
    fitting = [
        (corner, int(size[0] // own[0]))
        for corner, own in frames
        if (size == size[0] // own[0] * own).all()
    ]
    if not fitting:
        width, height = frames[0][1]
        is_turned = size[0] * width == size[1] * height and width != height
        raise ValueError(
            f"it has the wrong shape: {size[0]} wide and {size[1]} high, whereas "
            f"{slide.path.name} is {width} pixels wide and {height} high. "
            + ("Swap its axes, and save" if is_turned else "Save")
            + " it in the slide's shape, or in a whole multiple of that."
        )
    return min(fitting, key=lambda frame: frame[1])
