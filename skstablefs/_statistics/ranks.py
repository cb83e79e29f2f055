"""Ranks of columns: the shared order of ties, mid-ranks and floors."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._engine.kernels import get_kernels, unsigned_dtype

_CELLS_PER_CHUNK = 2**16
_SQUARE = 128


@dataclass(frozen=True)
class Ranks:
    """Ranks from 0 of some rows, as (rows, columns), and each column's ties."""

    ranks: np.ndarray
    n_above_floor: np.ndarray  # rows above the column's minimum
    has_ties: np.ndarray
    mirrored: np.ndarray | None  # of the tied columns, with ties in reverse order


def rank_columns(
    block: np.ndarray, tie_order: np.ndarray, rows: np.ndarray, *, mirror: bool
) -> Ranks:
    """Rank each column, and keep ``rows``. Ties go by their ``tie_order``."""
    n, width = block.shape
    ranks = np.empty((width, n), unsigned_dtype(n))
    mirrored = np.empty((width if mirror else 0, n), ranks.dtype)
    n_above_floor = np.empty(width, np.intp)
    has_ties = np.empty(width, bool)
    for columns, order, rises in _sorted_chunks(block, tie_order):
        _invert(order, out=ranks[columns])
        n_above_floor[columns] = n - 1 - rises[:, 1:].argmax(axis=1)
        has_ties[columns] = ~rises.all(axis=1)
        if mirror and has_ties[columns].any():
            mirrored[columns] = ranks[columns]
            _reverse_ties(mirrored[columns], order, rises)
    kept = tie_order[rows]
    return Ranks(
        ranks=_transposed(ranks).take(kept, axis=0),
        n_above_floor=n_above_floor,
        has_ties=has_ties,
        mirrored=_transposed(mirrored[has_ties]).take(kept, axis=0) if mirror else None,
    )


def mean_midranks(block: np.ndarray, unit_sizes: np.ndarray) -> np.ndarray:
    """Average each column's mid-ranks over units, whose rows must be adjacent.

    The sums are exact and are divided once, so equal means come out equal.
    """
    starts = np.cumsum(unit_sizes) - unit_sizes
    means = np.empty((block.shape[1], len(unit_sizes)))
    for columns, order, rises in _sorted_chunks(block, np.arange(len(block))):
        ranks = np.empty(order.shape, np.int64)
        _invert(order, out=ranks)
        doubled = ranks.copy()
        _reverse_ties(doubled, order, rises)
        doubled += ranks
        means[columns] = np.add.reduceat(doubled, starts, axis=1) / (2 * unit_sizes)
    return means.T


def floor_sizes_of(n_above_floor: np.ndarray, n: int) -> np.ndarray:
    """Return how many of each column's lowest ranks form its floor.

    The rows above the floor are rounded up to n, n/2, n/4, …, and the rest are the
    block. Columns with equal blocks are a bucket, and share a null table.
    """
    levels = np.unique([-(-n >> k) for k in range(n.bit_length() + 1)])
    sizes = n - levels[np.searchsorted(levels, n_above_floor)]
    return np.where(sizes > 1, sizes, 0)


def _sorted_chunks(
    block: np.ndarray, tie_order: np.ndarray
) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """Sort the columns, a few at a time so that they stay in cache.

    Yields the columns; for each one its cells from the lowest value up, as flat
    indices into a (columns, n) array laid out by ``tie_order``; and for each one
    n + 1 flags, false between two equal values.
    """
    n, width = block.shape
    # Past this precision, the kernels may take different values for a tie.
    precision = 52 - n.bit_length()
    if block.dtype.kind == "f":
        is_exact = np.finfo(block.dtype).nmant <= precision
    else:
        is_exact = 8 * block.dtype.itemsize <= precision
    step = max(_CELLS_PER_CHUNK // n, 1)
    by_column = _transposed(block)
    for start in range(0, width, step):
        values = by_column[start : start + step]
        with np.errstate(over="ignore"):  # long doubles beyond the range of a double
            doubles = values.astype(np.float64)
        order, rises = get_kernels().argsort_rows(doubles, tie_order)
        if not is_exact and not rises.all():
            _settle_near_ties(values, tie_order, order, rises)
        order += n * np.arange(len(order))[:, None]
        yield slice(start, start + step), order, rises


def _settle_near_ties(
    values: np.ndarray, tie_order: np.ndarray, order: np.ndarray, rises: np.ndarray
) -> None:
    """Correct ``order`` and ``rises`` where the kernels could not part two values."""
    exact = np.empty(values.shape, values.dtype)
    exact[:, tie_order] = values
    ordered = np.take_along_axis(exact, order, axis=1)
    wrong = (ordered[:, 1:] < ordered[:, :-1]).any(axis=1)
    order[wrong] = np.argsort(exact[wrong], axis=1, kind="stable")
    ordered[wrong] = np.take_along_axis(exact[wrong], order[wrong], axis=1)
    rises[:, 1:-1] = ordered[:, 1:] != ordered[:, :-1]


def _invert(order: np.ndarray, out: np.ndarray) -> None:
    """Write each cell's place in its column's order."""
    places = np.tile(np.arange(out.shape[1], dtype=out.dtype), len(out))
    out.reshape(-1)[order.ravel()] = places


def _reverse_ties(ranks: np.ndarray, order: np.ndarray, rises: np.ndarray) -> None:
    """Reverse the ranks within each tie. The two orders sum to twice the mid-rank."""
    is_first = rises[:, :-1].ravel()
    tied = np.flatnonzero(~(is_first & rises[:, 1:].ravel()))
    starts = np.flatnonzero(is_first[tied])
    lengths = np.diff(starts, append=len(tied))
    firsts = tied[starts]
    # Less its own flat position, this is a cell's place from the tie's other end.
    pivots = np.repeat(firsts + firsts % ranks.shape[1] + lengths - 1, lengths)
    ranks.reshape(-1)[order.ravel()[tied]] = (pivots - tied).astype(ranks.dtype)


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
