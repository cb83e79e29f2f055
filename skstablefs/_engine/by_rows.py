"""Cut blocks of columns from a CSR matrix, with no copy of it all.

SciPy would scan the whole matrix for each block. But if each row lists its columns in
order, a search finds the block's part of it.
"""

import numpy as np
from scipy.sparse import csc_array, csr_array

# Searching a row costs as much as converting about this many of its values.
_LEAST_VALUES_PER_SEARCH = 16
_VALUES_PER_CHUNK = 2**18


def suits_cutting(X: csr_array, n_blocks: int) -> bool:
    """Tell whether the blocks can be cut, and faster than X is turned into CSC."""
    is_faster = X.nnz >= _LEAST_VALUES_PER_SEARCH * X.shape[0] * n_blocks
    return n_blocks > 1 and is_faster and bool(X.has_sorted_indices)


def count_stored(X: csr_array) -> np.ndarray:
    """Count each column's stored values, a few at a time, as NumPy widens them."""
    counts, step = np.zeros(X.shape[1], np.int64), max(_VALUES_PER_CHUNK, X.shape[1])
    for start in range(0, X.nnz, step):
        counts += np.bincount(X.indices[: X.nnz][start : start + step], None, X.shape[1])
    return counts


def cut_from_rows(X: csr_array, columns: range) -> csc_array:
    firsts = _search_rows(X, columns.start)
    counts = _search_rows(X, columns.stop) - firsts
    starts = np.zeros_like(X.indptr)
    np.cumsum(counts, out=starts[1:])
    cells = np.repeat(firsts - starts[:-1], counts)
    cells += np.arange(len(cells))
    block = csr_array(
        (X.data.take(cells), X.indices.take(cells) - columns.start, starts),
        shape=(X.shape[0], len(columns)),
    )
    return block.tocsc()


def _search_rows(X: csr_array, column: int) -> np.ndarray:
    """Return where each row's values from ``column`` on begin, by bisection."""
    places, ends = X.indptr[:-1].astype(np.intp), X.indptr[1:]
    for power in reversed(range(int((ends - places).max()).bit_length())):
        probes = places + (2**power - 1)
        is_before = (probes < ends) & (X.indices.take(probes, mode="clip") < column)
        places += is_before * 2**power
    return places
