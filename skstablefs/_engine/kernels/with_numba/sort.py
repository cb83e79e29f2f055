"""Sort one subsample in all lanes at once, inside the Numba kernels.

Writing to memory is a network's main cost. So the network runs over *quads*, sorted
runs of four keys, and each of its steps merges two quads in registers.
"""

from typing import Any

import numpy as np

from .compile import inlined
from .lanes import like, load, store, where


@inlined
def sort_subsample(ranks: np.ndarray, sorter: tuple, j: int) -> int:
    """Sort subsample j's keys into the sorter's quads, and return the marks' mask."""
    _, _, span, passes, out = sorter
    n_quads = len(out) // 4
    for quad in range(n_quads):
        # Written out, because a helper that gathers all four keys is much slower.
        a = _key(ranks, sorter, j, 4 * quad)
        b = _key(ranks, sorter, j, 4 * quad + 1)
        c = _key(ranks, sorter, j, 4 * quad + 2)
        d = _key(ranks, sorter, j, 4 * quad + 3)
        _store_quad(out, quad, _sorted_quad(a, b, c, d))
    for p in range(len(passes)):
        run, first, distance = passes[p, 0], passes[p, 1], passes[p, 2]
        i = first
        while i + distance < n_quads:
            _merge_quads(out, i, i + distance)
            i = ((i | run) + 1) & ~run | first  # the next with i & run == first
    return span - 1


@inlined
def _sorted_quad(a: Any, b: Any, c: Any, d: Any) -> tuple:
    (a, b), (c, d) = _order(a, b), _order(c, d)
    (a, c), (b, d) = _order(a, c), _order(b, d)
    b, c = _order(b, c)
    return a, b, c, d


@inlined
def _key(ranks: np.ndarray, sorter: tuple, j: int, i: int) -> Any:
    subsamples, marks, span, _, out = sorter
    if i >= subsamples.shape[1]:
        return like(out, -1)  # the largest key fills the last quad
    return like(out, load(ranks, subsamples[j, i])) * span + marks[j, i]


@inlined
def _merge_quads(keys: np.ndarray, low: int, high: int) -> None:
    a, b, c, d = _load_quad(keys, low)
    e, f, g, h = _load_quad(keys, high)
    (a, e), (b, f) = _order(a, e), _order(b, f)
    (c, g), (d, h) = _order(c, g), _order(d, h)
    (c, e), (d, f) = _order(c, e), _order(d, f)
    (b, c), (d, e), (f, g) = _order(b, c), _order(d, e), _order(f, g)
    _store_quad(keys, low, (a, b, c, d))
    _store_quad(keys, high, (e, f, g, h))


@inlined
def _order(a: Any, b: Any) -> tuple:
    return where(a >= b, b, a), where(a >= b, a, b)


@inlined
def _load_quad(keys: np.ndarray, quad: int) -> tuple:
    i = 4 * quad
    return load(keys, i), load(keys, i + 1), load(keys, i + 2), load(keys, i + 3)


@inlined
def _store_quad(keys: np.ndarray, quad: int, values: tuple) -> None:
    for i in range(4):
        store(keys, 4 * quad + i, values[i])
