"""The exact laws of both statistics on the whole sample, as a truth for the tail.

Each function returns the statistic's values, rising, and the chance to reach each.
"""

from collections import defaultdict
from fractions import Fraction
from math import comb, factorial, prod

import numpy as np

from skstablefs import jump_distribution

Law = tuple[np.ndarray, np.ndarray]


def xi_law(sizes: tuple[int, ...]) -> Law:
    n = sum(sizes)
    jumps = np.arange(n - 1, len(sizes) - 2, -1)
    values = 1 - n * jumps / (n**2 - sum(size**2 for size in sizes))
    if len(sizes) == 2:
        return values, jump_distribution(*sizes).cdf(jumps)
    return values, np.cumsum(_masses_of_jumps(sizes))[jumps]


def floored_xi_law(sizes: tuple[int, ...], height: int) -> Law:
    """Go down the rows above the floor, keeping (class 1's rows, runs, last label)."""
    n0, n1 = sizes
    n, masses = n0 + n1, {(0, 0, -1): 1.0}
    for row in range(height):
        before, masses = masses, defaultdict(float)
        for (ones, runs, last), mass in before.items():
            for label, left in enumerate([n0 - row + ones, n1 - ones]):
                if left:
                    state = ones + label, runs + (label != last), label
                    masses[state] += mass * left / (n - row)
    ones, runs, last = np.transpose(list(masses))
    floor = np.array([n0 - height + ones, n1 - ones])
    unlike = 2 * floor.prod(axis=0) + np.where(last, *floor)
    values = 1 - n * (runs - 1 + unlike / (n - height)) / (2 * n0 * n1)
    return _law(values.round(12), np.array(list(masses.values())))


def _law(values: np.ndarray, masses: np.ndarray) -> Law:
    distinct, inverse = np.unique(values, return_inverse=True)
    return distinct, np.bincount(inverse, masses)[::-1].cumsum()[::-1]


def _masses_of_jumps(sizes: tuple[int, ...]) -> list[float]:
    """Glue the rows of each class into pieces, and undo the overcount by sieving."""
    ways = np.array([Fraction(1)])
    for size in sizes:
        cuts = [Fraction(comb(size - 1, k), factorial(k + 1)) for k in range(size)]
        ways = np.convolve(ways, np.array([Fraction(0), *cuts]))
    n = sum(sizes)
    orders = factorial(n) // prod(map(factorial, sizes))
    return [
        float(
            sum(
                (-1) ** (runs - k) * comb(n - k, runs - k) * ways[k] * factorial(k)
                for k in range(1, runs + 1)
            )
            / orders
        )
        for runs in range(1, n + 1)
    ]


def auc_law(sizes: tuple[int, ...], height: int) -> Law:
    """Go down the rows above the floor, keeping the law of (class 1's rows, losses)."""
    n0, n1 = sizes
    most = min(height, n1)
    masses = np.zeros((most + 2, most * min(height, n0) + 1))
    masses[0, 0] = 1
    for row in range(height):
        for ones in range(min(row, most), max(row - n0, 0) - 1, -1):
            share, zeros = (n1 - ones) / (n0 + n1 - row), row - ones
            masses[ones + 1, zeros:] += share * masses[ones, : masses.shape[1] - zeros]
            masses[ones] *= 1 - share
    ones, lost = np.nonzero(masses)
    zeros = height - ones
    margins = np.abs(ones * n0 - zeros * (n1 - ones) - 2 * lost)
    return _law(margins / (2 * n0 * n1), masses[ones, lost])
