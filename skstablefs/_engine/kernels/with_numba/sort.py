"""Sort one subsample in all lanes at once, inside the Numba kernels.

Writing to memory is a network's main cost. So the network runs over *quads*, sorted
runs of four packets, and each of its steps merges two quads in registers.
"""

from typing import Any

import numpy as np

from .compile import inlined
from .lanes import like, load, store, where


@inlined
def sort_subsample(ranks: np.ndarray, sorter: tuple, j: int) -> int:
    """Sort subsample j's packets into the quads, and return the marks' mask."""
    _, _, span, passes, out = sorter
    n_quads = len(out) // 4
    for quad in range(n_quads):
        # Written out, because a helper that gathers all four packets is much slower.
        a = _packet(ranks, sorter, j, 4 * quad)
        b = _packet(ranks, sorter, j, 4 * quad + 1)
        c = _packet(ranks, sorter, j, 4 * quad + 2)
        d = _packet(ranks, sorter, j, 4 * quad + 3)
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
def _packet(ranks: np.ndarray, sorter: tuple, j: int, i: int) -> Any:
    subsamples, marks, span, _, out = sorter
    if i >= subsamples.shape[1]:
        return like(out, -1)  # the largest packet fills the last quad
    return like(out, load(ranks, subsamples[j, i])) * span + marks[j, i]


@inlined
def _merge_quads(packets: np.ndarray, low: int, high: int) -> None:
    a, b, c, d = _load_quad(packets, low)
    e, f, g, h = _load_quad(packets, high)
    (a, e), (b, f) = _order(a, e), _order(b, f)
    (c, g), (d, h) = _order(c, g), _order(d, h)
    (c, e), (d, f) = _order(c, e), _order(d, f)
    (b, c), (d, e), (f, g) = _order(b, c), _order(d, e), _order(f, g)
    _store_quad(packets, low, (a, b, c, d))
    _store_quad(packets, high, (e, f, g, h))


@inlined
def _order(a: Any, b: Any) -> tuple:
    return where(a >= b, b, a), where(a >= b, a, b)


@inlined
def _load_quad(packets: np.ndarray, quad: int) -> tuple:
    i = 4 * quad
    return (
        load(packets, i),
        load(packets, i + 1),
        load(packets, i + 2),
        load(packets, i + 3),
    )


@inlined
def _store_quad(packets: np.ndarray, quad: int, values: tuple) -> None:
    for i in range(4):
        store(packets, 4 * quad + i, values[i])
