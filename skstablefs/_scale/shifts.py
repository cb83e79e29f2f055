"""How far each column's logs shift between the classes, within strata."""

from typing import NamedTuple

import numpy as np

from .._utils.labels import holds_several, number_units
from .._utils.matrices import Matrix, dense, sum_rows

# With fewer pairs, the spread of their differences is too often small by luck.
_FEWEST_PAIRS = 3


class Cells(NamedTuple):
    """A cell is the units of one class in one stratum."""

    of_unit: np.ndarray
    labels: np.ndarray
    strata: np.ndarray  # from 0, with no gaps

    @classmethod
    def of(cls, labels: np.ndarray, strata: np.ndarray) -> "Cells":
        of_unit, of_cells = number_units(strata, labels)
        firsts = np.unique(of_unit, return_index=True)[1]
        return cls(of_unit, of_cells, np.unique(strata[firsts], return_inverse=True)[1])

    @property
    def compared(self) -> list[int]:
        """The classes to set against the rest. Of two, one says it all."""
        is_mixed = np.bincount(self.strata)[self.strata] > 1
        classes = np.unique(self.labels[is_mixed]).tolist()
        return classes[1:] if len(classes) == 2 else classes


def layouts_of(
    labels: np.ndarray, strata: np.ndarray | None, groups: np.ndarray | None
) -> list[Cells]:
    """Return the ways to compare the classes: within strata, and within pairs.

    A pair is a group that holds several classes. The tests compare it with itself, and
    so see shifts that the differences between the groups would hide.
    """
    strata = np.zeros_like(labels) if strata is None else strata
    layouts = [Cells.of(labels, strata)]
    if groups is not None and len(groups):
        pairs = number_units(groups, strata)[0]
        if np.count_nonzero(holds_several(pairs, labels)) >= _FEWEST_PAIRS:
            layouts.append(Cells.of(labels, pairs))
    return [cells for cells in layouts if cells.compared]


def scaled_logs(X: Matrix, scales: np.ndarray) -> np.ndarray:
    """Return the logs of the scaled values, and NaN where they are not positive."""
    values = dense(X) / np.where(scales > 0, scales, 1)[:, None]
    return np.log(np.where(values > 0, values, np.nan))


def class_shifts(logs: np.ndarray, layouts: list[Cells]) -> np.ndarray:
    """Set each layout's compared classes against the rest, as (classes, 3, columns).

    The three are the shift, its standard error, and that error's degrees of freedom.
    A shift is the weighted mean of the strata's differences. It is NaN for a column
    that no stratum has on both sides.
    """
    return np.vstack([_shifts_within(logs, cells) for cells in layouts])


def _shifts_within(logs: np.ndarray, cells: Cells) -> np.ndarray:
    counts, sums = _sums(~np.isnan(logs), cells.of_unit), _sums(logs, cells.of_unit)
    within = np.nansum((logs - _ratio(sums, counts)[cells.of_unit]) ** 2, axis=0)
    freedom_within = np.maximum(counts - 1, 0).sum(axis=0)
    n_all, sum_all = _sums(counts, cells.strata), _sums(sums, cells.strata)
    results = []
    for label in cells.compared:
        is_own = (cells.labels == label)[:, None]
        n_own, sum_own = (_sums(is_own * each, cells.strata) for each in (counts, sums))
        gaps = _ratio(sum_own, n_own) - _ratio(sum_all - sum_own, n_all - n_own)
        weights = _ratio(n_own * (n_all - n_own), n_all)
        total = np.where(weights.any(axis=0), weights.sum(axis=0), np.nan)
        shifts = (weights * gaps).sum(axis=0) / total
        # Pairs have no spread within cells, and show it only between their gaps.
        between = (weights * (gaps - shifts) ** 2).sum(axis=0)
        freedom = freedom_within + np.count_nonzero(weights, axis=0) - 1
        variances = (within + between) / np.where(freedom > 0, freedom, np.nan)
        results.append([shifts, np.sqrt(variances / total), freedom])
    return np.array(results)


def _sums(values: np.ndarray, owners: np.ndarray) -> np.ndarray:
    return sum_rows(np.nan_to_num(values), owners, np.ones(len(owners)))


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.divide(above, below, out=np.zeros(above.shape), where=below > 0)
