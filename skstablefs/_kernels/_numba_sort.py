"""Sort one subsample in all lanes at once, inside the Numba kernels.

Writing to memory is a network's main cost. So the network runs over *quads*, sorted
runs of four keys, and each of its steps merges two quads in registers.
"""

from typing import Any

import numba
import numpy as np

from ._lanes import like, load, store, where

_inlined = numba.njit(inline="always")


@_inlined
def sort_subsample(ranks: np.ndarray, layout: tuple, j: int) -> int:
    """Sort subsample j's keys into the layout's quads, and return the labels' mask."""
    subsamples, labels, span, passes, out = layout
    m, n_quads = subsamples.shape[1], len(out) // 4
    for i in range(m):
        row = subsamples[j, i]
        store(out, i, like(out, load(ranks, row)) * span + labels[row])
    for i in range(m, len(out)):
        store(out, i, like(out, -1))  # the largest key fills the last quad
    for i in range(n_quads):
        _sort_quad(out, i)
    for p in range(len(passes)):
        run, first, distance = passes[p, 0], passes[p, 1], passes[p, 2]
        i = first
        while i + distance < n_quads:
            _merge_quads(out, i, i + distance)
            i = ((i | run) + 1) & ~run | first  # the next with i & run == first
    return span - 1


@_inlined
def _sort_quad(keys: np.ndarray, quad: int) -> None:
    a, b, c, d = _load_quad(keys, quad)
    (a, b), (c, d) = _order(a, b), _order(c, d)
    (a, c), (b, d) = _order(a, c), _order(b, d)
    b, c = _order(b, c)
    _store_quad(keys, quad, (a, b, c, d))


@_inlined
def _merge_quads(keys: np.ndarray, low: int, high: int) -> None:
    a, b, c, d = _load_quad(keys, low)
    e, f, g, h = _load_quad(keys, high)
    (a, e), (b, f) = _order(a, e), _order(b, f)
    (c, g), (d, h) = _order(c, g), _order(d, h)
    (c, e), (d, f) = _order(c, e), _order(d, f)
    (b, c), (d, e), (f, g) = _order(b, c), _order(d, e), _order(f, g)
    _store_quad(keys, low, (a, b, c, d))
    _store_quad(keys, high, (e, f, g, h))


@_inlined
def _order(a: Any, b: Any) -> tuple:
    return where(a >= b, b, a), where(a >= b, a, b)


@_inlined
def _load_quad(keys: np.ndarray, quad: int) -> tuple:
    i = 4 * quad
    return load(keys, i), load(keys, i + 1), load(keys, i + 2), load(keys, i + 3)


@_inlined
def _store_quad(keys: np.ndarray, quad: int, values: tuple) -> None:
    for i in range(4):
        store(keys, 4 * quad + i, values[i])
