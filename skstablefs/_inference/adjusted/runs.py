"""Sums within strata, whose units lie side by side along the last axis."""

from dataclasses import dataclass
from typing import Self

import numpy as np


def order_by_stratum(strata: np.ndarray, within: np.ndarray) -> np.ndarray:
    """Order the units for ``Runs``. Strata of one size are summed in one step."""
    return np.lexsort((within, strata, np.bincount(strata)[strata]))


@dataclass(frozen=True)
class Runs:
    """The runs of equal codes in a vector."""

    starts: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of(cls, *codes: np.ndarray) -> Self:
        """Start a run wherever one of the vectors changes."""
        changes = np.any([each[1:] != each[:-1] for each in codes], axis=0)
        starts = np.flatnonzero(np.append(True, changes))
        return cls(starts, np.diff(starts, append=len(codes[0])))

    def sums(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts, axis=-1)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Give each unit the value of its run."""
        return np.repeat(values, self.sizes, axis=-1)

    def below_maximum(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the values less their run's maximum, and the maxima."""
        maxima = np.maximum.reduceat(values, self.starts, axis=-1)
        return values - self.spread(maxima), maxima

    def centred(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return values - self.spread(self.sums(values * weights) / self.sums(weights))

    def running_sums(self, values: np.ndarray, *, backward: bool = False) -> np.ndarray:
        """Return cumulative sums that start anew in each run.

        Differences of one long sum would lose a run of small values after large ones.
        """
        sums, alike = np.empty(values.shape), Runs.of(self.sizes)
        step = -1 if backward else 1
        for first, count in zip(alike.starts, alike.sizes, strict=True):
            start, size = self.starts[first], self.sizes[first]
            own = slice(start, start + count * size)
            stack = values[..., own].reshape(*values.shape[:-1], count, size)
            stack = stack[..., ::step].cumsum(axis=-1)[..., ::step]
            sums[..., own] = stack.reshape(*values.shape[:-1], count * size)
        return sums
