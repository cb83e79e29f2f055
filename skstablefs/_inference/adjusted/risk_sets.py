"""Each event picks one unit of its risk set, as in Cox's model, with Breslow's ties.

A matched set is a risk set too: its one case is the event, and all times are equal.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from .law import Cumulants, row_products
from .runs import Runs

# A lower logarithm is raised to this, so that no risk set's sum underflows to 0.
_LOWEST_LOG = -600.0


@dataclass(frozen=True)
class RiskSets:
    """A ``Law`` for strata that hold an event, with their units from the latest time.

    A risk set is then the start of its stratum, and cumulative sums serve them all.
    """

    is_event: np.ndarray
    strata: Runs
    ends: np.ndarray  # the last unit of the risk set, for each time with an event
    n_events: np.ndarray  # at each such time
    log_risks: np.ndarray

    @classmethod
    def build(cls, is_event: np.ndarray, times: np.ndarray, strata: np.ndarray) -> Self:
        moments = Runs.of(strata, times)
        counts = moments.sums(is_event.astype(float))
        ends = (moments.starts + moments.sizes - 1)[counts > 0]
        no_effects = np.zeros(len(strata))
        return cls(is_event, Runs.of(strata), ends, counts[counts > 0], no_effects)

    @cached_property
    def residuals(self) -> np.ndarray:
        return self.is_event - self.weights

    @cached_property
    def weights(self) -> np.ndarray:
        """The number of events that each unit could expect while it was at risk."""
        return self._share_out(self.n_events)

    @cached_property
    def shortfall(self) -> np.ndarray:
        return np.zeros(len(self.is_event))  # no level is fitted

    @cached_property
    def _risks(self) -> np.ndarray:
        return np.exp(self.log_risks)

    @cached_property
    def _set_risks(self) -> np.ndarray:
        return self._set_sums(self._risks)

    def given(self, effects: np.ndarray) -> Self:
        log_risks = self.strata.below_maximum(effects)[0]
        return replace(self, log_risks=np.maximum(log_risks, _LOWEST_LOG))

    def covariance_times(self, centred: np.ndarray) -> np.ndarray:
        means = self._set_sums(centred * self._risks) / self._set_risks
        return centred * self.weights - self._share_out(means * self.n_events)

    def cumulants(self, centred: np.ndarray, s: np.ndarray) -> Cumulants:
        logs, maxima = self.strata.below_maximum(centred * s[:, None] + self.log_risks)
        tilted = np.exp(np.maximum(logs, _LOWEST_LOG))
        totals = self._set_sums(tilted)
        means = self._set_sums(tilted * centred) / totals
        variances = self._set_sums(tilted * centred**2) / totals - means**2
        growth = np.log(totals) - np.log(self._set_risks)
        events_by_stratum = self.strata.sums(self.is_event.astype(float))
        # The rows are centred by the weights, so their expected sum is 0.
        return Cumulants(
            row_products(growth, self.n_events)
            + row_products(maxima, events_by_stratum),
            row_products(means, self.n_events),
            row_products(variances, self.n_events),
        )

    def _set_sums(self, values: np.ndarray) -> np.ndarray:
        return self.strata.running_sums(values).take(self.ends, axis=-1)

    def _share_out(self, amounts: np.ndarray) -> np.ndarray:
        """Divide each risk set's amount among its units, in proportion to risk."""
        rates = np.zeros((*amounts.shape[:-1], len(self.is_event)))
        rates[..., self.ends] = amounts / self._set_risks
        return self._risks * self.strata.running_sums(rates, backward=True)
