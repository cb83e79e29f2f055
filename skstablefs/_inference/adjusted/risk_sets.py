"""Each event picks one unit of its risk set, as in Cox's model, with Efron's ties.

A matched set is a risk set too: its one case is the event, and all times are equal.

B. Efron, "The efficiency of Cox's likelihood function for censored data", Journal of
the American Statistical Association 72, 1977.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from .law import Cumulants, row_products
from .runs import Runs

# A lower logarithm is raised to this, so that no risk set's sum underflows to 0.
_LOWEST_LOG = -600.0


@dataclass(frozen=True)
class RiskSets:
    """A ``Law`` for strata that hold an event, with their units from the latest time.

    A risk set is then the start of its stratum, and cumulative sums serve them all.
    Where several events share a time, they follow the units that were censored then.
    """

    is_event: np.ndarray
    strata: Runs
    sets: csr_array  # turns cumulative sums into the sum over each event's risk set
    log_risks: np.ndarray

    @classmethod
    def build(cls, is_event: np.ndarray, times: np.ndarray, strata: np.ndarray) -> Self:
        moments = Runs.of(strata, times)
        runs, events = Runs.of(strata), np.flatnonzero(is_event)
        n_tied = moments.spread(moments.sums(is_event.astype(np.intp)))[events]
        ends = moments.spread(moments.starts + moments.sizes - 1)[events]
        # The order of tied events is unknown, so all of them fade out of the set alike.
        faded = np.where(n_tied > 1, (ends - events) / n_tied, 0)
        survivors = ends - n_tied
        has_survivors = survivors >= runs.spread(runs.starts)[events]
        numbers, shape = np.arange(len(events)), (len(events), len(strata))
        sets = csr_array((1 - faded, (numbers, ends)), shape) + csr_array(
            (faded * has_survivors, (numbers, np.maximum(survivors, 0))), shape
        )
        return cls(is_event, runs, sets, np.zeros(len(strata)))

    @cached_property
    def residuals(self) -> np.ndarray:
        return self.is_event - self.weights

    @cached_property
    def weights(self) -> np.ndarray:
        """The number of events that each unit could expect while it was at risk."""
        return self._share_out(np.ones(self.sets.shape[0]))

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
        return centred * self.weights - self._share_out(means)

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
            growth.sum(axis=1) + row_products(maxima, events_by_stratum),
            means.sum(axis=1),
            variances.sum(axis=1),
        )

    def _set_sums(self, values: np.ndarray) -> np.ndarray:
        return _times(self.sets, self.strata.running_sums(values))

    def _share_out(self, amounts: np.ndarray) -> np.ndarray:
        """Divide each risk set's amount among its units, in proportion to risk."""
        rates = _times(self.sets.T, amounts / self._set_risks)
        return self._risks * self.strata.running_sums(rates, backward=True)


def _times(matrix: csr_array, rows: np.ndarray) -> np.ndarray:
    """Multiply each row. In another layout, sums would depend on a row's neighbours."""
    return np.ascontiguousarray((matrix @ rows.T).T)
