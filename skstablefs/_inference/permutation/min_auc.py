"""Test for an AUC beyond ``min_auc``, in either direction.

Filtering a selection by its AUCs keeps those that passed the limit by luck. Putting the
limit into the null hypothesis holds the false discovery rate.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from ..._design.sample import Sample
from ..._design.units import Units
from ..._pvalues.pvalues import SETTLED_QVALUE
from ..._pvalues.settings import SMALLEST_ESTIMATE, Settings
from ..._utils.messages import for_estimators, setting, term
from ..._utils.rules import is_finite, require
from .aucs import estimate_aucs
from .outcome import Screening
from .rank_tests import AucTest
from .screening import screen


def check_min_auc(min_auc: float | None) -> None:
    require(
        min_auc is None or (is_finite(min_auc) and 0.5 < min_auc < 1),
        "min_auc",
        min_auc,
        f"{for_estimators('None or ')}a number between 0.5 and 1, both excluded",
        "Pass 0.7, say, to look for AUCs above 0.7 or below 0.3.",
    )


def screen_beyond(
    min_auc: float, settings: Settings, sample: Sample, seed: tuple[int, ...]
) -> Screening:
    """Screen by the AUC, and raise each p-value to that of the test of ``min_auc``."""
    if (n_classes := len(sample.design.target.names)) != 2:
        raise ValueError(
            f"{setting('min_auc', min_auc)} needs two classes, got {n_classes}. "
            f"Compare two classes at a time, or leave {term('min_auc')} out."
        )
    found = screen(AucTest(), _for_lone_features(settings, sample), sample, seed)
    if settings.n_permutations == 0:
        return found
    of_limit = _pvalues(min_auc, sample, found.units, settings)
    # Users see the AUC over all rows, so that must pass too. It is not enough alone,
    # as unequal sizes can raise it.
    if not np.array_equal(found.units.of_row, found.uncut_units.of_row):
        of_all_rows = _pvalues(min_auc, sample, found.uncut_units, settings)
        of_limit = np.maximum(of_limit, of_all_rows)
    is_kept = of_limit <= found.pvalues
    return replace(
        found,
        pvalues=np.maximum(found.pvalues, of_limit),
        is_bound=found.is_bound & is_kept,
        ran_out=found.ran_out & is_kept,
        seed_risk=np.full(len(is_kept), np.nan),
        min_auc=min_auc,
    )


def _pvalues(
    min_auc: float, sample: Sample, units: Units, settings: Settings
) -> np.ndarray:
    """Test each column's AUC against the nearer limit, one-sided."""
    estimates = estimate_aucs(sample.X, units, [1], settings.workers)[1]
    return ndtr(-np.maximum(estimates.z(min_auc), -estimates.z(1 - min_auc)))


def _for_lone_features(settings: Settings, sample: Sample) -> Settings:
    """Resolve the p-values as if each feature were the only one to pass ``min_auc``.

    Many small differences would otherwise share a bound that hides a large one.
    """
    if settings.n_permutations != "auto":
        return settings
    fdr = settings.fdr
    if settings.min_pvalue is None:
        fdr = replace(fdr, alpha=min(fdr.alpha, SETTLED_QVALUE))
    needed = min(fdr.lone_threshold(sample.X.shape[1]), settings.min_pvalue or 1)
    return replace(settings, min_pvalue=max(needed, SMALLEST_ESTIMATE))
