"""The kernels in NumPy alone. ``Kernels`` says what each one returns."""

from collections.abc import Iterator

import numpy as np

from ..mrg32k3a import A12, A13, A21, A23, M1, M2, NORM
from .design import Design, unsigned_dtype
from .network import sorting_network

# A shuffle makes several NumPy calls for each row, which only many lanes repay.
BEST_CELLS = 2**23
# Enough keys to hide the cost of a NumPy call, and few enough to stay in cache.
_KEYS_PER_CHUNK = 2**20
_DRAWS_PER_CHUNK = 2**15
# For larger subsamples, np.sort beats the network.
_LARGEST_NETWORK = 100


def shuffle(states: np.ndarray, n: int, size: int) -> np.ndarray:
    lanes = states.shape[1]
    table = np.repeat(np.arange(n, dtype=unsigned_dtype(n)), lanes)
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


def argsort_rows(
    values: np.ndarray, tie_order: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    # The bits of the magnitude, negated for a negative value. -0.0 becomes 0.
    keys = values.view(np.int64)
    signs = keys >> 63
    keys &= np.iinfo(np.int64).max
    keys ^= signs
    keys -= signs
    # Value and tie order in one integer sort much faster than a stable argsort.
    low_bits = (1 << len(tie_order).bit_length()) - 1
    keys &= ~low_bits
    keys |= tie_order
    keys.sort(axis=1)
    order = keys & low_bits
    keys -= order
    rises = np.ones((len(keys), len(tie_order) + 1), bool)
    np.not_equal(keys[:, 1:], keys[:, :-1], out=rises[:, 1:-1])
    return order, rises


def jump_sums(
    design: Design, ranks: np.ndarray, floor_sizes: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    m, counter = design.subsamples.shape[1], design.counter_dtype
    floors = (floor_sizes * design.label_span).astype(design.key_dtype)
    totals = np.zeros(floors.shape)
    for chunk, ordered in _sorted_subsamples(design, ranks):
        labels = ordered & (design.label_span - 1)
        changes = labels[1:] != labels[:-1]
        counts = design.class_counts[chunk].astype(counter)
        classes = (
            [labels == c for c in range(1, counts.shape[1])] if floors.any() else []
        )
        for floor, total in zip(floors, totals, strict=True):
            if floor.any():
                start, above = _above_floor(ordered, floor)
                jumps = _floor_jumps(
                    [each[start:] for each in classes], above, counts, m
                )
                jumps += _count(changes[start:] & above[:-1], counter)
            else:
                jumps = _count(changes, counter).astype(float)
            jumps *= weights[chunk, None]
            _add_in_order(total, jumps)
    return totals


def _floor_jumps(
    classes: list[np.ndarray], above: np.ndarray, counts: np.ndarray, m: int
) -> np.ndarray:
    """Return the mean number of jumps within the floor and out of it.

    ``classes`` marks the keys of each class but the first, which is all the rest.
    """
    size = m - _count(above, counts.dtype)
    lowest = above.copy()
    lowest[1:] &= ~above[:-1]
    rest, rest_is_next = size.copy(), above[-1].astype(counts.dtype)
    pairs = size * (size + rest_is_next)
    for is_label, count in zip(classes, counts.T[1:], strict=True):
        inside = count[:, None] - _count(is_label & above, counts.dtype)
        is_next = _count(is_label & lowest, counts.dtype)
        pairs -= inside * (inside + is_next)
        rest -= inside
        rest_is_next -= is_next
    pairs -= rest * (rest + rest_is_next)
    return pairs.astype(float) / (size + (size == 0)).astype(float)


def rank_sums(
    design: Design, ranks: np.ndarray, floor_sizes: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    m, counter = design.subsamples.shape[1], design.counter_dtype
    floors = (floor_sizes * design.label_span).astype(design.key_dtype)
    margins = np.arange(1 - m, m, 2, dtype=counter)[:, None, None]
    n_classes, n_scored = len(design.class_sizes), weights.shape[1]
    totals = np.zeros((len(floors), n_scored, ranks.shape[1]))
    for chunk, ordered in _sorted_subsamples(design, ranks):
        for c, label in enumerate(range(n_classes - n_scored, n_classes)):
            is_label = ordered & (design.label_span - 1) == label
            count = design.class_counts[chunk, label, None].astype(counter)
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
    design: Design, ranks: np.ndarray
) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield a slice of the subsamples and their sorted keys, (m, slice, lanes)."""
    keys = np.multiply(ranks, design.label_span, dtype=design.key_dtype)
    keys |= design.labels.astype(keys.dtype)[:, None]
    subsamples = design.subsamples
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
        for run, first, distance in sorting_network(m).tolist()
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


def _count(flags: np.ndarray, counter: np.dtype) -> np.ndarray:
    if len(flags) < 256:  # bytes add up without a cast, several times faster
        return flags.view(np.uint8).sum(axis=0, dtype=np.uint8).astype(counter)
    return flags.sum(axis=0, dtype=counter)


def _add_in_order(total: np.ndarray, terms: np.ndarray) -> None:
    """Add the rows of ``terms`` one by one, so that no bit depends on the chunks."""
    terms[0] += total
    # NumPy sums pairwise along a contiguous axis, which a single lane would be.
    total[:] = terms.sum(axis=0) if len(total) > 1 else terms.cumsum()[-1]
