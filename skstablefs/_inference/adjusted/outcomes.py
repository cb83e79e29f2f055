"""Choose and fit the law of each kind of outcome. All arrays have one entry a unit."""

import numpy as np
from scipy.special import gammaln

from ..._design.covariates import UnitCovariates
from .basis import build_basis
from .extra_terms import with_extra_terms
from .joint import JointLaw
from .law import Law
from .logistic import Logistic
from .risk_sets import RiskSets
from .runs import order_by_stratum
from .score_test import SMALLEST_PVALUE, ScoreTest

# A direction with less than this share of the largest information has none.
_NEGLIGIBLE_INFORMATION = 1e-10


def class_test(
    is_case: np.ndarray,
    strata: np.ndarray,
    covariates: UnitCovariates,
    *,
    may_grow: bool = False,
) -> ScoreTest:
    """Set the cases against the rest, in the strata that hold both.

    A stratum with one case, or one control, is a matched set. Its law needs no fitted
    level, which two or three units could not give. With ``may_grow``, the model takes
    the extra terms that the classes follow.
    """
    n_cases, sizes = np.bincount(strata, is_case), np.bincount(strata)
    n_rarer = np.minimum(n_cases, sizes - n_cases)[strata]
    order = order_by_stratum(strata, np.zeros(len(strata)))
    matched, others = order[n_rarer[order] == 1], order[n_rarer[order] > 1]
    is_turned = (n_rarer == 1) & (n_cases[strata] > 1)

    parts: list[Law] = []
    if len(matched):
        is_lone = (is_case != is_turned)[matched]
        parts.append(RiskSets.build(is_lone, np.zeros(len(matched)), strata[matched]))
    if len(others):
        parts.append(Logistic.build(is_case[others], strata[others]))
    return _fit(
        JointLaw(parts),
        np.concatenate([matched, others]),
        strata,
        covariates,
        is_matched=n_rarer == 1,
        is_turned=is_turned,
        smallest_pvalue=_chance_of_separation(n_cases, sizes),
        is_cautious=False,
        may_grow=may_grow,
    )


def survival_test(
    is_event: np.ndarray,
    times: np.ndarray,
    strata: np.ndarray,
    covariates: UnitCovariates,
) -> ScoreTest:
    """Set each event against the units of its stratum that were still at risk."""
    first_events = np.full(strata.max() + 1, np.inf)
    np.minimum.at(first_events, strata[is_event], times[is_event])
    at_risk = np.flatnonzero(times >= first_events[strata])
    at_risk = at_risk[np.argsort(is_event[at_risk], kind="stable")]
    units = at_risk[order_by_stratum(strata[at_risk], -times[at_risk])]
    return _fit(
        JointLaw([RiskSets.build(is_event[units], times[units], strata[units])]),
        units,
        strata,
        covariates,
        is_matched=np.bincount(strata, is_event)[strata] == 1,
        is_turned=np.zeros(len(strata), bool),
        smallest_pvalue=SMALLEST_PVALUE,
        # The law takes the risk sets as fixed, but each event changes the later ones.
        is_cautious=True,
        may_grow=True,
    )


def _fit(
    unfitted: JointLaw,
    units: np.ndarray,
    strata: np.ndarray,
    covariates: UnitCovariates,
    *,
    is_matched: np.ndarray,
    is_turned: np.ndarray,
    smallest_pvalue: float,
    is_cautious: bool,
    may_grow: bool,
) -> ScoreTest:
    signs = np.where(is_turned[units], -1.0, 1.0)
    covariates = covariates.take(units)
    basis = build_basis(covariates, strata[units])
    if may_grow and len(basis):
        law, basis = with_extra_terms(unfitted, basis, covariates, strata[units], signs)
    else:
        law = unfitted.fitted(signs * basis)
    basis = law.centred(signs * basis)
    weighted = law.covariance_times(basis)
    to_slopes = weighted
    if len(basis):
        inverse = np.linalg.pinv(basis @ weighted.T, _NEGLIGIBLE_INFORMATION, True)
        to_slopes = inverse @ weighted
    # Matched sets are ranked together. Within a pair, ranks would keep only the sign.
    ranked_within = np.unique(
        np.where(is_matched, -1, strata)[units], return_inverse=True
    )[1]
    left, before = (np.square(each.residuals).sum() for each in (law, unfitted))
    return ScoreTest(
        units,
        signs,
        ranked_within,
        law,
        basis,
        to_slopes,
        freedom_left=max(1 - len(basis) / unfitted.freedom, 0),
        smallest_pvalue=max(smallest_pvalue, SMALLEST_PVALUE),
        is_cautious=is_cautious,
        share_left=float(left / before) if before else 1.0,
    )


def _chance_of_separation(n_cases: np.ndarray, sizes: np.ndarray) -> float:
    """Return the p-value of a perfect marker, under shuffles within the strata."""
    n_controls = sizes - n_cases
    logs = gammaln(n_cases + 1) + gammaln(n_controls + 1) - gammaln(sizes + 1)
    return min(2 * float(np.exp(logs.sum())), 1.0)
