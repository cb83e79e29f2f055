"""What a fit needs to know about a rank statistic."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import lgamma
from typing import ClassVar

import numpy as np

from .._engine.kernels import Design
from .ranks import Ranks
from .subsamples import log_labellings


@dataclass(frozen=True)
class Statistic(ABC):
    """A statistic that grows with the evidence, and sees only ranks."""

    design: Design

    uses_floors: ClassVar[bool] = True
    needs_mirrored_ranks: ClassVar[bool] = False

    @abstractmethod
    def evaluate(self, ranks: np.ndarray, floor_sizes: np.ndarray) -> np.ndarray:
        """Return the statistic, for features and permutations alike.

        ``ranks`` is (the design's rows, lanes). ``floor_sizes`` is (any number, lanes),
        and so is the result.
        """

    def measure(self, ranks: Ranks, floor_sizes: np.ndarray) -> dict[str, np.ndarray]:
        """Return features' ``observed`` statistics and ``scores``, and any extras."""
        scores = self.evaluate(ranks.ranks, floor_sizes[None])[0]
        return {
            "observed": scores,
            "scores": np.where(ranks.n_above_floor, scores, 0.0),
        }

    def exact_pvalues(self, observed: np.ndarray) -> np.ndarray | None:
        """Return p-values for columns without a floor, if their law is known."""
        return None

    def chance_of_separation(self, class_sizes: np.ndarray) -> float:
        """Return the chance that a random order puts each class in one run."""
        log_orders = lgamma(np.count_nonzero(class_sizes) + 1)
        return float(np.exp(log_orders - log_labellings(class_sizes)))

    def smallest_pvalue(self) -> float:
        """Return about the p-value of a feature that separates the classes."""
        return self.chance_of_separation(np.bincount(self.design.labels))

    @property
    def cost(self) -> int:
        """Return the rough number of steps that one lane takes."""
        return self.design.subsamples.size
