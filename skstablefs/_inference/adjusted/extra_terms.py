"""Terms beyond the covariates' smooth effects, which enter if the target follows them.

A term that the model lacks makes false markers only if the target follows it too. So
the target alone chooses among them, and no feature has a say.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from ..._design.covariates import UnitCovariates
from .basis import UNITS_PER_COLUMN, orthogonal_rows, standardised
from .joint import RIDGE, JointLaw

# This many terms enter a right model by chance, on average. With 0.3, 40 patients lost
# a sixth of their power.
_NEEDLESS_TERMS = 0.1
# A smaller category has too few units for slopes of its own.
_LEAST_SHARE = 0.05
# A number with more values than this is a measurement, and no code.
_MOST_CODES = 30


def with_extra_terms(
    unfitted: JointLaw,
    basis: np.ndarray,
    covariates: UnitCovariates,
    strata: np.ndarray,
    signs: np.ndarray,
) -> tuple[JointLaw, np.ndarray]:
    """Add terms one by one, by their score tests. Return the fitted law and its basis.

    The law sees each unit's column under its sign, as ``ScoreTest`` has them.
    """
    room = len(strata) // UNITS_PER_COLUMN
    while True:
        law = unfitted.fitted(signs * basis)
        best, smallest, count = basis[:0], 1.0, 0
        for term in _terms(covariates, strata):
            rows = orthogonal_rows(
                term - (term @ basis.T / len(strata)) @ basis, strata
            )
            if 0 < len(rows) <= room:
                count += 1
                if (pvalue := _test(law, signs * basis, signs * rows)) < smallest:
                    best, smallest = rows, pvalue
        if not len(best) or smallest * count > _NEEDLESS_TERMS:
            return law, basis
        basis, room = np.vstack([basis, best]), room - len(best)


def _terms(covariates: UnitCovariates, strata: np.ndarray) -> Iterator[np.ndarray]:
    """Yield each term as one row or several, with a column for each unit."""
    numbers, shares = covariates.numbers.T, covariates.shares.T
    # Batches that are numbered 1, 2, 3 lie on no smooth curve.
    for values in numbers:
        if len(codes := np.unique(values)) <= _MOST_CODES:
            yield 1.0 * (values == codes[:, None])
    # Age may act in one way in women, or at one site, and in another way elsewhere.
    factors = [*map(standardised, numbers), *shares[shares.mean(axis=1) > _LEAST_SHARE]]
    for first, second in combinations(factors, 2):
        yield (first * second)[None]
    large = np.flatnonzero(np.bincount(strata) > _LEAST_SHARE * len(strata))
    for factor in factors:
        yield factor * (strata == large[:, None])


def _test(law: JointLaw, basis: np.ndarray, rows: np.ndarray) -> float:
    """Return the p-value of the score test for adding ``rows`` to the fitted basis."""
    both = law.centred(np.vstack([basis, rows]))
    sums, information = both @ law.residuals, both @ law.covariance_times(both).T

    def explained(count: int) -> float:
        own = information[:count, :count] + RIDGE * np.eye(count)
        return float(sums[:count] @ np.linalg.solve(own, sums[:count]))

    return float(
        chdtrc(len(rows), max(explained(len(both)) - explained(len(basis)), 0))
    )
