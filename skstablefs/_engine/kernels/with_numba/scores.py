"""Sums of the slots' scores. One short vector holds all degrees of a slot."""

import numpy as np

from .compile import compiled, inlined
from .lanes import SHORT, add_product, load_short, store

# All lanes go through this many slots at a time, whose scores then stay in cache.
_SLOTS = 256


@compiled
def contrast_sums(
    orders: np.ndarray, scores: np.ndarray, contrasts: np.ndarray
) -> np.ndarray:
    last, room = len(orders) - 1, len(orders) + 3
    totals, table = np.zeros((len(contrasts), room, SHORT)), np.zeros((_SLOTS, SHORT))
    for start in range(0, len(scores), _SLOTS):
        count = _fill(table, scores, start)
        for j, contrast in enumerate(contrasts):
            own = totals[j]
            # Four lanes share each read of the table, and none waits for an addition.
            for i in range(0, len(orders), 4):
                one, two = orders[i, start:], orders[min(i + 1, last), start:]
                three = orders[min(i + 2, last), start:]
                four = orders[min(i + 3, last), start:]
                a, b = load_short(own, i), load_short(own, i + 1)
                c, d = load_short(own, i + 2), load_short(own, i + 3)
                for slot in range(count):
                    score = load_short(table, slot)
                    a = add_product(a, score, contrast[one[slot]])
                    b = add_product(b, score, contrast[two[slot]])
                    c = add_product(c, score, contrast[three[slot]])
                    d = add_product(d, score, contrast[four[slot]])
                store(own, i, a)
                store(own, i + 1, b)
                store(own, i + 2, c)
                store(own, i + 3, d)
    return _by_degree(totals, scores.shape[1], len(orders))


@compiled
def class_sums(
    orders: np.ndarray, scores: np.ndarray, labels: np.ndarray, n_classes: int
) -> np.ndarray:
    totals, table = np.zeros((len(orders), n_classes, SHORT)), np.zeros((_SLOTS, SHORT))
    for start in range(0, len(scores), _SLOTS):
        count = _fill(table, scores, start)
        for lane, own in enumerate(totals):
            order = orders[lane, start:]
            for slot in range(count):
                label = labels[order[slot]]
                store(own, label, load_short(own, label) + load_short(table, slot))
    return _by_degree(totals.transpose(1, 0, 2), scores.shape[1], len(orders))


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
def _fill(table: np.ndarray, scores: np.ndarray, start: int) -> np.uint64:
    """Copy the scores from ``start`` on, and return how many the table now holds."""
    own = scores[start : start + len(table)]
    for slot in range(len(own)):
        for k in range(own.shape[1]):
            table[slot, k] = own[slot, k]
    return np.uint64(len(own))


@inlined
def _by_degree(totals: np.ndarray, degree: int, lanes: int) -> np.ndarray:
    """Turn (contrasts, lanes or more, ``SHORT``) into (degrees, contrasts, lanes)."""
    sums = np.empty((degree, len(totals), lanes))
    for k in range(degree):
        for c in range(len(totals)):
            for lane in range(lanes):
                sums[k, c, lane] = totals[c, lane, k]
    return sums
