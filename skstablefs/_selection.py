"""From p-values to a selection, and the reason when it falls short."""

from math import ceil

import numpy as np

from ._checks import warn
from ._fdr import Fdr
from ._pvalues import log_labellings
from ._sample import Sample
from ._screening import Screening
from ._settings import MAX_PERMUTATIONS


def adjust_pvalues(found: Screening, fdr: Fdr) -> np.ndarray:
    """Return q-values. Constant columns are no tests, and do not count."""
    qvalues = found.pvalues.copy()
    if found.is_tested.any() and not np.isnan(qvalues).any():
        qvalues[found.is_tested] = fdr.adjust(found.pvalues[found.is_tested])
    return qvalues


def rank_features(found: Screening) -> np.ndarray:
    """Rank from 1 by p-value, then score, then column. Constant columns come last."""
    order = np.lexsort((-found.scores, np.nan_to_num(found.pvalues), ~found.is_tested))
    ranking = np.empty_like(order)
    ranking[order] = np.arange(1, len(order) + 1)
    return ranking


def warn_of_shortfall(
    found: Screening, sample: Sample, fdr: Fdr, selected: np.ndarray
) -> None:
    """Warn if nothing is ``selected``, or if more permutations might select more."""
    hidden = found.ran_out & ~selected
    if selected.any():
        if hidden.any():
            warn(f"Features may have been missed: {_permutations(found, fdr, hidden)}")
        return
    if not found.is_tested.any():
        cause = "every column is constant, so not even min_features can keep one."
        warn(f"No features were selected: {cause} Check X.")
        return
    cause = _rows(found, sample, fdr) or (
        _permutations(found, fdr, hidden)
        if hidden.any()
        else f"no signal was found at alpha={fdr.alpha}. The smallest p-value is "
        f"{found.pvalues.min():.2g}, and a lone feature needs {_slope(found, fdr):.2g}."
    )
    warn(
        f"No features were selected: {cause} A classifier after this step will fail; "
        "set min_features to keep the best-ranked features anyway."
    )


def _slope(found: Screening, fdr: Fdr) -> float:
    return fdr.slope(int(found.is_tested.sum()))


def _rows(found: Screening, sample: Sample, fdr: Fdr) -> str | None:
    """Explain that even a perfect marker could not be selected, if that is so."""
    # A perfect separation and its mirror image score alike.
    smallest = 2 * np.exp(-log_labellings(found.class_sizes))
    if smallest <= _slope(found, fdr):
        return None
    noun = "rows" if found.unit_indices is None else "units"
    return (
        f"there are too few {noun} ({sample.describe(found.class_sizes)}). Even a "
        f"perfect marker would get a p-value of about {smallest:.2g}, and a lone "
        f"feature among {found.is_tested.sum():,} needs {_slope(found, fdr):.2g}. "
        "More independent samples are needed."
    )


def _permutations(found: Screening, fdr: Fdr, hidden: np.ndarray) -> str:
    together = np.count_nonzero(found.pvalues <= found.pvalues[hidden].min())
    needed = ceil(1 / (_slope(found, fdr) * together))
    remedy = f"Pass n_permutations={needed} or more, or 'auto'."
    if needed > MAX_PERMUTATIONS:
        remedy = (
            f"That needs {needed:,}, past the limit of {MAX_PERMUTATIONS:,} on "
            "n_permutations. Raise alpha, or test fewer features."
        )
    return (
        f"there are too few permutations. {hidden.sum():,} unselected features beat "
        f"all {found.n_permutations:,}, and only more can select them. {remedy}"
    )
