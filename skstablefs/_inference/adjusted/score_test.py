"""Test columns against one outcome, such as "is of class A" or "died"."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri
from sklearn.utils import gen_batches

from ..._engine.blocks import Block
from ..._statistics.stratum_ranks import midranks, normal_scores
from .joint import JointLaw
from .law import Law, row_products
from .saddlepoint import upper_tails

# Within this many deviations of 0, the normal law is close enough.
_SADDLEPOINT_FROM = 2.0
# With less variance for each unit, a column is constant, or the covariates give it.
_NEGLIGIBLE_VARIANCE = 1e-12
# This many values of each array stay in cache while the saddlepoints are sought.
_CELLS_PER_CHUNK = 2**15
# With fewer features at a time, Python's own steps would cost more than the sums.
_LEAST_CHUNK = 4
SMALLEST_PVALUE = 1e-300
_PRIMES = (2, 3, 5, 7, 11)  # one for each mock marker


class Evidence(NamedTuple):
    """What a test finds for each column."""

    pvalues: np.ndarray  # two-sided
    z: np.ndarray  # positive where the cases, or the early events, have higher values
    is_tested: np.ndarray  # false for a column that is constant in each stratum


@dataclass(frozen=True)
class ScoreTest:
    """A fitted law, with what it takes to test any number of columns under it."""

    units: np.ndarray  # those that take part, in the law's order
    signs: np.ndarray  # −1 in a matched set whose one unit of a kind is the control
    ranked_within: np.ndarray  # units with one number are ranked together
    law: JointLaw
    basis: np.ndarray  # centred by the law
    to_slopes: np.ndarray  # gives a row's slopes on the basis, weighted by the law
    freedom_left: float  # the share of the law's freedom that the slopes leave
    smallest_pvalue: float  # the chance of one arrangement of the outcomes
    is_cautious: bool
    share_left: float  # of the outcome's variance, once the covariates are known

    def test(self, values: Block) -> Evidence:
        """Test each column of ``values``, which has a row for every unit."""
        ranks = midranks(values[self.units, :])
        scores = self.signs * normal_scores(ranks, self.ranked_within)
        chunks = gen_batches(
            len(scores), max(_CELLS_PER_CHUNK // len(self.units), _LEAST_CHUNK)
        )
        pvalues, z = np.hstack([self._test(scores[chunk]) for chunk in chunks])
        varies = [_varies_in_a_stratum(*part) for part in self.law.split(ranks)]
        return Evidence(pvalues, z, np.any(varies, axis=0))

    def pvalue_of_a_perfect_marker(self, order: np.ndarray) -> float:
        """Return the typical p-value of a measurement that rises with ``order``.

        For a rare class, it lies far above the chance of one arrangement.
        """
        # Multiples of an irrational number break the ties as noise would.
        steps = np.outer(np.arange(len(order)), np.sqrt(_PRIMES)) % 1
        return float(np.median(self.test(order[:, None] + steps).pvalues))

    def _test(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows = self._freed(scores)
        if len(self.law.parts) > 1:
            rows = self._freed(self._weighted(rows, scores))
        variances = row_products(rows, self.law.covariance_times(rows))
        rows *= np.sqrt(self._inverse(variances))
        z = row_products(rows, self.law.residuals)

        pvalues = 2 * ndtr(-np.abs(z))
        far = np.flatnonzero(np.abs(z) > _SADDLEPOINT_FROM)
        both = np.vstack([rows[far], -rows[far]])
        sums = np.tile(np.abs(z[far]), 2)
        tails = upper_tails(self.law, both, sums, is_cautious=self.is_cautious)
        pvalues[far] = tails[: len(far)] + tails[len(far) :]

        shrinkage = self._shrinkage(rows)
        deviates = ndtri(np.clip(pvalues, SMALLEST_PVALUE, 1) / 2)
        pvalues = np.maximum(2 * ndtr(deviates * shrinkage), self.smallest_pvalue)
        return pvalues, z * shrinkage

    def _freed(self, rows: np.ndarray) -> np.ndarray:
        """Take out of each row what the strata and the covariates explain."""
        rows = self.law.centred(rows)
        slopes = row_products(rows[:, None, :], self.to_slopes)
        return rows - np.einsum("fk,ki->fi", slopes, self.basis)

    def _weighted(self, rows: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Weigh each part by its precision: pairs vary less than single units."""
        weighted = []
        parts = zip(self.law.split(rows), self.law.split(scores), strict=True)
        for (law, own), (_, own_scores) in parts:
            variances = row_products(own, law.covariance_times(own))
            # Where a feature is absent, only a trace of the covariates is left of it.
            variances *= _varies_in_a_stratum(law, own_scores)
            weighted.append(own * _information(law) * self._inverse(variances))
        return np.hstack(weighted)

    def _inverse(self, variances: np.ndarray) -> np.ndarray:
        """Return a column of reciprocals, with 0 for a variance of rounding errors."""
        varies = variances > _NEGLIGIBLE_VARIANCE * len(self.units)
        return 1 / np.where(varies, variances, np.inf)[:, None]

    def _shrinkage(self, rows: np.ndarray) -> np.ndarray:
        """Return a factor like Bartlett's, as a fitted law is too sure of itself."""
        return np.sqrt(
            self.freedom_left / (1 + row_products(rows**2, self.law.shortfall))
        )


def _varies_in_a_stratum(law: Law, rows: np.ndarray) -> np.ndarray:
    return np.count_nonzero(law.strata.below_maximum(rows)[0], axis=1) > 0


def _information(law: Law) -> float:
    """Return the variance of the sum for a column of noise with variance 1."""
    totals = law.strata.sums(law.weights)
    return float(np.sum(totals - law.strata.sums(law.weights**2) / totals))
