"""Sums of the slots' scores. One short vector holds all degrees of a slot."""

import numpy as np

from .compile import compiled, inlined
from .lanes import SHORT, load_short, store


@compiled
def contrast_sums(
    orders: np.ndarray, scores: np.ndarray, contrasts: np.ndarray
) -> np.ndarray:
    table, last = _padded(scores), len(orders) - 1
    sums = np.empty((scores.shape[1], len(contrasts), len(orders)))
    zeros, totals = np.zeros((1, SHORT)), np.empty((4, SHORT))
    # Four lanes share each read of the table, and none waits for its last addition.
    for first in range(0, len(orders), 4):
        one, two = orders[first], orders[min(first + 1, last)]
        three, four = orders[min(first + 2, last)], orders[min(first + 3, last)]
        for i, contrast in enumerate(contrasts):
            a = b = c = d = load_short(zeros, 0)
            for slot in range(np.uint64(len(table))):
                own = load_short(table, slot)
                a += own * contrast[one[slot]]
                b += own * contrast[two[slot]]
                c += own * contrast[three[slot]]
                d += own * contrast[four[slot]]
            store(totals, 0, a)
            store(totals, 1, b)
            store(totals, 2, c)
            store(totals, 3, d)
            for lane in range(min(4, len(orders) - first)):
                for k in range(len(sums)):
                    sums[k, i, first + lane] = totals[lane, k]
    return sums


@compiled
def class_sums(
    orders: np.ndarray, scores: np.ndarray, labels: np.ndarray, n_classes: int
) -> np.ndarray:
    table, totals = _padded(scores), np.empty((n_classes, SHORT))
    sums = np.empty((scores.shape[1], n_classes, len(orders)))
    for lane, order in enumerate(orders):
        totals[:] = 0
        for slot in range(np.uint64(len(table))):
            label = labels[order[slot]]
            store(totals, label, load_short(totals, label) + load_short(table, slot))
        for label in range(n_classes):
            for k in range(len(sums)):
                sums[k, label, lane] = totals[label, k]
    return sums


@compiled
def chi_squares(
    sums: np.ndarray,
    means: np.ndarray,
    scales: np.ndarray,
    factor: np.ndarray,
    penalties: np.ndarray,
) -> np.ndarray:
    degree, count, lanes = sums.shape
    terms, best = sums.reshape(len(means), lanes), np.full((degree, lanes), -np.inf)
    for i, term in enumerate(terms):
        for lane in range(lanes):
            term[lane] -= means[i]
    totals, own = np.zeros((count, lanes)), np.empty(lanes)
    for k in range(degree):
        own[:] = 0
        for c in range(count):
            i = k * count + c
            term, scale, penalty = terms[i], scales[i], penalties[k, c]
            for lane in range(lanes):
                term[lane] *= scale
                own[lane] += term[lane] * term[lane]
                totals[c, lane] += own[lane]
                best[k, lane] = max(best[k, lane], totals[c, lane] - penalty)
            for later in range(i + 1, len(factor)):
                other, share = terms[later], factor[i, later]
                for lane in range(lanes):
                    other[lane] -= share * term[lane]
    return best


@inlined
def _padded(scores: np.ndarray) -> np.ndarray:
    table = np.zeros((len(scores), SHORT))
    for slot in range(len(scores)):
        for k in range(scores.shape[1]):
            table[slot, k] = scores[slot, k]
    return table
