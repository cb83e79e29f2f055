"""What is drawn over an image of a section: outlines of regions, and a scale bar."""

from collections.abc import Sequence
from typing import Any

import numpy as np

_BAR_SHARE = 0.3  # of the image's width, at most
_INSET = 0.12  # of a cell, so that two regions which touch both show their colour


def draw_outlines(
    ax: Any,
    regions: np.ndarray,
    extent: Sequence[float],
    colours: Sequence[Any],
    linewidth: float = 1.5,
) -> list[Any]:
    """Outline the cells that hold 0, 1, and so on, and return a line for each.

    ``regions`` is an image, with the ``extent`` that ``imshow`` takes.
    """
    left, right, bottom, top = extent
    cell = np.array([right - left, bottom - top]) / regions.shape[::-1]
    lines = []
    for number, colour in enumerate(colours):
        x, y = (border(regions == number) * cell + (left, top)).T
        look = {"color": colour, "linewidth": linewidth, "solid_capstyle": "round"}
        lines += ax.plot(x, y, scalex=False, scaley=False, **look)
    return lines


def border(is_inside: np.ndarray) -> np.ndarray:
    """Return the sides between inside and outside: x and y of both ends, then NaN."""
    sides = []
    for is_upright, mask in ((True, is_inside), (False, is_inside.T)):
        steps = np.diff(np.pad(mask.astype(np.int8), ((0, 0), (1, 1))))
        along, across = np.nonzero(steps)
        moved = across + _INSET * steps[along, across]
        ends = np.array([[moved, along], [moved, along + 1], [moved * np.nan] * 2])
        sides.append(ends.transpose(2, 0, 1)[..., :: 1 if is_upright else -1])
    return np.concatenate(sides).reshape(-1, 2)


def scale_bar(width: float) -> tuple[float, str]:
    """Return a round length for an image of this width, in µm and in words."""
    longest = _BAR_SHARE * width
    decade = 10 ** np.floor(np.log10(longest))
    length = decade * max(digit for digit in (1, 2, 5) if digit * decade <= longest)
    return length, f"{length / 1000:g} mm" if length >= 1000 else f"{length:g} µm"


def draw_scale_bar(ax: Any, micrometres: float, fontsize: float = 9) -> Any:
    """Draw a round length in a corner. One unit of the x axis has ``micrometres``."""
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

    length, text = scale_bar(np.ptp(ax.get_xlim()) * micrometres)
    bar = AnchoredSizeBar(
        ax.transData,
        length / micrometres,
        text,
        "lower right",
        pad=0.3,
        borderpad=0.3,
        sep=2,
        size_vertical=np.ptp(ax.get_ylim()) / 80,
        fontproperties={"size": fontsize},
    )
    bar.patch.set(alpha=0.8, linewidth=0)
    return ax.add_artist(bar)
