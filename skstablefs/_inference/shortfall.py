"""From p-values to a selection, and the reason when it falls short."""

from math import ceil

import numpy as np

from .._utils.rules import warn
from .fdr import Fdr
from .sample import Sample
from .screening import Screening
from .settings import MAX_PERMUTATIONS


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
    found: Screening,
    sample: Sample,
    fdr: Fdr,
    is_significant: np.ndarray,
    is_empty: bool,
) -> None:
    """Warn if the selection is empty, or if more permutations might add to it."""
    hidden = found.ran_out & ~is_significant
    if not is_empty:
        if hidden.any():
            warn(f"Features may have been missed: {_permutations(found, fdr, hidden)}")
        return
    if not found.is_tested.any():
        over = "rows" if found.unit_indices is None else "units that groups defines"
        warn(
            f"No features were selected: every column is constant over the {over}, so "
            "not even min_features can keep one. Check the input."
        )
        return
    cause = _out_of_reach(found, sample, fdr) or (
        _permutations(found, fdr, hidden)
        if hidden.any()
        else f"no signal was found at alpha={fdr.alpha}. The smallest p-value is "
        f"{found.pvalues.min():.2g}, and a lone feature needs "
        f"{_lone_level(found, fdr):.2g}."
    )
    warn(
        f"No features were selected: {cause} A classifier after this step will fail; "
        "set min_features to keep the best-ranked features anyway."
    )


def _lone_level(found: Screening, fdr: Fdr) -> float:
    return fdr.lone_level(int(found.is_tested.sum()))


def _out_of_reach(found: Screening, sample: Sample, fdr: Fdr) -> str | None:
    """Explain that even a perfect marker could not be selected alone, if so."""
    statistic, needed = found.statistic, _lone_level(found, fdr)
    if (smallest := statistic.smallest_pvalue()) <= needed:
        return None
    gap = (
        f"Even a perfect marker would get a p-value of about {smallest:.2g}, and a "
        f"lone feature among {found.is_tested.sum():,} needs {needed:.2g}."
    )
    class_sizes = statistic.design.class_sizes
    if statistic.chance_of_separation(class_sizes) <= needed:
        return (
            f"this subsample_size and n_subsamples make too coarse a test. {gap} "
            "Use subsample_size='auto' with 1000 subsamples or more."
        )
    noun = "rows" if found.unit_indices is None else "units"
    return (
        f"there are too few {noun} ({sample.describe(class_sizes)}). {gap} "
        "More independent samples are needed."
    )


def _permutations(found: Screening, fdr: Fdr, hidden: np.ndarray) -> str:
    together = np.count_nonzero(found.pvalues <= found.pvalues[hidden].min())
    needed = ceil(1 / (_lone_level(found, fdr) * together))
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
