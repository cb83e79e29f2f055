"""Sort the columns of a block, at the cost of the values above their minimum."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import csc_array

from .._engine.blocks import Block, dense_lanes
from .._engine.kernels import get_kernels, unsigned_dtype
from .floors import rounded_heights

_CELLS_PER_CHUNK = 2**16
_SQUARE = 128
# With a larger share of its rows above the floor, sorting a whole column is faster.
_LISTED_SHARE = 1 / 4


@dataclass(frozen=True)
class SortedColumns:
    """Some columns of a block, whose ``n_above`` round up to one width.

    If that is all rows, ``orders`` lists them all. Otherwise it lists those above the
    minimum, and then zeros. Ties are in the order of their rows.
    """

    columns: np.ndarray
    orders: np.ndarray
    falls: np.ndarray
    n_above: np.ndarray  # rows above the column's minimum

    def cut(self, widths: np.ndarray) -> Iterator["SortedColumns"]:
        """Cut whole orders to their ``widths``, and yield those of each together."""
        n = self.orders.shape[1]
        if (widths == n).all():
            yield self
            return
        for width in np.unique(widths).tolist():
            own = np.flatnonzero(widths == width)
            orders, falls = self.orders[own, :width], self.falls[own, : width + 1]
            n_above = self.n_above[own]
            if width < n:
                shortest, falls[:, -1] = n_above.min(), True
                orders[:, shortest:] *= np.arange(shortest, width) < n_above[:, None]
            yield SortedColumns(self.columns[own], orders, falls, n_above)


def sort_columns(block: Block, *, whole: bool = False) -> Iterator[SortedColumns]:
    """Sort each column from the top down, with NaN last. ``whole`` lists every row."""
    n, columns = block.shape[0], np.arange(block.shape[1])
    width_of = (lambda k, n: np.full_like(k, n)) if whole else rounded_heights
    if isinstance(block, np.ndarray):
        yield from _sort_dense(_transposed(block), columns, width_of)
        return

    block = _tidy(block)
    n_stored = np.diff(block.indptr).astype(np.int64)
    widths = width_of(n_stored, n)
    # A negative value or a NaN lies below the zeros, so they are not the floor.
    low_cells = np.flatnonzero(~(block.data > 0))
    widths[np.searchsorted(block.indptr, low_cells, side="right") - 1] = n
    listed = widths < n
    stored = _Listing(block.data, block.indices, block.indptr[:-1], n_stored)
    minima = np.zeros(len(columns), block.dtype)
    yield from stored.sort(columns, np.where(listed, widths, 0), minima, n)
    rest, lanes = columns[~listed], dense_lanes(n)
    for start in range(0, len(rest), lanes):
        own = rest[start : start + lanes]
        yield from _sort_dense(block[:, own].toarray(order="F").T, own, width_of)


def _tidy(block: csc_array) -> csc_array:
    """Store each cell once, in the order of the rows, and no zero."""
    if block.has_canonical_format and block.data.all():
        return block
    block = block.copy()
    block.sum_duplicates()
    block.eliminate_zeros()
    return block


def _sort_dense(
    values: np.ndarray,
    columns: np.ndarray,
    width_of: Callable[[np.ndarray, int], np.ndarray],
) -> Iterator[SortedColumns]:
    n, minima = values.shape[1], values.min(axis=1)
    if np.isnan(minima).any():
        values = np.where(np.isnan(values), -np.inf, values)
        minima = values.min(axis=1)
    is_above = values > minima[:, None]
    n_above = is_above.view(np.uint8).sum(axis=1, dtype=np.uint32).astype(np.int64)
    widths = width_of(n_above, n)
    if (is_whole := widths > _LISTED_SHARE * n).any():
        own = slice(None) if is_whole.all() else is_whole
        whole = SortedColumns(columns[own], *_sort(values[own], n), n_above[own])
        yield from whole.cut(widths[own])
    if not is_whole.all():
        is_above[is_whole], n_listed = False, np.where(is_whole, 0, n_above)
        cells, starts = np.flatnonzero(is_above), n_listed.cumsum() - n_listed
        rows = cells - np.repeat(np.arange(len(values)) * n, n_listed)
        listing = _Listing(values.ravel()[cells], rows, starts, n_listed)
        yield from listing.sort(columns, np.where(is_whole, 0, widths), minima, n)


@dataclass(frozen=True)
class _Listing:
    """The values above each column's minimum, laid out as in a CSC matrix."""

    values: np.ndarray
    rows: np.ndarray
    starts: np.ndarray
    counts: np.ndarray

    def sort(
        self, columns: np.ndarray, widths: np.ndarray, minima: np.ndarray, n: int
    ) -> Iterator[SortedColumns]:
        """Sort the columns of each width together, and skip those of width 0."""
        if not widths.any():
            return
        # A column's window runs on into the next, and the last needs room for that.
        values = np.pad(self.values, (0, widths.max()))
        rows = self.rows.astype(unsigned_dtype(n))
        windows = sliding_window_view(values, widths.max())
        for width in np.unique(widths[widths > 0]).tolist():
            own = np.flatnonzero(widths == width)
            starts, counts = self.starts[own], self.counts[own]
            padded, shortest = windows[starts, :width], counts.min()
            is_past = np.arange(shortest, width) >= counts[:, None]
            np.copyto(padded[:, shortest:], minima[own, None], where=is_past)
            positions, falls = _sort(padded, n)
            orders = get_kernels().look_up_rows(positions, rows, starts, counts)
            yield SortedColumns(columns[own], orders, falls, counts)


