"""Statistics of columns with no floor, by sorting each subsample.

They work on a tile of ``WIDTH`` lanes at a time. A *packet* is a rank with its row's
mark in the low bits, so that sorting a subsample's packets also sorts its marks.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..network import sorting_network
from ..roster import Roster
from .compile import compiled
from .lanes import WIDTH, aligned, like, load, store, where
from .sort import sort_subsample


def _by_tile(
    kernel: Callable, roster: Roster, ranks: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    packet, span, m = roster.packet_dtype, roster.mark_span, roster.m
    quads = aligned((m + -m % 4, WIDTH), packet)
    network = sorting_network(len(quads) // 4)
    sorter = (roster.subsamples, roster.marks, span, network, quads)
    ordered = quads[:m]  # where each sort leaves its packets
    counter = np.empty(0, roster.counter_dtype)  # only its type counts
    n_classes = len(roster.class_sizes)
    totals = [
        kernel(_tile(ranks, start), sorter, ordered, counter, weights, n_classes)
        for start in range(0, ranks.shape[1], WIDTH)
    ]
    return np.concatenate(totals, axis=-1)[..., : ranks.shape[1]]


@compiled
def _jump_sums(
    ranks: np.ndarray,
    sorter: tuple,
    ordered: np.ndarray,
    counter: np.ndarray,
    weights: np.ndarray,
    n_classes: int,
) -> np.ndarray:
    totals = np.zeros(WIDTH)
    for j in range(len(weights)):
        mask, jumps = sort_subsample(ranks, sorter, j), like(counter, 0)
        for i in range(1, len(ordered)):
            jumps += (load(ordered, i) ^ load(ordered, i - 1)) & mask != 0
        store(totals, 0, load(totals, 0) + like(totals, jumps) * weights[j])
    return totals


@compiled
def _rank_sums(
    ranks: np.ndarray,
    sorter: tuple,
    ordered: np.ndarray,
    counter: np.ndarray,
    weights: np.ndarray,
    n_classes: int,
) -> np.ndarray:
    m, totals = len(ordered), np.zeros((len(weights), WIDTH))
    for j in range(weights.shape[1]):
        mask = sort_subsample(ranks, sorter, j)
        for c in range(len(weights)):
            label, net = n_classes - len(weights) + c, like(counter, 0)
            for i in range(m):
                counted = load(ordered, i) & mask == label
                net = where(counted, net + (2 * i - m + 1), net)
            store(totals, c, load(totals, c) + like(totals, net) * weights[c, j])
    return totals


@compiled
def _step_sums(
    ranks: np.ndarray,
    sorter: tuple,
    ordered: np.ndarray,
    counter: np.ndarray,
    weights: np.ndarray,
    n_classes: int,
) -> np.ndarray:
    totals = np.zeros(WIDTH)
    for j in range(len(weights)):
        # The steps add up to less than m², which fits where a packet does.
        mask, steps = sort_subsample(ranks, sorter, j), like(ordered, 0)
        for i in range(1, len(ordered)):
            a, b = load(ordered, i) & mask, load(ordered, i - 1) & mask
            steps += where(a >= b, a - b, b - a)
        store(totals, 0, load(totals, 0) + like(totals, steps) * weights[j])
    return totals


jump_sums = partial(_by_tile, _jump_sums)
rank_sums = partial(_by_tile, _rank_sums)
step_sums = partial(_by_tile, _step_sums)


@compiled
def lagged_sums(places: np.ndarray, lag: int, table: np.ndarray) -> np.ndarray:
    totals = np.empty(len(places), table.dtype)
    for lane in range(len(places)):
        earlier, later = places[lane], places[lane, lag:]
        total = 0
        for k in range(len(later)):
            total += table[np.uint32(later[k] - earlier[k])]
        totals[lane] = total
    return totals


def _tile(array: np.ndarray, start: int) -> np.ndarray:
    """Return ``WIDTH`` lanes from ``start`` on, contiguous and padded with zeros."""
    part = array[:, start : start + WIDTH]
    if part.shape[1] == WIDTH and part.flags.c_contiguous:
        return part
    tile = aligned((len(part), WIDTH), part.dtype)
    tile[:, : part.shape[1]], tile[:, part.shape[1] :] = part, 0
    return tile
