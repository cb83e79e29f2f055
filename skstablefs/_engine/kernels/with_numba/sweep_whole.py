"""The AUC's sweep for the whole sample of two classes, whose tallies fit registers."""

import numpy as np

from .compile import compiled


@compiled
def sweep_ranks(
    orders: np.ndarray, heights: np.ndarray, labels: np.ndarray, n_second: int
) -> np.ndarray:
    """Return the second class's pairs won minus pairs lost, shaped as ``heights``."""
    nets = np.empty(heights.shape, np.int64)
    for lane, order in enumerate(orders):
        count = slot_sums = done = 0
        for step in range(len(heights)):
            height = heights[step, lane]
            for slot in range(done, height):
                label = int(labels[order[np.uint64(slot)]])
                count, slot_sums = count + label, slot_sums + label * slot
            done = max(done, height)
            net_above = count * (len(labels) - 1) - 2 * slot_sums
            nets[step, lane] = net_above - (n_second - count) * done
    return nets
