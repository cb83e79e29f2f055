"""The sweep for any design: each row updates the tallies of its own subsamples.

What the tallies leave of a subsample is its share of the floor. Indices are unsigned,
as Numba would test a signed one for wrapping around.
"""

import numpy as np

from .compile import compiled, inlined
from .lanes import ROUNDER, ROUNDER_BITS


@inlined
def _rounded(value: float) -> np.int64:
    """As ``int(np.rint(value))``, which only AVX-512 could vectorise."""
    return np.float64(value + ROUNDER).view(np.int64) - ROUNDER_BITS


@compiled
def sweep_jumps(
    orders: np.ndarray,
    heights: np.ndarray,
    layout: tuple,
    class_counts: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    labels, starts, numbers, _ = layout
    (n_classes, count), small = class_counts.shape, class_counts.dtype.type
    totals = np.empty(heights.shape, np.int64)
    inside = np.empty_like(class_counts)
    runs, lowest = np.empty_like(inside[0]), np.empty_like(inside[0])
    size, alike = np.empty_like(runs), np.empty_like(runs)
    for lane in range(len(orders)):
        for c in range(n_classes):
            for j in range(count):
                inside[c, j] = class_counts[c, j]
        for j in range(count):
            runs[j], lowest[j] = 0, -1
        done = 0
        for step in range(len(heights)):
            for row in orders[lane, done : heights[step, lane]]:
                label, entry, end = labels[row], starts[row], starts[row + 1]
                while entry < end:
                    own = numbers[entry]
                    runs[own] += lowest[own] != small(label)
                    lowest[own] = label
                    inside[label, own] -= 1
                    entry += np.uint64(1)
            done = heights[step, lane]

            for j in range(count):
                size[j], alike[j] = 0, 0
            for c in range(n_classes):
                for j in range(count):
                    size[j] += inside[c, j]
                    alike[j] += inside[c, j] * (inside[c, j] + (lowest[j] == small(c)))
            # Unlike pairs in the floor and between it and the next row, over its size.
            total = 0
            for j in range(count):
                divisor = small(size[j] + (size[j] == 0))
                jumps = (runs[j] - 1) * divisor + size[j] * (size[j] + 1) - alike[j]
                total += _rounded(small(jumps) * weights[j] / divisor)
            totals[step, lane] = total
    return totals


@compiled
def sweep_ranks(
    orders: np.ndarray,
    heights: np.ndarray,
    layout: tuple,
    class_counts: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    labels, starts, numbers, m = layout
    (n_classes, count), small = class_counts.shape, class_counts.dtype.type
    totals = np.empty((len(heights), len(weights), len(orders)), np.int64)
    counts, depths = np.empty_like(class_counts), np.empty_like(class_counts)
    above = np.empty_like(counts[0])
    for lane in range(len(orders)):
        counts.fill(0)
        depths.fill(0)
        above.fill(0)
        done = 0
        for step in range(len(heights)):
            for row in orders[lane, done : heights[step, lane]]:
                label, entry, end = labels[row], starts[row], starts[row + 1]
                while entry < end:
                    own = numbers[entry]
                    depth = above[own]
                    above[own] = depth + 1
                    depths[label, own] += depth
                    counts[label, own] += 1
                    entry += np.uint64(1)
            done = heights[step, lane]

            for scored in range(len(weights)):
                c, total = n_classes - len(weights) + scored, 0
                for j in range(count):
                    inside = class_counts[c, j] - counts[c, j]
                    net = counts[c, j] * (m - 1) - 2 * depths[c, j] - inside * above[j]
                    total += _rounded(small(net) * weights[scored, j])
                totals[step, scored, lane] = total
    return totals
