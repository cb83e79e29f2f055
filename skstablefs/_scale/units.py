"""The rows of a study as units, whose means tell which features are steady."""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import stdtr

from .._design.sample import Design
from .._utils.labels import number_units
from .._utils.matrices import Matrix
from .quotients import median_quotients, reference_spectrum, row_scales, scaled_means
from .shifts import class_shifts, layouts_of, scaled_logs
from .steady import Steadiness, judge_features

# Classes whose scales are equal seem to differ at most this often.
_BY_CHANCE = 0.01
# Markers that are too weak to stand apart can move a class's scale by a smaller factor.
_LEAST_FACTOR = 1.1


class UnitMeans(NamedTuple):
    """A unit here is the rows of one group, class and stratum."""

    means: Matrix
    labels: np.ndarray
    strata: np.ndarray
    rows: np.ndarray  # one of each unit
    reference: np.ndarray | None = None  # of the rows, where those are the units
    groups: np.ndarray | None = None

    @classmethod
    def of(cls, X: Matrix, design: Design, reference: np.ndarray | None) -> Self:
        """With a ``reference``, scale the rows first, so that dim ones count too."""
        labels, rows = design.target.codes, np.arange(X.shape[0])
        strata = np.zeros_like(labels) if design.strata is None else design.strata.codes
        if design.groups is None:
            return cls(X, labels, strata, rows, reference)
        units = number_units(number_units(design.groups.codes, labels)[0], strata)[0]
        scales = np.ones(len(rows))
        if reference is not None and reference.any():
            scales = median_quotients(X, reference)
        rows = rows[scales > 0][np.unique(units[scales > 0], return_index=True)[1]]
        means, groups = scaled_means(X, units, scales), design.groups.codes[rows]
        return cls(means, labels[rows], strata[rows], rows, groups=groups)

    def among(self, is_kept_row: np.ndarray) -> Self:
        """Return the units of these rows, which must not part any."""
        kept = np.flatnonzero(is_kept_row[self.rows])
        parts = (self.means, self.labels, self.strata, self.rows)
        means, labels, strata, rows = (each[kept] for each in parts)
        groups = None if self.groups is None else self.groups[kept]
        return type(self)(means, labels, strata, rows, self.reference, groups)

    def judge(self) -> Steadiness:
        return judge_features(
            self.means, self.labels, self.strata, self.reference, self.groups
        )

    def outlying_class(self) -> tuple[int, float] | None:
        """Return a class whose scale differs from the rest's, and by what factor."""
        layouts = layouts_of(self.labels, self.strata, self.groups)
        if not (compared := [label for cells in layouts for label in cells.compared]):
            return None
        reference = reference_spectrum(self.means)
        scales = row_scales(self.means, reference, self.judge().is_steady)
        logs = scaled_logs(scales[:, None], np.ones(len(scales)))
        shifts, errors, freedoms = class_shifts(logs, layouts)[..., 0].T
        with np.errstate(divide="ignore", invalid="ignore"):
            pvalues = 2 * stdtr(freedoms, -np.abs(shifts) / errors)
        is_sure = pvalues * len(compared) <= _BY_CHANCE
        distances = np.where(is_sure, np.abs(shifts), 0)
        if distances.max() < np.log(_LEAST_FACTOR):
            return None
        return compared[distances.argmax()], float(np.exp(shifts[distances.argmax()]))