def _sort(values: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Argsort each row from the top down, a few at a time to stay in cache."""
    count, width = values.shape
    orders = np.empty((count, width), unsigned_dtype(n))
    falls = np.empty((count, width + 1), bool)
    step = max(_CELLS_PER_CHUNK // width, 1)
    for start in range(0, count, step):
        own = slice(start, start + step)
        with np.errstate(over="ignore"):  # long doubles beyond the range of a double
            doubles = values[own].astype(np.float64, order="C")
        is_exact = _fits_the_kernels(values[own], doubles)
        orders[own], falls[own] = get_kernels().argsort_down(doubles)
        if not is_exact and not falls[own].all():
            _settle_near_ties(values[own], orders[own], falls[own])
    return orders, falls


def _fits_the_kernels(values: np.ndarray, doubles: np.ndarray) -> bool:
    """Tell whether the bits that the kernels are blind to are sure to be zeros."""
    blind = values.shape[1].bit_length()
    if values.dtype.kind != "f":
        return bool(max(doubles.max(), -doubles.min()) < 2 ** (52 - blind))
    digits = np.finfo(values.dtype).nmant
    return digits <= 52 - blind or (
        digits <= 52
        and not np.bitwise_or.reduce(doubles.view(np.int64), None) % 2**blind
    )


def _settle_near_ties(
    values: np.ndarray, orders: np.ndarray, falls: np.ndarray
) -> None:
    """Correct ``orders`` and ``falls`` where the kernels could not part two values."""
    ordered = np.take_along_axis(values, orders, axis=1)
    wrong = (ordered[:, 1:] > ordered[:, :-1]).any(axis=1)
    upwards = np.argsort(values[wrong, ::-1], axis=1, kind="stable")
    orders[wrong] = values.shape[1] - 1 - upwards[:, ::-1]
    ordered[wrong] = np.take_along_axis(values[wrong], orders[wrong], axis=1)
    falls[:, 1:-1] = ordered[:, 1:] != ordered[:, :-1]


def mean_midranks(block: Block, unit_of_row: np.ndarray) -> np.ndarray:
    """Average each column's mid-ranks over units, counted from that of its minimum.

    The sums are exact and are divided once, so equal means come out equal.
    """
    sizes = np.bincount(unit_of_row)
    means = np.empty((block.shape[1], len(sizes)))
    for group in sort_columns(block):
        sums = get_kernels().midrank_sums(
            group.orders, group.falls, group.n_above, unit_of_row, len(sizes)
        )
        means[group.columns] = np.divide(sums, sizes, out=sums)
    return means.T


def _transposed(array: np.ndarray) -> np.ndarray:
    """Transpose into C order, in squares that stay in cache."""
    if array.flags.f_contiguous:
        return array.T
    result = np.empty(array.shape[::-1], array.dtype)
    for i in range(0, array.shape[0], _SQUARE):
        for j in range(0, array.shape[1], _SQUARE):
            rows, columns = slice(i, i + _SQUARE), slice(j, j + _SQUARE)
            result[columns, rows] = array[rows, columns].T
    return result
