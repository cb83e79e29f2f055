"""Each section whole: its regions over its ion count, and its two kinds of pixels."""

from collections.abc import Iterator
from math import ceil
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..._study.measurements import Measurements
from ..._study.sections import Section
from ...plot._overlays import draw_outlines, draw_scale_bar
from .drawing import WIDTH, address, colours, new_figure, plain

_MOST_ACROSS = 6
_MOST_HEIGHT = 4.0  # of a row of sections, in inches
_MOST_SLICES = 3  # of one file
_KINDS = {"more ions: tissue?": "#39434d", "fewer ions: background?": "#f0c96b"}


def regions(data: Measurements) -> str | None:
    """A drawing that is flipped or shifted shows here, against the tissue."""
    if not data.sections:
        return None
    assert data.coords is not None
    assert data.cohort.files is not None
    cohort, shades = data.cohort, colours(len(data.cohort.class_names))
    figure = new_figure(1)
    for ax, section in _panels(figure, data):
        counts = section.ion_count
        # The 99th percentile, so that no hot pixel darkens the rest.
        top = np.quantile(np.append(counts[counts > 0], 0), 0.99)
        _show(ax, section, counts, cmap="gray", vmin=0, vmax=top or 1)
        rows = (cohort.files.codes == section.file) & (data.coords[:, 2] == section.z)
        classes = section.image(data.coords[rows], cohort.classes.codes[rows])
        draw_outlines(ax, classes, section.extent, shades)
    _legend(figure, dict(zip(cohort.class_names, shades, strict=True)))
    return address(figure)


def kinds(data: Measurements) -> str | None:
    """Draw the two kinds, if they got a warning or one of them was left out."""
    if not data.sections or data.sections[0].kinds is None:
        return None
    figure, palette = new_figure(1), ListedColormap(list(_KINDS.values()))
    for ax, section in _panels(figure, data):
        _show(ax, section, section.kinds, cmap=palette, vmin=0, vmax=1)
    _legend(figure, _KINDS)
    return address(figure)


def _panels(figure: Figure, data: Measurements) -> Iterator[tuple[Any, Section]]:
    """Size the figure, and yield titled axes for each section."""
    assert data.cohort.files is not None
    names, shown = data.cohort.files.names.tolist(), []
    for at, name in enumerate(names):
        own = [each for each in data.sections if each.file == at]
        spread = np.linspace(0, len(own) - 1, min(len(own), _MOST_SLICES)).astype(int)
        for section in (own[each] for each in spread):
            shown.append((f"{name}, z = {section.z}" if own[1:] else name, section))
    shapes = np.array([section.ion_count.shape for _, section in shown])
    aspect = np.clip(np.median(shapes[:, 0] / shapes[:, 1]), 0.2, 2)
    across = min(ceil(np.sqrt(3 * len(shown) * aspect)), len(shown), _MOST_ACROSS)
    down = ceil(len(shown) / across)
    height = min(aspect * WIDTH / across, _MOST_HEIGHT) + 0.25  # with its title
    figure.set_figheight(down * height + 0.4)
    for number, (title, section) in enumerate(shown, 1):
        ax = figure.add_subplot(down, across, number)
        ax.set_title(plain(title, 120 // across), fontsize=9, pad=3)
        yield ax, section


def _show(
    ax: Any, section: Section, image: np.ndarray | None, **colouring: Any
) -> None:
    ax.imshow(image, extent=section.extent, interpolation="none", **colouring)
    ax.set(xticks=[], yticks=[], facecolor="#dfe8f1", xmargin=0, ymargin=0)
    ax.spines[:].set_visible(False)
    if section.pixel_size is not None:
        width, height = section.pixel_size
        ax.set_aspect(height / width)
        draw_scale_bar(ax, width, fontsize=7)


def _legend(figure: Figure, shades: dict[str, str]) -> None:
    keys = [Patch(color=shade) for shade in shades.values()]
    # matplotlib would hide a name that starts with an underscore.
    texts = [f" {plain(name, 24)}" for name in shades]
    place = {"loc": "outside lower center", "ncols": min(len(keys), 5)}
    figure.legend(keys, texts, frameon=False, handletextpad=0.2, **place)
