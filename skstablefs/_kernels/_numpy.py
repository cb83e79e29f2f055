"""The kernels in NumPy alone. ``Kernels`` says what each one returns."""

from collections.abc import Iterator

import numpy as np

from .._mrg32k3a import A12, A13, A21, A23, M1, M2, NORM
from ._common import counter_dtype, network_passes

# Enough keys to hide the cost of a NumPy call, and few enough to stay in cache.
_KEYS_PER_CHUNK = 2**20
_DRAWS_PER_CHUNK = 2**15
# For larger subsamples, np.sort beats the network.
_LARGEST_NETWORK = 100


def shuffle(states: np.ndarray, n: int, size: int, dtype: np.dtype) -> np.ndarray:
    lanes = states.shape[1]
    table = np.repeat(np.arange(n, dtype=dtype), lanes)
    rows = table.reshape(n, lanes)
    start = 0
    for draws in _uniforms(states, size):
        steps = np.arange(start, start + len(draws))[:, None]
        draws *= n - steps
        picks = draws.astype(np.intp)
        picks += steps
        picks *= lanes
        picks += np.arange(lanes)
        for row, pick in zip(rows[start:], picks, strict=False):
            picked = table.take(pick)
            table[pick] = row.copy()
            row[:] = picked
        start += len(draws)
    return rows[:size]


def _uniforms(states: np.ndarray, count: int) -> Iterator[np.ndarray]:
    """Yield each lane's next ``count`` draws, a few rows at a time."""
    lanes = states.shape[1]
    chunk = max(_DRAWS_PER_CHUNK // lanes, 1)
    x, y = np.empty((2, 3 + chunk, lanes))
    x[:3], y[:3] = states[:3], states[3:]
    for start in range(0, count, chunk):
        size = min(chunk, count - start)
        # x skips its newest word, so it can take two steps at once.
        for i in range(0, size, 2):
            j = min(i + 2, size)
            _reduce(A12 * x[i + 1 : j + 1] - A13 * x[i:j], M1, out=x[i + 3 : j + 3])
        for i in range(size):
            _reduce(A21 * y[i + 2] - A23 * y[i], M2, out=y[i + 3])
        draws = x[3 : 3 + size] - y[3 : 3 + size]
        draws += (draws <= 0) * float(M1)
        draws *= NORM
        yield draws
        x[:3], y[:3] = x[size : size + 3], y[size : size + 3]


def _reduce(value: np.ndarray, modulus: float, out: np.ndarray) -> None:
    # Exact for these moduli and products below 2**53, and far faster than np.mod.
    np.divide(value, modulus, out=out)
    np.floor(out, out=out)
    out *= modulus
    np.subtract(value, out, out=out)


def jump_sums(
    keys: np.ndarray,
    label_mask: int,
    floors: np.ndarray,
    subsamples: np.ndarray,
    class_counts: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    m = subsamples.shape[1]
    counter = counter_dtype(m)
    totals = np.zeros(floors.shape)
    for chunk, ordered in _sorted_subsamples(keys, subsamples):
        labels = ordered & label_mask
        changes = labels[1:] != labels[:-1]
        counts = class_counts[chunk].astype(counter)
        for floor, total in zip(floors, totals, strict=True):
            if floor.any():
                start, above = _above_floor(ordered, floor)
                jumps = _block_jumps(labels[start:], above, counts, m)
                jumps += _count(changes[start:] & above[:-1], counter)
            else:
                jumps = _count(changes, counter)
            _add_in_order(total, jumps * weights[chunk, None])
    return totals


def _block_jumps(
    labels: np.ndarray, above: np.ndarray, counts: np.ndarray, m: int
) -> np.ndarray:
    """Return the mean number of jumps within the floor block and out of it."""
    counter = counts.dtype.type
    size = m - _count(above, counter)
    lowest = above.copy()
    lowest[1:] &= ~above[:-1]
    pairs = size * size + size * above[-1]
    for label, count in enumerate(counts.T):
        is_label = labels == label
        inside = count[:, None] - _count(is_label & above, counter)
        pairs -= inside * (inside + (is_label & lowest).any(axis=0))
    return pairs / np.maximum(size, 1)


def rank_sums(
    keys: np.ndarray,
    label_mask: int,
    floors: np.ndarray,
    subsamples: np.ndarray,
    class_counts: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    m = subsamples.shape[1]
    counter = counter_dtype(m)
    margins = np.arange(1 - m, m, 2, dtype=counter)[:, None, None]
    n_classes, n_scored = class_counts.shape[1], weights.shape[1]
    totals = np.zeros((len(floors), n_scored, keys.shape[1]))
    for chunk, ordered in _sorted_subsamples(keys, subsamples):
        for c, label in enumerate(range(n_classes - n_scored, n_classes)):
            is_label = ordered & label_mask == label
            count = class_counts[chunk, label, None].astype(counter)
            for floor, total in zip(floors, totals[:, c], strict=True):
                if floor.any():
                    start, above = _above_floor(ordered, floor)
                    counted = is_label[start:] & above
                    lost = (count - _count(counted, counter)) * _count(above, counter)
                    net = (counted * margins[start:]).sum(axis=0, dtype=counter) - lost
                else:
                    net = (is_label * margins).sum(axis=0, dtype=counter)
                _add_in_order(total, net * weights[chunk, c, None])
    return totals


def lagged_sums(marks: np.ndarray, lag: int, table: np.ndarray) -> np.ndarray:
    gaps = np.subtract(marks[:, lag:], marks[:, :-lag], dtype=np.intp)
    return table.take(gaps).sum(axis=1)


def _sorted_subsamples(
    keys: np.ndarray, subsamples: np.ndarray
) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield a slice of the subsamples and their sorted keys, (m, slice, lanes)."""
    m = subsamples.shape[1]
    size = max(_KEYS_PER_CHUNK // (m * keys.shape[1]), 1)
    comparators = _comparators(m) if m <= _LARGEST_NETWORK else None
    for start in range(0, len(subsamples), size):
        chunk = slice(start, start + size)
        ordered = keys.take(subsamples[chunk].T, axis=0)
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
        for run, first, distance in network_passes(m).tolist()
        for i in range(m - distance)
        if i & run == first
    ]


def _above_floor(ordered: np.ndarray, floor: np.ndarray) -> tuple[int, np.ndarray]:
    """Skip the positions that every block covers, and mark the keys above it."""
    low, high = 0, len(ordered) - 1
    while low < high:
        middle = (low + high) // 2
        if (ordered[middle] >= floor).any():
            high = middle
        else:
            low = middle + 1
    return low, ordered[low:] >= floor


def _count(flags: np.ndarray, counter: type) -> np.ndarray:
    if len(flags) < 256:  # bytes add up without a cast, several times faster
        return flags.view(np.uint8).sum(axis=0, dtype=np.uint8).astype(counter)
    return flags.sum(axis=0, dtype=counter)


def _add_in_order(total: np.ndarray, terms: np.ndarray) -> None:
    """Add the rows of ``terms`` one by one, so that no bit depends on the chunks."""
    terms[0] += total
    # NumPy sums pairwise along a contiguous axis, which a single lane would be.
    total[:] = terms.sum(axis=0) if len(total) > 1 else terms.cumsum()[-1]
