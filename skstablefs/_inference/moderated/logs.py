"""Step 1: each unit's values in log₂, with NaN for not detected.

Nothing is imputed. Filling the gaps invents values, and costs much power.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
from scipy.sparse import csc_array, csr_array, issparse

from ..._engine.blocks import Block, dense_blocks
from ..._utils.containers import MatrixLike
from ..._utils.matrices import dense, dense_columns
from ..._utils.messages import counted, setting
from ..._utils.rules import warn

Kind = Literal["amounts", "counts", "logs"]

# Amounts less a baseline have some negative values, and ratios' logs have more.
_MOST_NEGATIVE_AMOUNTS = 0.1
# No instrument's values reach 2¹⁰⁰.
_LARGEST_LOG = 100
# Logs are about symmetric, while the largest amounts are many times their median.
_LONGEST_TAIL_OF_LOGS = 4
# Rounded intensities are whole too, but hardly any of them is this small.
_SMALL_COUNT = 5
_LEAST_SMALL_COUNTS = 0.01
# Beyond this, every float is whole.
_LARGEST_COUNT = 2**53
# The squares of larger values, and their products, could overflow.
_LARGEST_VALUE = 1e50
# Centring a feature that only follows the loading leaves about this share of its logs.
_ROUNDING = 1e-12
# log(x + 1) has values right above 0. If all lie higher, a 0 was filled into a gap.
_LOWEST_LOG_BESIDE_ZERO = 2
# So many values tell the kind as well as all do.
_MOST_VALUES_READ = 2**20
# Fewer values leave no spread to compare a difference with.
_LEAST_DETECTED = 3
# A count in a single unit is no evidence, however high it is.
_LEAST_COUNTED = 2
# Each unit starts as if it had this many gaps and as many values.
_PRIOR_GAPS = 5
# The steps that describe the units read only so many values, or features at least.
_REFERENCE_CELLS = 2**17
_LEAST_REFERENCE = 300


class Reading(NamedTuple):
    """What the values are taken to be."""

    kind: Kind
    zero_is_gap: bool


def read_kind(X: MatrixLike, log: bool | str) -> Reading:
    """Tell amounts, counts and logs apart, without the labels."""
    stored = X.data if issparse(X) else X
    step = max(stored.size // _MOST_VALUES_READ, 1)
    values = np.asarray(stored[::step], float).ravel()
    values = values[np.isfinite(values) & (values != 0)]
    if not len(values):
        return Reading("amounts" if log else "logs", zero_is_gap=True)
    if log and _are_counts(values):
        return Reading("counts", zero_is_gap=False)
    if not log or (log == "auto" and _look_logged(values)):
        _check_magnitude(values)
        return Reading("logs", bool(values.min() > _LOWEST_LOG_BESIDE_ZERO))
    if n_negative := int(np.count_nonzero(stored < 0)):
        warn(
            f"{counted(n_negative, 'negative value')} can have no log, and counted as "
            f"not detected. If the values are logs, pass {setting('log', False)}."
        )
    return Reading("amounts", zero_is_gap=True)


def _check_magnitude(logs: np.ndarray) -> None:
    if (largest := np.abs(logs).max()) > _LARGEST_VALUE:
        raise ValueError(
            f"The values were taken as logs, but reach {largest:.2g}, which is too "
            f"large to compute with. If they are amounts, pass {setting('log', True)}."
        )


def _are_counts(values: np.ndarray) -> bool:
    is_in_range = values.min() > 0 and values.max() < _LARGEST_COUNT
    are_whole = is_in_range and np.array_equal(values, np.round(values))
    return bool(are_whole and np.mean(values <= _SMALL_COUNT) >= _LEAST_SMALL_COUNTS)


def _look_logged(values: np.ndarray) -> bool:
    if np.mean(values < 0) >= _MOST_NEGATIVE_AMOUNTS:
        return True
    median, top = np.quantile(values, [0.5, 0.99])
    return values.max() <= _LARGEST_LOG and top <= _LONGEST_TAIL_OF_LOGS * median


def pool_rows(X: MatrixLike, of_row: np.ndarray, reading: Reading) -> Block:
    """Return each unit's sum of counts, or else its mean, which skips the gaps."""
    X = csc_array(X) if issparse(X) else X
    rows = np.flatnonzero(of_row >= 0)
    if len(rows) == of_row.max() + 1:  # each unit is one row
        by_unit = rows[np.argsort(of_row[rows])]
        return X if np.array_equal(by_unit, np.arange(len(of_row))) else X[by_unit, :]
    adder = csr_array((np.ones(len(rows)), (of_row[rows], np.arange(len(rows)))))
    pooled = np.empty((adder.shape[0], X.shape[1]))
    for block in dense_blocks(X.shape[1], X.shape[0]):
        columns = slice(block.start, block.stop)
        values = dense(X[:, columns])[rows].astype(float)
        is_value = ~np.isnan(values)
        if reading.kind == "logs" and reading.zero_is_gap:
            is_value &= values != 0
        pooled[:, columns] = adder @ np.where(is_value, values, 0)
        if reading.kind != "counts":
            with np.errstate(invalid="ignore"):
                pooled[:, columns] /= adder @ is_value
    return pooled


