"""A top marker's picture: its units, its peak, its interval and its ion image."""

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ..._analysis.analysis import Analysis
from ..._utils.matrices import dense_columns
from .drawing import INK, WIDTH, address, colours, new_figure, plain
from .outcomes import scatter, survival_curves
from .peaks import enlarged
from .tissue import Tissue, image_limits

_MOST_DOTS = 1500  # for each class
_GOLDEN = (5**0.5 - 1) / 2


def card(analysis: Analysis, column: int, tissue: Tissue | None) -> str:
    cohort = analysis.data.cohort
    n_classes = len(cohort.class_names)
    pictures = {"classes": _dots, "continuous": scatter, "survival": survival_curves}
    draw = pictures[cohort.roles.kind]
    if tissue is None:
        thirds = 2 if n_classes > 5 else 1
        figure = Figure((WIDTH * thirds / 3, 2.7), layout="constrained")
        draw(figure.subplots(), analysis, column)
        return address(figure)
    figure = new_figure(2.7)
    ratios = (min(1.1 + 0.4 * n_classes, 4), 2.2, 3, 3)
    dots, peak, ions, classes = figure.subplots(1, 4, width_ratios=ratios)
    draw(dots, analysis, column)
    _peak(peak, analysis, column)
    values = dense_columns(analysis.data.X, [column]).ravel()
    image = _map(ions, tissue, values, "viridis", image_limits(values))
    bar = figure.colorbar(image, cax=ions.inset_axes((1.03, 0.1, 0.03, 0.7)))
    bar.ax.tick_params(labelsize=8)
    bar.ax.set_frame_on(False)
    palette = ListedColormap(colours(n_classes))
    _map(classes, tissue, cohort.classes.codes, palette, (-0.5, n_classes - 0.5))
    return address(figure)


def _peak(ax: Any, analysis: Analysis, column: int) -> None:
    mz, spectra, is_profile = enlarged(analysis, column)
    centre, n_classes = analysis.data.positions[column], len(spectra)
    ax.axvline(centre, color="#d5dae0", linewidth=1, zorder=0)
    reach = np.abs(mz - centre).max() or 1
    for at, (colour, y) in enumerate(zip(colours(n_classes), spectra, strict=True)):
        if is_profile:
            ax.plot(mz, y, color=colour, linewidth=1.3)
        else:  # sticks, side by side
            x = mz + 0.06 * reach * (at - (n_classes - 1) / 2)
            ax.vlines(x, 0, y, color=colour, linewidth=2)
    ax.set(xlabel="m/z", xlim=(centre - 1.2 * reach, centre + 1.2 * reach), yticks=[])
    ax.spines.left.set_visible(False)
    ax.locator_params("x", nbins=3)
    ax.ticklabel_format(axis="x", useOffset=False)


def _dots(ax: Any, analysis: Analysis, column: int) -> None:
    names, labels = analysis.data.cohort.class_names, analysis.data.cohort.units[1]
    values = dense_columns(analysis.unit_means, [column]).ravel()
    low, high = np.nanmin(values), np.nanmax(values)
    undetected = low - 0.12 * ((high - low) or 1)
    for at, colour in enumerate(colours(len(names))):
        own = np.sort(values[labels == at])
        own = own[np.linspace(0, len(own) - 1, min(len(own), _MOST_DOTS)).astype(int)]
        x = at + 0.56 * ((np.arange(len(own)) * _GOLDEN + 0.5) % 1 - 0.5)
        look = {"color": colour, "alpha": 0.75, "rasterized": len(own) > 200}
        size = 4.5 if len(own) <= 100 else 2.5
        ax.plot(x, own, "o", markersize=size, markeredgewidth=0, **look)
        if (is_missing := np.isnan(own)).any():
            y = np.full(is_missing.sum(), undetected)
            ax.plot(x[is_missing], y, "x", markersize=size, **look)
        median = analysis.table[f"median_{names[at]}"][column]
        ax.plot([at - 0.36, at + 0.36], [median] * 2, color=INK, linewidth=1.6)
    shown = [plain(name, 18) for name in names]
    is_crowded = sum(map(len, shown)) + 2 * len(shown) > 32
    slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(range(len(names)), shown, **(slant if is_crowded else {}))
    ax.set(xlim=(-0.6, len(names) - 0.4), ylabel="intensity")


def _map(
    ax: Any, tissue: Tissue, values: np.ndarray, palette: Any, limits: tuple
) -> Any:
    image = ax.imshow(
        tissue.image(values),
        cmap=palette,
        clim=limits,
        interpolation="nearest",
        zorder=2,
    )
    for name, corner, size in tissue.panels:
        ax.add_patch(Rectangle(corner - 0.5, *size, color="#eef0f3", linewidth=0))
        label = plain(name, 48 // int(np.ceil(len(tissue.panels) ** 0.5)))
        ax.text(*(corner - 0.5), label, fontsize=8, va="bottom", in_layout=False)
    ax.set_axis_off()
    return image
