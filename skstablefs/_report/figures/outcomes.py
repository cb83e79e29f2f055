"""A marker against a target that is no class: a scatter, or survival curves."""

from typing import Any

import numpy as np
from scipy.stats import CensoredData, ecdf

from ..._analysis.analysis import Analysis
from ..._utils.matrices import dense_columns
from .drawing import colours, plain

_MOST_PLAIN_DOTS = 200  # more are drawn smaller, and as a bitmap


def scatter(ax: Any, analysis: Analysis, column: int) -> None:
    values, y = _of_units(analysis, column)
    is_many = len(y) > _MOST_PLAIN_DOTS
    look = {"color": colours(1)[0], "alpha": 0.75, "rasterized": is_many}
    ax.plot(y, values, "o", markersize=2.5 if is_many else 4.5, mew=0, **look)
    ax.set(xlabel=plain(analysis.data.cohort.roles.label, 30), ylabel="intensity")


def survival_curves(ax: Any, analysis: Analysis, column: int) -> None:
    """Draw Kaplan and Meier's curves of the units below and above the median."""
    values, y = _of_units(analysis, column)
    values = np.where(np.isnan(values), -np.inf, values)
    median = np.sort(values)[(len(values) - 1) // 2]
    is_high = values > median if (values > median).any() else values == median
    halves = {"low": y[~is_high], "high": y[is_high]}
    for colour, (name, own) in zip(colours(2), halves.items(), strict=True):
        if len(own):
            curve = ecdf(CensoredData.right_censored(own["time"], ~own["event"])).sf
            times, shares = [0, *curve.quantiles], [1, *curve.probabilities]
            ax.step(
                times,
                shares,
                where="post",
                color=colour,
                label=f"{name} ({len(own):,})",
            )
            censored = own["time"][~own["event"]]
            ax.plot(censored, curve.evaluate(censored), "|", color=colour, markersize=5)
    label = plain(analysis.data.cohort.roles.label, 30)
    ax.set(xlabel=label, ylabel="share without the event", ylim=(-0.02, 1.02))
    ax.legend(frameon=False, fontsize=9)


def _of_units(analysis: Analysis, column: int) -> tuple[np.ndarray, np.ndarray]:
    cohort = analysis.data.cohort
    rows = np.unique(cohort.units[0], return_index=True)[1]
    return dense_columns(analysis.unit_means, [column]).ravel(), cohort.y[rows]
