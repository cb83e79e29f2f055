"""Two classes: each unit is a case by its own chance, as in a logistic regression."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit

from .law import Cumulants, row_products
from .runs import Runs

# Bisection halves a range of log-odds this often, which leaves only rounding errors.
_HALVINGS = 56


@dataclass(frozen=True)
class Logistic:
    """A ``Law`` with a level for each stratum, each of which holds both classes."""

    is_case: np.ndarray
    strata: Runs
    log_odds: np.ndarray

    @classmethod
    def build(cls, is_case: np.ndarray, strata: np.ndarray) -> Self:
        no_effects = np.zeros(len(strata))
        return cls(is_case, Runs.of(strata), no_effects).given(no_effects)

    @cached_property
    def chances(self) -> np.ndarray:
        return expit(self.log_odds)

    @cached_property
    def residuals(self) -> np.ndarray:
        return self.is_case - self.chances

    @cached_property
    def weights(self) -> np.ndarray:
        return self.chances * expit(-self.log_odds)

    @cached_property
    def shortfall(self) -> np.ndarray:
        return self.weights / self.strata.spread(self.strata.sizes - 1)

    @cached_property
    def _untilted_log_sum(self) -> float:
        return float(np.logaddexp(0, self.log_odds).sum())

    def given(self, effects: np.ndarray) -> Self:
        """Set each stratum's level so that it expects as many cases as it has."""
        strata = self.strata
        n_cases = strata.sums(self.is_case.astype(float))
        levels = np.log(n_cases / (strata.sizes - n_cases))
        reach = np.abs(effects).max()
        for _ in range(_HALVINGS if reach else 0):
            reach /= 2
            expected = strata.sums(expit(effects + strata.spread(levels)))
            levels += reach * np.sign(n_cases - expected)
        return type(self)(self.is_case, strata, effects + strata.spread(levels))

    def covariance_times(self, centred: np.ndarray) -> np.ndarray:
        return centred * self.weights

    def cumulants(self, centred: np.ndarray, s: np.ndarray) -> Cumulants:
        tilted = centred * s[:, None] + self.log_odds
        # One exponential, which cannot overflow, serves all three sums.
        lesser_odds = np.exp(-np.abs(tilted))
        greater_chance = 1 / (1 + lesser_odds)
        lesser_chance = lesser_odds * greater_chance
        log_sums = (np.maximum(tilted, 0) - np.log(greater_chance)).sum(axis=1)
        chances = np.where(tilted > 0, greater_chance, lesser_chance)
        mean = row_products(centred, self.chances)
        return Cumulants(
            log_sums - self._untilted_log_sum - s * mean,
            row_products(centred, chances) - mean,
            row_products(centred * greater_chance, centred * lesser_chance),
        )
