"""Each class's mean spectrum: whole, and enlarged around a feature."""

import numpy as np
from scipy.signal import peak_widths

from ..._analysis.analysis import Analysis
from ..._effects.amounts import mean_rows
from ..._study.measurements import Measurements
from ..._utils.matrices import dense
from ...plot._charts.colours import GREY, INK, RED
from ...plot._charts.marks import Axis, Chart, Dots, Each, Line, Mark, Picture, segments
from .classes import Shown

_WIDTHS = 2  # of a peak at half its height, on either side
_FEWEST_CHANNELS = 5  # on either side
_N_POINTS = 41  # of an enlarged profile
_NEIGHBOURS = 6  # features on either side, without a profile
_REACH = 3.5  # Da on either side, which hold the nearest isotopes
_STICK_GAP = 0.05  # between the classes' sticks, in Da
_MOST_RUNS = 2000  # of channels in a whole spectrum: two for each pixel of a screen


def peak_cost(data: Measurements) -> int:
    """About the bytes that one feature's enlarged spectra take."""
    n_lines = 0 if data.cohort.files is None else len(data.cohort.class_names) + 1
    return n_lines * (_N_POINTS + 16)


def peak_chart(analysis: Analysis, columns: np.ndarray, classes: Shown) -> Chart:
    data = analysis.data
    axis, spectra = _mean_spectra(analysis)
    centres = data.positions[columns]
    if data.profiles is not None:
        highest = spectra.max(axis=0).astype(float)
        channels = np.searchsorted(axis, centres).clip(max=len(axis) - 1)
        near = np.array([_around_apex(highest, at) for at in channels.tolist()])
    else:
        near = np.searchsorted(axis, centres)[:, None]
        near = near + np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)
    near = near.clip(0, len(axis) - 1)
    x, are_sticks = axis[near], data.profiles is None and not data.is_profile
    if are_sticks:
        x = np.where(np.abs(x - centres[:, None]) <= _REACH, x, np.nan)
    heights = np.where(np.isnan(x), np.nan, spectra[:, near])[classes.order]
    ends = [np.nan_to_num(heights).min(axis=(0, 2)), np.nan_to_num(heights).max((0, 2))]
    centre = Each(np.column_stack([centres, centres]))
    marks: list[Mark] = [Line(centre, Each(np.transpose(ends)), GREY, width=0.7)]
    if are_sticks:
        span = Each(centres[:, None] + [-_REACH, _REACH])
        marks.append(Line(span, np.zeros(2), GREY, width=0.7))
    for at, (colour, y) in enumerate(zip(classes.colours, heights, strict=True)):
        own = x + are_sticks * _STICK_GAP * (at - (len(heights) - 1) / 2)
        own, y = (segments(own, own), segments(0, y)) if are_sticks else (own, y)
        marks.append(Line(Each(own), Each(y), colour))
    return Chart([*marks, classes.key], Axis("m/z"), Axis("mean intensity"), width=200)


def _around_apex(spectrum: np.ndarray, channel: int) -> np.ndarray:
    start = max(channel - 3, 0)
    apex = start + int(spectrum[start : channel + 4].argmax())
    is_peak = 0 < apex < len(spectrum) - 1 and (
        spectrum[apex] > max(spectrum[apex - 1], spectrum[apex + 1])
    )
    width = peak_widths(spectrum, [apex], wlen=201)[0][0] if is_peak else 0
    reach = max(round(_WIDTHS * width), _FEWEST_CHANNELS)
    return channel + np.linspace(-reach, reach, _N_POINTS).round().astype(int)


def _mean_spectra(analysis: Analysis) -> tuple[np.ndarray, np.ndarray]:
    """Return rising m/z, and a row for each class."""
    data = analysis.data
    if data.profiles is not None:
        return data.profiles
    means = dense(mean_rows(analysis.unit_means, data.cohort.units[1]))
    order = np.argsort(data.positions, kind="stable")
    return data.positions[order], means[:, order]


def whole_spectra(analysis: Analysis) -> Picture | None:
    """Give each class a chart, on one scale, and mark the peaks and the markers."""
    data, classes = analysis.data, Shown.of(analysis.data.cohort.classes)
    if data.cohort.files is None:
        return None
    axis, spectra = _mean_spectra(analysis)
    is_marker, top = analysis.table["selected"], np.nanmax(spectra) or 1
    limits = (min(np.nanmin(spectra), 0), 1.08 * top)
    charts = []
    for name, colour, code in zip(
        *(classes.names, classes.colours, classes.order), strict=True
    ):
        x, y = _outline(axis, spectra[code])
        if data.profiles is None and not data.is_profile:
            x, y = segments(x, x), segments(0, y)
        tops = np.interp(data.positions, axis, spectra[code])
        tops = np.where(is_marker | (data.profiles is not None), tops, np.nan)
        labels = ["peak", "marker"] if data.profiles is not None else ["", "marker"]
        codes = is_marker.astype(int)
        dots = Dots(data.positions, tops, [INK, RED], codes, labels, are_features=True)
        marks: list[Mark] = [Line(x, y, colour, width=1), dots]
        y_axis = Axis("mean intensity", limits)
        charts.append(Chart(marks, Axis("m/z"), y_axis, name, height=110, width=900))
    when = "before" if data.profiles is not None else "after"
    return Picture("Mean spectra", f"Each class, {when} preprocessing.", charts)


def _outline(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep the lowest and the highest point of each short stretch of m/z."""
    if len(x) <= 2 * _MOST_RUNS:
        return x, y
    runs = ((x - x[0]) / np.ptp(x) * _MOST_RUNS).astype(int)
    order, starts = np.lexsort((y, runs)), np.flatnonzero(np.diff(runs, prepend=-1))
    kept = np.union1d(order[starts], order[starts - 1])
    return x[kept], y[kept]
