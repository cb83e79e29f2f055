"""A marker's picture: its units' values, and for spectra its peak and its ion image."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._analysis.analysis import Analysis
from ..._analysis.likeness import unit_names, unit_rows
from ..._utils.matrices import dense_columns
from ...plot._charts.colours import INK
from ...plot._charts.marks import (
    FLOOR_DEPTH,
    Axis,
    Chart,
    Dots,
    Each,
    Picture,
    evenly,
    log10,
)
from ...plot._charts.names import short_names
from .. import wording
from ..feature_names import full_names
from .classes import Shown
from .peaks import peak_chart, peak_cost
from .survival import survival_chart
from .tissue import Tissue

_MOST_DOTS = 5000
_FEWEST_DOTS = 8  # of a class, however many markers share the page
_LONGEST_CLASS = 24  # letters under the axis; the legend has the whole name
_CLASS_WIDTH = 45  # pixels
_SCATTER = 0.56  # the share of its place that a class's dots are spread over
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly, with no random numbers
_OVERHEAD = 80  # bytes for each feature: its titles, and the ends of its scales
_MOST_COSTLY = 400_000  # bytes: no feature's pictures need more


@dataclass
class Cards:
    """Describes the pictures of any features, in as much detail as there is room."""

    analysis: Analysis

    @cached_property
    def tissue(self) -> Tissue | None:
        return Tissue.of_study(self.analysis.data)

    @cached_property
    def _classes(self) -> Shown:
        return Shown.of(self.analysis.data.cohort.classes)

    @cached_property
    def _rows(self) -> np.ndarray:
        return unit_rows(self.analysis.data)

    @property
    def _fixed_cost(self) -> int:
        return _OVERHEAD + len(self._classes.names) + peak_cost(self.analysis.data)

    @property
    def full_cost(self) -> int:
        """About the bytes that one feature's pictures take at their best."""
        n_cells = 0 if self.tissue is None else self.tissue.n_cells
        return self._fixed_cost + min(len(self._rows), _MOST_DOTS) + n_cells

    def picture(self, columns: np.ndarray, most_bytes: int = _MOST_COSTLY) -> Picture:
        """Describe these features at once. Each may take about ``most_bytes``."""
        analysis, data = self.analysis, self.analysis.data
        room = max(most_bytes - self._fixed_cost, 1)
        units = self._units(room if self.tissue is None else room // 2)
        charts, remarks = [self._of_units(columns, units)], []
        if len(units) < len(self._rows) and data.cohort.roles.kind != "survival":
            remarks.append(f"{len(units):,} of {len(self._rows):,} samples are drawn.")
        if data.cohort.files is not None:
            charts.append(peak_chart(analysis, columns, self._classes))
        if self.tissue is not None:
            step = self.tissue.step_for(room - len(units))
            charts += [self.tissue.ion_images(columns, step), self.tissue.class_map()]
            if step > 1:
                remarks.append(f"The ion image is {step} times coarser than the map.")
        rows, names = wording.Rows(analysis), full_names(data)
        return Picture(
            Each([names[column] for column in columns]),
            Each([" ".join([rows[x].sentence, *remarks]) for x in columns.tolist()]),
            charts,
        )

    def _units(self, most: int) -> np.ndarray:
        """Thin the large classes first. The choice is blind to the values."""
        places = self._classes.places[self._rows]
        if len(places) <= (most := min(most, _MOST_DOTS)):
            return np.arange(len(places))
        sizes = np.bincount(places)
        caps = np.arange(1, most + 1)
        n_fitting = np.sum(np.minimum.outer(caps, sizes).sum(axis=1) <= most)
        cap = max(int(n_fitting), _FEWEST_DOTS)
        own = (np.flatnonzero(places == place) for place in range(len(sizes)))
        return np.concatenate([evenly(members, cap) for members in own])

    def _of_units(self, columns: np.ndarray, units: np.ndarray) -> Chart:
        data, classes, means = (
            self.analysis.data,
            self._classes,
            self.analysis.unit_means,
        )
        cohort, label = data.cohort, data.cohort.roles.label
        if cohort.roles.kind == "survival":
            values = dense_columns(means, columns).T
            return survival_chart(values, cohort.y[self._rows], label)
        values, names = dense_columns(means[units], columns).T, unit_names(data, units)
        if not cohort.has_classes:
            x, y = cohort.y[self._rows[units]], self._axis(values)
            dots = Dots(x, _heights(values, y), classes.colours[:1], names=names)
            return Chart([dots], Axis(label), y)
        places, n_classes = classes.places[self._rows[units]], len(classes.names)
        turns = np.argsort(np.argsort(places, kind="stable"))
        x = places + _SCATTER * ((turns * _GOLDEN + 0.5) % 1 - 0.5)
        medians = [self.analysis.table[f"median_{name}"] for name in classes.names]
        # The table gives the medians of Ct, where the values are its negative.
        bars = np.transpose(medians)[columns] * (-1 if data.values == "ct" else 1)
        y = self._axis(np.hstack([values, bars]))
        marks = [
            Dots(x, _heights(values, y), classes.colours, places, classes.names, names),
            Dots(np.arange(n_classes), _heights(bars, y), [INK], shape="bar"),
        ]
        ticks = short_names(classes.names, _LONGEST_CLASS)
        x_axis = Axis(label, (-0.6, n_classes - 0.4), names=ticks)
        return Chart(marks, x_axis, y, width=min(150 + _CLASS_WIDTH * n_classes, 900))

    def _axis(self, values: np.ndarray) -> Axis:
        """Put amounts on a log axis, with a floor for what has no place there."""
        is_log = self.analysis.are_amounts(values.T)
        heights = np.where(is_log[:, None], log10(values), values).astype(float)
        heights[np.isinf(heights)] = np.nan
        low, high = (np.nan_to_num(x.reduce(heights, 1)) for x in (np.fmin, np.fmax))
        floors = low - FLOOR_DEPTH * np.where(high > low, high - low, 1)
        return Axis(
            wording.value_name(self.analysis),
            is_log=Each(is_log),
            floor=Each(np.where(np.isnan(heights).any(axis=1), floors, np.nan)),
            floor_name="not detected",
        )


def _heights(values: np.ndarray, axis: Axis) -> Each:
    assert isinstance(axis.is_log, Each)
    assert isinstance(axis.floor, Each)
    heights = np.where(axis.is_log.values[:, None], log10(values), values)
    return Each(np.fmax(heights, axis.floor.values[:, None]))
