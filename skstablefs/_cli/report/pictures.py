"""The report's pictures, each as the address of an image that the page holds."""

import io
import re
import warnings
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.colors import ListedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ..._utils.matrices import dense_columns
from ..._utils.messages import shorten
from ...plot import SelectionDisplay
from ..analysis import Analysis
from ..effects import means
from .tissue import Tissue

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555"]
_INK, _WIDTH = "#39434d", 10.0
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",  # the browser draws the text, so that any script shows
    "svg.hashsalt": "skstablefs",
    "font.size": 10,
    "font.sans-serif": ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#aab2ba",
    **dict.fromkeys(
        ("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), _INK
    ),
}
_MOST_DOTS = 1500  # for each class
_GOLDEN = (5**0.5 - 1) / 2


@contextmanager
def style() -> Iterator[None]:
    """Draw the same whatever the user's settings, with no warnings about fonts."""
    with (
        matplotlib.style.context(["default", _STYLE]),
        warnings.catch_warnings(action="ignore"),
    ):
        yield


def colours(count: int) -> list[str]:
    if count <= len(_COLOURS):
        return _COLOURS[:count]
    return [to_hex(c) for c in matplotlib.colormaps["turbo"](np.linspace(0, 1, count))]


def selection(analysis: Analysis) -> str | None:
    """Draw the tested features only: an empty bin has no score worth seeing."""
    selector, data = analysis.selector, analysis.data
    if not len(tested := np.sort(analysis.ranked)):
        return None
    figure = _figure(3.7)
    axes = figure.subplots(1, 2, width_ratios=(3, 2))
    SelectionDisplay(
        selector.scores_[tested],
        selector.pvalues_[tested],
        selector.get_support()[tested],
        mz=data.positions[tested],
        is_bound=selector.pvalue_is_bound_[tested],
        alpha=selector.alpha,
    ).plot(axes)
    axes[0].set_xlabel("feature" if data.mz is None else "m/z")
    return _address(figure)


def mean_spectra(analysis: Analysis) -> str:
    """Give each class a panel, on one scale, and mark the markers."""
    data, classes = analysis.data, analysis.data.cohort.class_names
    spectra = means(analysis.effects.units, data.cohort.units[1])
    spectra = spectra if isinstance(spectra, np.ndarray) else spectra.toarray()
    figure = _figure(0.7 + max(2.4, 0.8 * len(classes)))
    axes = figure.subplots(len(classes), sharex=True, sharey=True)
    x, is_marker = data.positions, analysis.selector.get_support()
    order = np.argsort(x)
    for ax, name, colour, y in zip(
        axes, classes, colours(len(classes)), spectra, strict=True
    ):
        line = x[order], y[order]
        if not data.is_profile:  # sticks
            line = np.repeat(line[0], 3), np.outer(line[1], [0, 1, np.nan]).ravel()
        ax.plot(*line, color=colour, linewidth=0.9, rasterized=len(x) > 3000)
        ax.plot(
            x[is_marker],
            y[is_marker],
            ".",
            color="tab:red",
            markersize=5,
            rasterized=True,
        )
        ax.set_title(_plain(name, 60), loc="left", fontsize=10, pad=3)
    axes[-1].set_xlabel("feature" if data.mz is None else "m/z")
    figure.supylabel("mean intensity", fontsize=10)
    return _address(figure)


def marker(analysis: Analysis, column: int, tissue: Tissue | None) -> str:
    """Draw a dot for each unit and, for imaging, the ion image beside the classes."""
    cohort = analysis.data.cohort
    n_classes = len(cohort.class_names)
    if tissue is None:
        thirds = 2 if n_classes > 5 else 1
        figure = Figure((_WIDTH * thirds / 3, 2.7), layout="constrained")
        _dots(figure.subplots(), analysis, column)
        return _address(figure)
    figure = _figure(3.1)
    ratios = (min(1.1 + 0.4 * n_classes, 4), 3, 3)
    dots, ions, classes = figure.subplots(1, 3, width_ratios=ratios)
    _dots(dots, analysis, column)
    values = dense_columns(analysis.data.X, [column]).ravel()
    low, high = np.quantile(values, [0.01, 0.99])
    limits = (low, high) if low < high else (values.min(), values.max())
    image = _map(ions, tissue, values, "viridis", limits)
    bar = figure.colorbar(image, cax=ions.inset_axes((1.03, 0.1, 0.03, 0.7)))
    bar.ax.tick_params(labelsize=8)
    bar.ax.set_frame_on(False)
    palette = ListedColormap(colours(n_classes))
    _map(classes, tissue, cohort.classes.codes, palette, (-0.5, n_classes - 0.5))
    return _address(figure)


def _dots(ax: Any, analysis: Analysis, column: int) -> None:
    names, labels = analysis.data.cohort.class_names, analysis.data.cohort.units[1]
    values = dense_columns(analysis.effects.units, [column]).ravel()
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
        median = analysis.effects.medians[at, column]
        ax.plot([at - 0.36, at + 0.36], [median] * 2, color=_INK, linewidth=1.6)
    shown = [_plain(name, 18) for name in names]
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
        label = _plain(name, 48 // int(np.ceil(len(tissue.panels) ** 0.5)))
        ax.text(*(corner - 0.5), label, fontsize=8, va="bottom", in_layout=False)
    ax.set_axis_off()
    return image


def _plain(text: str, most: int) -> str:
    """Shorten a user's text, and keep it from being read as mathematics."""
    text = re.sub(
        r"[\0-\x1f\ud800-\udfff\ufffe\uffff]", " ", text
    )  # not allowed in XML
    return shorten(text, most).replace("$", r"\$")


def _figure(height: float) -> Figure:
    return Figure((_WIDTH, height), layout="constrained")


def _address(figure: Figure) -> str:
    file = io.BytesIO()
    figure.savefig(file, format="svg", dpi=170, metadata={"Date": None})
    return f"data:image/svg+xml;base64,{b64encode(file.getvalue()).decode()}"
