"""The sorting network that both sets of kernels use."""

import numpy as np


def sorting_network(size: int) -> np.ndarray:
    """Return Batcher's merge-exchange network, one pass to a row.

    A pass ``(run, first, distance)`` orders positions i and i + distance, for each i
    with ``i & run == first`` (Knuth, The Art of Computer Programming, 5.2.2 M). A
    network has no branches, so one vector instruction serves many lanes.
    """
    powers = [1 << k for k in reversed(range((size - 1).bit_length()))]
    passes = []
    for run in powers:
        passes.append((run, 0, run))
        passes += [(run, run, power - run) for power in powers if power > run]
    return np.array(passes, dtype=np.int64).reshape(-1, 3)
