"""Statistics of columns with no floor, by sorting each subsample.

A *key* is a rank with its row's mark in the low bits, so that sorting a subsample's
keys also sorts its marks.
"""

from collections.abc import Iterator

import numpy as np

from ..layout import Layout
from ..network import sorting_network

# Enough keys to hide the cost of a NumPy call, and few enough to stay in cache.
_KEYS_PER_CHUNK = 2**20
# For larger subsamples, np.sort beats the network.
_LARGEST_NETWORK = 100


def jump_sums(layout: Layout, ranks: np.ndarray, weights: np.ndarray) -> np.ndarray:
    total = np.zeros(ranks.shape[1])
    for chunk, ordered in _sorted_subsamples(layout, ranks):
        labels = ordered & (layout.mark_span - 1)
        _add_in_order(total, _count(labels[1:] != labels[:-1]) * weights[chunk, None])
    return total


def rank_sums(layout: Layout, ranks: np.ndarray, weights: np.ndarray) -> np.ndarray:
    counter = layout.counter_dtype
    margins = np.arange(1 - layout.m, layout.m, 2, dtype=counter)[:, None, None]
    totals = np.zeros((len(weights), ranks.shape[1]))
    for chunk, ordered in _sorted_subsamples(layout, ranks):
        labels = ordered & (layout.mark_span - 1)
        for c, label in enumerate(range(len(layout.class_sizes))[-len(weights) :]):
            net = ((labels == label) * margins).sum(axis=0, dtype=counter)
            _add_in_order(totals[c], net * weights[c, chunk, None])
    return totals


def step_sums(layout: Layout, ranks: np.ndarray, weights: np.ndarray) -> np.ndarray:
    total = np.zeros(ranks.shape[1])
    for chunk, ordered in _sorted_subsamples(layout, ranks):
        marks = (ordered & (layout.mark_span - 1)).view(f"i{ordered.itemsize}")
        steps = np.abs(marks[1:] - marks[:-1]).sum(axis=0, dtype=layout.counter_dtype)
        _add_in_order(total, steps * weights[chunk, None])
    return total


def lagged_sums(places: np.ndarray, lag: int, table: np.ndarray) -> np.ndarray:
    gaps = np.subtract(places[:, lag:], places[:, :-lag], dtype=np.intp)
    return table.take(gaps).sum(axis=1)


def _sorted_subsamples(
    layout: Layout, ranks: np.ndarray
) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield a slice of the subsamples and their sorted keys, (m, slice, lanes)."""
    keys = np.multiply(ranks, layout.mark_span, dtype=layout.key_dtype, order="C")
    if not layout.is_ordered:  # a row has the same mark in every subsample
        keys |= layout.labels[layout.rows].astype(keys.dtype)[:, None]
    subsamples, m = layout.subsamples, layout.m
    size = max(_KEYS_PER_CHUNK // (m * keys.shape[1]), 1)
    comparators = _comparators(m) if m <= _LARGEST_NETWORK else None
    for start in range(0, len(subsamples), size):
        chunk = slice(start, start + size)
        ordered = keys.take(subsamples[chunk].T, axis=0)
        if layout.is_ordered:
            ordered |= layout.marks[chunk].T[..., None]
        if comparators is None:
            ordered.sort(axis=0)
            yield chunk, ordered
            continue
        wires, spare = list(ordered), np.empty_like(ordered[0])
        for low, high in comparators:
            np.minimum(wires[low], wires[high], out=spare)
            np.maximum(wires[low], wires[high], out=wires[high])
            wires[low], spare = spare, wires[low]
        yield chunk, np.array(wires)


def _comparators(m: int) -> list[tuple[int, int]]:
    return [
        (i, i + distance)
        for run, first, distance in sorting_network(m).tolist()
        for i in range(m - distance)
        if i & run == first
    ]


def _count(flags: np.ndarray) -> np.ndarray:
    if len(flags) < 256:  # bytes add up without a cast, several times faster
        return flags.view(np.uint8).sum(axis=0, dtype=np.uint8)
    return flags.sum(axis=0)


def _add_in_order(total: np.ndarray, terms: np.ndarray) -> None:
    """Add the rows of ``terms`` one by one, so that no bit depends on the chunks."""
    terms[0] += total
    # NumPy sums pairwise along a contiguous axis, which a single lane would be.
    total[:] = terms.sum(axis=0) if len(total) > 1 else terms.cumsum()[-1]
