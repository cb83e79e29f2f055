"""What a permutation test finds, and the reason when its selection falls short."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

import numpy as np

from ..._design.sample import Design
from ..._design.units import Units
from ..._pvalues.fdr import Fdr
from ..._pvalues.null import Null
from ..._pvalues.settings import MAX_PERMUTATIONS, SMALLEST_ESTIMATE
from ..._utils.messages import setting, term
from ..findings import Findings

# Seven against seven cannot give a p-value below 0.0006.
_FEW_UNITS_IN_A_CLASS = 7


@dataclass(frozen=True, kw_only=True)
class Screening(Findings):
    """All that a permutation test finds, before any feature is selected."""

    is_bound: np.ndarray
    details: np.ndarray  # as the statistic measured them
    ran_out: np.ndarray
    seed_risk: np.ndarray
    n_permutations: int
    used_law: bool
    used_chains: bool
    subsample_indices: np.ndarray | None
    subsample_size: int
    uncut_units: Units  # before their sizes were matched
    nulls: list[Null]  # of each comparison behind the p-values
    min_auc: float | None = None  # if the p-values test for an AUC beyond that

    def is_small(self, fdr: Fdr) -> bool:
        if not self.is_tested.any():
            return False
        return self._best_pvalue(_of_separating_all_rows) > self.lone_threshold(fdr)

    def why_missed(self, fdr: Fdr, is_significant: np.ndarray) -> str | None:
        if not (hidden := self.ran_out & ~is_significant).any():
            return None
        together = np.count_nonzero(self.pvalues <= self.pvalues[hidden].min())
        needed = ceil(len(self.nulls) / (self.lone_threshold(fdr) * together))
        remedy = f"Pass {setting('n_permutations', needed)} or more, or 'auto'."
        if needed > MAX_PERMUTATIONS:
            remedy = (
                f"That needs {needed:,}, past the limit of {MAX_PERMUTATIONS:,} on "
                f"{term('n_permutations')}. Raise {term('alpha')}, or test fewer "
                "features."
            )
        return (
            f"there are too few permutations. {hidden.sum():,} unselected features "
            f"beat all that were drawn, and only more can select them. {remedy}"
        )

    def why_empty(self, design: Design, fdr: Fdr) -> str:
        return (
            self._out_of_reach(design, fdr)
            or self.why_missed(fdr, np.zeros_like(self.is_tested))
            or self._beyond_limits(fdr)
            or super().why_empty(design, fdr)
        )

    def _beyond_limits(self, fdr: Fdr) -> str | None:
        gap = self.describe_gap(fdr)
        if (self.is_bound & (self.pvalues == SMALLEST_ESTIMATE)).any():
            return (
                f"{setting('alpha', fdr.alpha)} needs p-values below the limit of "
                f"{SMALLEST_ESTIMATE} on estimates. {gap} Raise {term('alpha')}."
            )
        if self.min_auc is not None:
            return (
                f"no AUC was shown to lie beyond {setting('min_auc', self.min_auc)}. "
                f"{gap} Lower {term('min_auc')}, or add independent samples."
            )
        return None

    def _out_of_reach(self, design: Design, fdr: Fdr) -> str | None:
        """Explain that even a perfect marker could not be selected alone, if so."""
        units, target, needed = self.units, design.target, self.lone_threshold(fdr)
        if (smallest := self._best_pvalue(_of_perfect_marker)) <= needed:
            return None
        gap = (
            f"Even a perfect marker would get a p-value of about {smallest:.2g}, and a "
            f"lone feature among {self.is_tested.sum():,} needs {needed:.2g}."
        )
        if not self.is_small(fdr):
            return (
                f"this {term('subsample_size')} and {term('n_subsamples')} make too "
                f"coarse a test. {gap} Use {setting('subsample_size', 'auto')} with "
                "1000 subsamples or more."
            )
        within = ""
        if design.strata is not None:
            n_strata = units.strata.max() + 1
            within = f" in the {n_strata:,} strata that hold several {target.plural}"
        remedy = "More independent samples are needed."
        fewest = np.bincount(units.labels).min()
        if target.has_classes and fewest <= _FEW_UNITS_IN_A_CLASS:
            remedy = (
                "With seven samples a class or fewer, a rank test finds next to "
                "nothing among thousands of features. Add independent samples, or use "
                f"{term('ModeratedSelector')}."
            )
        return (
            f"there are too few {units.noun}{within} ({units.describe(target)}). "
            f"{gap} {remedy}"
        )

    def _best_pvalue(self, pvalue_of: Callable[[Null], float]) -> float:
        return min([1.0, *(len(self.nulls) * pvalue_of(null) for null in self.nulls)])


def _of_perfect_marker(null: Null) -> float:
    chance = null.scheme.chance_of_separation(null.scheme.roster.n)
    return max(null.statistic.smallest_pvalue(), chance)


def _of_separating_all_rows(null: Null) -> float:
    return null.scheme.chance_of_separation(null.scheme.roster.n, of_all_rows=True)
