"""Matplotlib, imported only when a picture is drawn."""

from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def import_pyplot() -> ModuleType:
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError(
            "Drawing needs matplotlib. Install skstablefs with the extra 'plot': "
            'pip install ".[plot]" in its folder.'
        ) from error
    return plt


def new_axes(inches: tuple[float, float]) -> "Axes":
    """Return the axes of a new figure of this width and height."""
    return new_row_of_axes(inches, (1,))[0]


def new_row_of_axes(inches: tuple[float, float], widths: tuple[int, ...]) -> np.ndarray:
    """Return axes side by side in a new figure, with these relative widths."""
    figure = import_pyplot().figure(figsize=inches, layout="constrained")
    return figure.subplots(1, len(widths), width_ratios=widths, squeeze=False)[0]


def legend_below(ax: "Axes", columns: int) -> None:
    """Put the legend under the axis label, where it can hide no data."""
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4,
        ncols=columns,
        frameon=False,
    )
