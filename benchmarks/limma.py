"""limma as its users run it on intensities, through the package ``pylimma``."""

import numpy as np
import pylimma
from scipy.stats import false_discovery_control

from benchmarks.simulations.small_studies import Study


def moderated_pvalues(logs: np.ndarray, terms: np.ndarray, n_tested: int) -> np.ndarray:
    """Test the last terms, with the variance's trend and the robust prior."""
    fit = pylimma.lm_fit(logs.T, terms)
    tested = list(range(terms.shape[1] - n_tested, terms.shape[1]))
    fit = pylimma.contrasts_fit(fit, coefficients=tested)
    return pylimma.e_bayes(fit, trend=True, robust=True)["F_p_value"]


def select(study: Study, alpha: float) -> np.ndarray:
    """Take logs, centre each sample on its median residual, test, and apply BH."""
    logs = np.log2(np.where(study.X > 0, study.X, np.nan), dtype=float)
    columns = np.flatnonzero(np.sum(~np.isnan(logs), axis=0) >= 3)
    logs = logs[:, columns]
    logs -= np.nanmedian(logs - np.nanmean(logs, axis=0), axis=1, keepdims=True)
    strata = np.zeros(len(logs)) if study.strata is None else study.strata
    target = _indicators(study.y)[:, 1:]
    covariates = [] if study.covariates is None else [study.covariates]
    terms = np.hstack([_indicators(strata), *covariates, target])
    pvalues = moderated_pvalues(logs, terms, target.shape[1])
    is_tested = np.isfinite(pvalues)
    selected = np.zeros(study.X.shape[1], bool)
    selected[columns[is_tested]] = false_discovery_control(pvalues[is_tested]) <= alpha
    return selected


def _indicators(labels: np.ndarray) -> np.ndarray:
    return (labels[:, None] == np.unique(labels)).astype(float)
