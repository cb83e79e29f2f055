"""Matplotlib, imported only when a picture is drawn."""

from typing import Any


def import_pyplot() -> Any:
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError(
            "Drawing needs matplotlib. Install skstablefs with the extra 'plot': "
            'pip install ".[plot]" in its folder.'
        ) from error
    return plt


def new_axes(size: tuple[float, float], count: int = 1, **options: Any) -> Any:
    """Return axes side by side in a new figure."""
    plt = import_pyplot()
    return plt.subplots(1, count, figsize=size, layout="constrained", **options)[1]


def legend_below(ax: Any, columns: int) -> None:
    """Put the legend under the axis label, where it can hide no data."""
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4,
        ncols=columns,
        frameon=False,
    )
