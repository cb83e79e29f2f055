"""Kaplan and Meier's curves of the units below and above a marker's median."""

import numpy as np

from ...plot._charts.colours import distinct
from ...plot._charts.marks import Axis, Chart, Dots, Each, Line, Mark, evenly

_MOST_TIMES = 200  # at which a curve is drawn; each of its heights is still exact
_MOST_POINTS = 300_000  # of all markers' curves together
_FEWEST_TIMES = 12


def survival_chart(values: np.ndarray, y: np.ndarray, label: str) -> Chart:
    """``values`` has a row for each feature, and a column for each record of ``y``."""
    values = np.where(np.isnan(values), -np.inf, values)
    medians = np.quantile(values, 0.5, axis=1, method="lower", keepdims=True)
    is_high = values > medians
    is_high |= (values == medians) & ~is_high.any(axis=1, keepdims=True)
    times, codes = np.unique(y["time"], return_inverse=True)
    most = int(np.clip(_MOST_POINTS // len(values), _FEWEST_TIMES, _MOST_TIMES))
    drawn = evenly(np.arange(len(times)), most)
    x = np.repeat(np.append(min(times[0], 0), times[drawn]), 2)[1:]
    marks: list[Mark] = []
    halves = {"low": ~is_high, "high": is_high}
    for colour, (name, is_in) in zip(distinct(2), halves.items(), strict=True):
        shares, is_censored = _curves(is_in, codes, y["event"])
        heights = np.column_stack([np.ones(len(values)), shares[:, drawn]])
        steps = np.repeat(heights, 2, axis=1)[:, :-1]
        steps[:, 1:][np.repeat(np.isnan(heights[:, 1:]), 2, axis=1)] = np.nan
        labels = Each([f"{name} ({n:,} samples)" for n in is_in.sum(axis=1).tolist()])
        ticks = np.where(is_censored, shares, np.nan)[:, drawn]
        marks.append(Line(x, Each(steps), colour, labels))
        marks.append(Dots(times[drawn], Each(ticks), [colour], shape="tick"))
    return Chart(marks, Axis(label), Axis("share without the event", (-0.03, 1.03)))


def _curves(
    is_in: np.ndarray, codes: np.ndarray, is_event: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the share at each time, NaN once none is at risk, and who was censored."""
    order = np.argsort(codes)
    starts = np.flatnonzero(np.diff(codes[order], prepend=-1))
    n_leaving, n_events = (
        np.add.reduceat(each[:, order], starts, axis=1, dtype=np.int32)
        for each in (is_in, is_in & is_event)
    )
    at_risk = np.cumsum(n_leaving[:, ::-1], axis=1)[:, ::-1]
    shares = np.cumprod(1 - n_events / np.maximum(at_risk, 1), axis=1)
    return np.where(at_risk, shares, np.nan), n_leaving > n_events
