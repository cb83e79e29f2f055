"""Statistics of columns with no floor, by sorting each subsample.

A *packet* is a rank with its row's mark in the low bits, so that sorting a subsample's
packets also sorts its marks.
"""

from collections.abc import Iterator

import numpy as np

from ..network import sorting_network
from ..roster import Roster

# Enough packets to hide the cost of a NumPy call, and few enough to stay in cache.
_PACKETS_PER_CHUNK = 2**20
# For larger subsamples, np.sort beats the network.
_LARGEST_NETWORK = 100


def jump_sums(roster: Roster, ranks: np.ndarray, weights: np.ndarray) -> np.ndarray:
    total = np.zeros(ranks.shape[1])
    for chunk, ordered in _sorted_subsamples(roster, ranks):
        labels = ordered & (roster.mark_span - 1)
        _add_in_order(total, _count(labels[1:] != labels[:-1]) * weights[chunk, None])
    return total


def rank_sums(roster: Roster, ranks: np.ndarray, weights: np.ndarray) -> np.ndarray:
    counter = roster.counter_dtype
    margins = np.arange(1 - roster.m, roster.m, 2, dtype=counter)[:, None, None]
    totals = np.zeros((len(weights), ranks.shape[1]))
    for chunk, ordered in _sorted_subsamples(roster, ranks):
        labels = ordered & (roster.mark_span - 1)
        for c, label in enumerate(range(len(roster.class_sizes))[-len(weights) :]):
            net = ((labels == label) * margins).sum(axis=0, dtype=counter)
            _add_in_order(totals[c], net * weights[c, chunk, None])
    return totals


def step_sums(roster: Roster, ranks: np.ndarray, weights: np.ndarray) -> np.ndarray:
    total = np.zeros(ranks.shape[1])
    for chunk, ordered in _sorted_subsamples(roster, ranks):
        marks = (ordered & (roster.mark_span - 1)).view(f"i{ordered.itemsize}")
        steps = np.abs(marks[1:] - marks[:-1]).sum(axis=0, dtype=roster.counter_dtype)
        _add_in_order(total, steps * weights[chunk, None])
    return total


def lagged_sums(places: np.ndarray, lag: int, table: np.ndarray) -> np.ndarray:
    gaps = np.subtract(places[:, lag:], places[:, :-lag], dtype=np.intp)
    return table.take(gaps).sum(axis=1)


def _sorted_subsamples(
    roster: Roster, ranks: np.ndarray
) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield a slice of the subsamples and their sorted packets, (m, slice, lanes)."""
    packets = np.multiply(ranks, roster.mark_span, dtype=roster.packet_dtype, order="C")
    if not roster.is_ordered:  # a row has the same mark in every subsample
        packets |= roster.labels[roster.rows].astype(packets.dtype)[:, None]
    subsamples, m = roster.subsamples, roster.m
    size = max(_PACKETS_PER_CHUNK // (m * packets.shape[1]), 1)
    comparators = _comparators(m) if m <= _LARGEST_NETWORK else None
    for start in range(0, len(subsamples), size):
        chunk = slice(start, start + size)
        ordered = packets.take(subsamples[chunk].T, axis=0)
        if roster.is_ordered:
            ordered |= roster.marks[chunk].T[..., None]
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