class Summary(NamedTuple):
    """Each has an entry for each feature."""

    n_detected: np.ndarray
    means: np.ndarray  # of the logs that were detected
    is_tested: np.ndarray


@dataclass(frozen=True)
class Logs:
    """The units' values. They are logged a block at a time, to keep sparse sparse."""

    values: Block
    reading: Reading
    shifts: np.ndarray | float = 0.0  # of each unit, as a column

    def take(self, columns: np.ndarray) -> np.ndarray:
        return self._unshifted(columns) - self.shifts

    def _unshifted(self, columns: np.ndarray) -> np.ndarray:
        values = np.asarray(dense_columns(self.values, columns), float)
        if self.reading.kind == "counts":
            return np.log2(np.nan_to_num(values) + 1)
        if self.reading.kind == "amounts":
            return np.log2(np.where(values > 0, values, np.nan))
        if self.reading.zero_is_gap:
            return np.where(values == 0, np.nan, values)
        return values

    @cached_property
    def summary(self) -> Summary:
        n, n_features = self.values.shape
        parts = [
            self._summarise(self._unshifted(np.array(block)))
            for block in dense_blocks(n_features, n)
        ]
        return Summary(*map(np.hstack, zip(*parts, strict=True)))

    def _summarise(self, logs: np.ndarray) -> Summary:
        n_detected = np.count_nonzero(~np.isnan(logs), axis=0)
        varies = np.fmin.reduce(logs) < np.fmax.reduce(logs)
        is_tested = (n_detected >= _LEAST_DETECTED) & (
            varies | (n_detected < len(logs))
        )
        if self.reading.kind == "counts":
            is_tested &= np.count_nonzero(logs, axis=0) >= _LEAST_COUNTED
        means = np.nansum(logs, axis=0) / np.maximum(n_detected, 1)
        return Summary(n_detected, means, is_tested)

    def shifted(self, shifts: np.ndarray) -> Self:
        return replace(self, shifts=shifts[:, None])

    @cached_property
    def with_gaps(self) -> np.ndarray:
        """The tested columns that some unit lacks."""
        n_detected, _, is_tested = self.summary
        return np.flatnonzero(is_tested & (n_detected < self.values.shape[0]))

    def gaps(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield blocks of those columns, and where their gaps are."""
        for block in dense_blocks(len(self.with_gaps), self.values.shape[0]):
            columns = self.with_gaps[block.start : block.stop]
            yield columns, np.isnan(self.take(columns))

    @cached_property
    def n_gaps(self) -> np.ndarray:
        """How many tested features each unit lacks."""
        counts = (is_gap.sum(axis=1) for _, is_gap in self.gaps())
        return sum(counts, np.zeros(self.values.shape[0]))

    @property
    def gap_shares(self) -> np.ndarray:
        """Each unit's share of gaps, among the features that have any."""
        return (self.n_gaps + _PRIOR_GAPS) / (len(self.with_gaps) + 2 * _PRIOR_GAPS)

    def blocks(self, n_terms: int) -> Iterator[np.ndarray]:
        """Yield the tested columns. Complete ones come apart, and share one model."""
        n = self.values.shape[0]
        is_complete = self.summary.n_detected == n
        for is_taken in (is_complete, ~is_complete):
            columns = np.flatnonzero(self.summary.is_tested & is_taken)
            for block in dense_blocks(len(columns), n * n_terms):
                yield columns[block.start : block.stop]

    def reference(self, least_detected: float) -> np.ndarray:
        """Return the logs of the tested features that so many units have.

        Of very many, it takes some from all heights, whatever the columns' order.
        """
        n_detected, means, is_tested = self.summary
        columns = np.flatnonzero(is_tested & (n_detected >= least_detected))
        most = max(_REFERENCE_CELLS // self.values.shape[0], _LEAST_REFERENCE)
        by_mean = columns[np.argsort(means[columns], kind="stable")]
        return self.take(by_mean[:: max(-(-len(columns) // most), 1)])


def split_gaps(logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the logs less their means, and a weight of 1 for each, or 0 for a gap.

    Without gaps, all features share one column of weights.
    """
    is_detected = ~np.isnan(logs)
    deviations = logs - np.nanmean(logs, axis=0)
    deviations[~(np.abs(deviations) > _ROUNDING * np.abs(logs))] = 0
    if is_detected.all():
        return deviations, np.ones((len(logs), 1))
    return deviations, is_detected.astype(float)
