"""Draw a described picture with matplotlib."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._utils.messages import shorten
from .colours import INK
from .marks import (
    FLOOR_DEPTH,
    Axis,
    Chart,
    Dots,
    Image,
    Line,
    Picture,
    Texts,
    legend_of,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PIXELS_PER_INCH = 96
_POINTS_PER_PIXEL = 72 / _PIXELS_PER_INCH
_FONT = 9  # points
_LETTER = 0.6 * _FONT / 72  # the width of a typical one, in inches
_WIDEST = 1100  # pixels in a row of charts, as on the page
_MARGINS = 90  # pixels around a chart, for its ticks and titles
_MOST_LARGE_DOTS = 300
_MOST_VECTOR_DOTS = 5000  # more would make a file slow to open and to edit
_LONGEST_TEXT = 400  # letters
# Users' text is never read as mathematics.
_TEXT: dict[str, Any] = {"parse_math": False}


def paint_picture(picture: Picture, figure: "Figure") -> None:
    """Size an empty figure of constrained layout, and fill it."""
    rows = _rows(picture)
    heights = [max(chart.height for chart in row) + _MARGINS for row in rows]
    width = max(sum(chart.width + _MARGINS for chart in row) for row in rows)
    inches = np.array([max(width, 480), sum(heights) + _MARGINS]) / _PIXELS_PER_INCH
    figure.set_size_inches(*inches)
    grid = figure.add_gridspec(len(rows), 1, height_ratios=heights)
    for at, row in enumerate(rows):
        widths = [chart.width for chart in row]
        cells = grid[at].subgridspec(1, len(row), width_ratios=widths)
        for place, chart in enumerate(row):
            paint(chart, figure.add_subplot(cells[place]))
    n_letters = int(inches[0] / _LETTER)
    lines = (
        textwrap.fill(_plain(x), n_letters) for x in (picture.title, picture.subtitle)
    )
    figure.suptitle("\n".join(lines), x=0.01, ha="left", fontsize=_FONT + 1, **_TEXT)
    if legend := legend_of(picture.charts):
        n_columns = max(n_letters // (max(map(len, legend)) + 6), 1)
        add_legend(figure, legend, loc="outside lower left", ncols=n_columns)


def _rows(picture: Picture) -> list[list[Chart]]:
    rows: list[list[Chart]] = [[]]
    for chart in picture.charts:
        if rows[-1] and sum(each.width for each in [*rows[-1], chart]) > _WIDEST:
            rows.append([])
        rows[-1].append(chart)
    return rows


def add_legend(
    parent: "Axes | Figure", legend: dict[str, Line | str], **place: Any
) -> None:
    from matplotlib.lines import Line2D

    keys = [
        Line2D([], [], **_stroke(x))
        if isinstance(x, Line)
        else Line2D([], [], marker="o", linestyle="", color=x)
        for x in legend.values()
    ]
    # matplotlib would hide a label that starts with an underscore, so it is set later.
    drawn = parent.legend(
        keys,
        ["label"] * len(keys),
        frameon=False,
        handlelength=1.2,
        handletextpad=0.4,
        **place,
    )
    for text, label in zip(drawn.get_texts(), legend, strict=True):
        text.set(text=_plain(label), fontsize=_FONT, **_TEXT)


def paint(chart: Chart, ax: "Axes") -> None:
    def placed(mark: Dots | Line | Texts) -> list[np.ndarray]:
        pairs = ((chart.x, mark.x), (chart.y, mark.y))
        return [_unlogged(axis, values) for axis, values in pairs]

    ax.set_xscale("log" if chart.x.is_log else "linear")
    ax.set_yscale("log" if chart.y.is_log else "linear")
    # Later marks lie on top, whatever their kind.
    for depth, mark in enumerate(chart.marks, start=1):
        if isinstance(mark, Image):
            _image(ax, mark, depth)
        elif isinstance(mark, Dots):
            _dots(ax, mark, *placed(mark), depth=depth)
        elif isinstance(mark, Line):
            ax.plot(*placed(mark), zorder=depth, **_stroke(mark))
    ax.set_aspect(chart.aspect or "auto")
    ax.spines[["top", "right"]].set_visible(False)
    _axis(ax, "x", chart.x)
    _axis(ax, "y", chart.y)
    ax.set_title(_plain(chart.title), loc="left", fontsize=_FONT, **_TEXT)
    taken: list[Any] = []
    for mark in chart.marks:
        if isinstance(mark, Texts):
            _texts(ax, mark, np.column_stack(placed(mark)), taken)


def _plain(text: object) -> str:
    return shorten(str(text), _LONGEST_TEXT)


def _stroke(line: Line) -> dict[str, Any]:
    return {
        "color": line.colour,
        "linewidth": line.width * _POINTS_PER_PIXEL,
        "linestyle": "--" if line.is_dashed else "-",
        "solid_capstyle": "butt",
    }


def _unlogged(axis: Axis, values: Any) -> np.ndarray:
    values = np.asarray(values, float)
    return 10**values if axis.is_log else values


def _dots(ax: "Axes", mark: Dots, x: np.ndarray, y: np.ndarray, *, depth: int) -> None:
    if mark.shape == "bar":
        ax.hlines(y, x - 0.36, x + 0.36, mark.colours[0], linewidth=1.5, zorder=depth)
        return
    codes = np.zeros(len(x), int) if mark.codes is None else mark.codes
    is_dot = mark.shape == "dot"
    for code in np.unique(codes):
        # A few markers stay large among many other features.
        count = np.count_nonzero(codes) if code and mark.are_features else len(x)
        ax.plot(
            x[codes == code],
            y[codes == code],
            "o" if is_dot else "|",
            color=mark.colours[code],
            markersize=5 if count <= _MOST_LARGE_DOTS else 3,
            markeredgewidth=0 if is_dot else 1,
            alpha=0.8,
            zorder=depth,
            rasterized=count > _MOST_VECTOR_DOTS,
        )


def _image(ax: "Axes", mark: Image, depth: int) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    values, (low, high) = np.asarray(mark.values), np.asarray(mark.limits)
    n_rows, n_columns = mark.step * np.array(values.shape)
    # With this many shades, each of the colours is one of them.
    n_shades = 32 * (len(mark.colours) - 1) + 1
    image = ax.imshow(
        values,
        cmap=LinearSegmentedColormap.from_list("", list(mark.colours), n_shades),
        vmin=low,
        vmax=high,
        extent=(-0.5, n_columns - 0.5, mark.top + n_rows - 0.5, mark.top - 0.5),
        origin="upper",
        interpolation="nearest",
        zorder=depth,
    )
    if mark.label:
        bar = ax.figure.colorbar(image, ax=ax, shrink=0.5, fraction=0.04, pad=0.02)
        bar.set_label(mark.label, fontsize=_FONT, **_TEXT)
        bar.ax.tick_params(labelsize=_FONT)


def _axis(ax: "Axes", which: str, axis: Axis) -> None:
    own = getattr(ax, f"{which}axis")
    spine = ax.spines["bottom" if which == "x" else "left"]
    if axis.limits is not None:
        ax.set(**{f"{which}lim": _unlogged(axis, axis.limits)})
    own.set_label_text(_plain(axis.title), fontsize=_FONT, **_TEXT)
    own.set_tick_params(labelsize=_FONT)
    spine.set_visible(not (axis.is_hidden or axis.names))
    if axis.is_hidden:
        own.set_ticks([])
    elif axis.names:
        own.set_tick_params(length=0)
        look = _fitted(ax, which, axis)
        own.set_ticks(range(len(axis.names)), axis.names, **look, **_TEXT)
    else:
        _number(own, axis)


def _fitted(ax: "Axes", which: str, axis: Axis) -> dict[str, Any]:
    """Turn and shrink the names of categories until they keep apart."""
    size = ax.bbox.width if which == "x" else ax.bbox.height
    step = size / ax.figure.dpi / np.ptp(getattr(ax, f"get_{which}lim")())
    if which == "x" and max(map(len, axis.names)) * _LETTER <= step:
        return {}
    return {"rotation": 90 if which == "x" else 0, "fontsize": min(_FONT, 66 * step)}


def _number(own: Any, axis: Axis) -> None:
    from matplotlib.ticker import LogLocator, MaxNLocator

    low, high = own.get_view_interval()
    ticks = {}
    if axis.floor is not None and np.isfinite(floor := _unlogged(axis, axis.floor)):
        ticks[float(floor)] = axis.floor_name
        share = 0.8 * FLOOR_DEPTH / (1 + FLOOR_DEPTH)
        low = floor * (high / floor) ** share if axis.is_log else floor
        low += 0 if axis.is_log else share * (high - floor)
    locator: Any = MaxNLocator(5, steps=[1, 2, 5, 10], integer=axis.is_whole)
    if axis.is_log and high > 10 * low:
        locator = LogLocator(subs=(1,) if high > 300 * low else (1, 3), numticks=8)
    inside = [x for x in locator.tick_values(low, high) if low <= x <= high]
    ticks |= {x: _as_text(x) for x in inside}
    own.set_ticks(list(ticks), list(ticks.values()))
    own.set_ticks([], minor=True)


def _as_text(number: float) -> str:
    text = f"{number + 0.0:.8g}"
    if number and not 1e-3 <= abs(number) < 1e5:
        text = np.format_float_scientific(number, 6, trim="-", exp_digits=1)
    return text.replace("-", "−").replace("+", "")


def _texts(ax: "Axes", mark: Texts, points: np.ndarray, taken: list[Any]) -> None:
    ax.apply_aspect()
    for point, text in zip(points, mark.texts, strict=True):
        for side, shift in (("left", 2), ("right", -2), ("center", 0)):
            drawn = ax.annotate(
                text,
                point,
                (shift, 3),
                textcoords="offset points",
                ha=side,
                color=INK,
                fontsize=_FONT - 1,
                zorder=100,
                in_layout=False,
                **_TEXT,
            )
            box = drawn.get_window_extent()
            is_inside = ax.bbox.x0 <= box.x0 and box.x1 <= ax.bbox.x1
            if is_inside and not box.count_overlaps(taken):
                taken.append(box)
                break
            drawn.remove()
