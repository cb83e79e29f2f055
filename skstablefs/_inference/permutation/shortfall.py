"""From p-values to a selection, and the reason when it falls short."""

from collections.abc import Callable
from math import ceil

import numpy as np

from ..._design.sample import Sample
from ..._design.strata import holds_several
from ..._pvalues.fdr import Fdr
from ..._pvalues.null import Null
from ..._pvalues.settings import MAX_PERMUTATIONS, SMALLEST_ESTIMATE
from ..._utils.messages import in_python, setting, term
from ..._utils.rules import warn
from .screening import Screening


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
        over = "rows"
        if found.units.is_grouped:
            over = f"units that {term('groups')} defines"
        if found.units.strata.any():
            over += " of each stratum"
        warn(
            f"No features were selected: every column is constant over the {over}"
            f"{in_python(', so not even min_features can keep one')}. Check the input."
        )
        return
    cause = _out_of_reach(found, sample, fdr) or (
        _permutations(found, fdr, hidden)
        if hidden.any()
        else _no_signal(found, sample, fdr)
    )
    model = "regressor" if sample.is_numeric else "classifier"
    advice = in_python(
        f" A {model} after this step will fail; set min_features to keep the "
        "best-ranked features anyway."
    )
    warn(f"No features were selected: {cause}{advice}")


def _lone_threshold(found: Screening, fdr: Fdr) -> float:
    return fdr.lone_threshold(int(found.is_tested.sum()))


def _no_signal(found: Screening, sample: Sample, fdr: Fdr) -> str:
    needed = _lone_threshold(found, fdr)
    gap = (
        f"The smallest p-value is {found.pvalues.min():.2g}, and a lone feature needs "
        f"{needed:.2g}."
    )
    if (found.is_bound & (found.pvalues == SMALLEST_ESTIMATE)).any():
        return (
            f"{setting('alpha', fdr.alpha)} needs p-values below the limit of "
            f"{SMALLEST_ESTIMATE} on estimates. {gap} Raise {term('alpha')}."
        )
    if found.min_auc is not None:
        return (
            f"no AUC was shown to lie beyond {setting('min_auc', found.min_auc)}. "
            f"{gap} Lower {term('min_auc')}, or add independent samples."
        )
    if sample.groups is not None and sample.strata is None:
        is_mixed = holds_several(sample.groups.codes, sample.y.codes)
        if is_mixed.mean() > 0.5:
            return (
                f"{is_mixed.sum():,} of {len(is_mixed):,} groups hold several classes, "
                "and the differences between groups may hide the markers. "
                f"{gap} Pass {term('strata=groups')} too, to compare the classes "
                "within groups."
            )
    return f"no signal was found at {setting('alpha', fdr.alpha)}. {gap}"


def _out_of_reach(found: Screening, sample: Sample, fdr: Fdr) -> str | None:
    """Explain that even a perfect marker could not be selected alone, if so."""
    units, needed = found.units, _lone_threshold(found, fdr)
    smallest = _best_pvalue(found.nulls, _of_perfect_marker)
    if smallest <= needed:
        return None
    gap = (
        f"Even a perfect marker would get a p-value of about {smallest:.2g}, and a "
        f"lone feature among {found.is_tested.sum():,} needs {needed:.2g}."
    )
    if _best_pvalue(found.nulls, _of_separating_all_rows) <= needed:
        return (
            f"this {term('subsample_size')} and {term('n_subsamples')} make too coarse "
            f"a test. {gap} Use {setting('subsample_size', 'auto')} with 1000 "
            "subsamples or more."
        )
    within = ""
    if sample.strata is not None:
        several = "values" if units.is_numeric else "classes"
        within = (
            f" in the {units.strata.max() + 1:,} strata that hold several {several}"
        )
    remedy = "More independent samples are needed."
    if not units.is_numeric and np.bincount(units.labels).min() <= 7:
        remedy = (
            "With seven samples a class or fewer, a rank test finds next to nothing "
            "among thousands of features. Add independent samples, or use a moderated "
            "test such as limma."
        )
    return (
        f"there are too few {units.noun}{within} ({units.describe(sample)}). {gap} "
        + remedy
    )


def _best_pvalue(nulls: list[Null], pvalue_of: Callable[[Null], float]) -> float:
    return min([1.0, *(len(nulls) * pvalue_of(null) for null in nulls)])


def _of_perfect_marker(null: Null) -> float:
    chance = null.scheme.chance_of_separation(null.scheme.design.n)
    return max(null.statistic.smallest_pvalue(), chance)


def _of_separating_all_rows(null: Null) -> float:
    return null.scheme.chance_of_separation(null.scheme.design.n, of_all_rows=True)


def _permutations(found: Screening, fdr: Fdr, hidden: np.ndarray) -> str:
    together = np.count_nonzero(found.pvalues <= found.pvalues[hidden].min())
    needed = ceil(len(found.nulls) / (_lone_threshold(found, fdr) * together))
    remedy = f"Pass {setting('n_permutations', needed)} or more, or 'auto'."
    if needed > MAX_PERMUTATIONS:
        remedy = (
            f"That needs {needed:,}, past the limit of {MAX_PERMUTATIONS:,} on "
            f"{term('n_permutations')}. Raise {term('alpha')}, or test fewer features."
        )
    return (
        f"there are too few permutations. {hidden.sum():,} unselected features beat "
        f"all that were drawn, and only more can select them. {remedy}"
    )
