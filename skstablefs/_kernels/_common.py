"""The sorting network and the counter width, which both sets of kernels use."""

import numpy as np


def network_passes(m: int) -> np.ndarray:
    """Return Batcher's merge-exchange network for ``m`` keys, one pass to a row.

    A pass ``(run, first, distance)`` orders positions i and i + distance, for each i
    with ``i & run == first`` (Knuth, The Art of Computer Programming, 5.2.2 M). A
    network has no branches, so one vector instruction serves many lanes.
    """
    powers = [1 << k for k in reversed(range((m - 1).bit_length()))]
    passes = []
    for run in powers:
        passes.append((run, 0, run))
        passes += [(run, run, power - run) for power in powers if power > run]
    return np.array(passes, dtype=np.int64)


def counter_dtype(m: int) -> type[np.signedinteger]:
    """Return a type for counts up to m² + m. A narrow one fits more lanes."""
    return np.int16 if m * m + m < 2**15 else np.int64
