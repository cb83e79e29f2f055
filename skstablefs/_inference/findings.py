"""What any test finds, and how that becomes q-values, ranks or a reason for none."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._design.sample import Design, Sample
from .._design.units import Units
from .._pvalues.fdr import Fdr
from .._utils.labels import holds_several
from .._utils.messages import for_estimators, setting, term
from .._utils.rules import warn

NONE_SELECTED = "No features were selected"


@dataclass(frozen=True, kw_only=True)
class Findings:
    """A score and a p-value for each feature. A test's own subclass may hold more."""

    scores: np.ndarray  # higher is more relevant
    pvalues: np.ndarray  # 1 for a column that was not tested; all NaN if only ranked
    is_tested: np.ndarray  # false for a constant column
    units: Units
    is_bound: np.ndarray | None = None  # where a p-value is only an upper bound

    @property
    def has_pvalues(self) -> bool:
        return not np.isnan(self.pvalues).any()

    def qvalues(self, fdr: Fdr) -> np.ndarray:
        """Adjust the p-values. Constant columns are no tests, and do not count."""
        qvalues = self.pvalues.copy()
        if self.is_tested.any() and self.has_pvalues:
            qvalues[self.is_tested] = fdr.adjust(self.pvalues[self.is_tested])
        return qvalues

    def ranking(self) -> np.ndarray:
        """Rank from 1 by p-value, score and column. Constant columns come last."""
        order = np.lexsort((-self.scores, np.nan_to_num(self.pvalues), ~self.is_tested))
        ranking = np.empty_like(order)
        ranking[order] = np.arange(1, len(order) + 1)
        return ranking

    def lone_threshold(self, fdr: Fdr) -> float:
        """Return the p-value that a feature needs if it is the only marker."""
        return fdr.lone_threshold(int(self.is_tested.sum()))

    def is_small(self, fdr: Fdr) -> bool:
        """Tell whether the units are too few to select a perfect marker by itself."""
        return False

    def why_missed(self, fdr: Fdr, is_significant: np.ndarray) -> str | None:
        """Say why a selection that is not empty may lack features, if it may."""
        return None

    def why_empty(self, design: Design, fdr: Fdr) -> str:
        """Say why no tested feature was selected, in words that follow a colon."""
        gap = self.describe_gap(fdr)
        if design.groups is not None and design.strata is None:
            is_mixed = holds_several(design.groups.codes, design.target.codes)
            if is_mixed.mean() > 0.5 and not self.units.strata.any():
                return (
                    f"{is_mixed.sum():,} of {len(is_mixed):,} groups hold several "
                    "classes, and the differences between groups may hide the markers. "
                    f"{gap} Pass {term('strata=groups')} too, to compare the classes "
                    "within groups."
                )
        return f"no signal was found at {setting('alpha', fdr.alpha)}. {gap}"

    def describe_gap(self, fdr: Fdr) -> str:
        return (
            f"The smallest p-value is {self.pvalues.min():.2g}, and a lone feature "
            f"needs {self.lone_threshold(fdr):.2g}."
        )


# A test whose parameters are set. It takes a sample and a seed.
Test: TypeAlias = Callable[[Sample, tuple[int, ...]], Findings]


def warn_of_empty_selection(found: Findings, design: Design, fdr: Fdr) -> None:
    if not found.is_tested.any():
        over = "rows"
        if found.units.is_grouped:
            over = f"units that {term('groups')} defines"
        if found.units.strata.any():
            over += " of each stratum"
        warn(
            f"{NONE_SELECTED}: every column is constant over the {over}"
            f"{for_estimators(', so not even min_features can keep one')}. Check the "
            "input."
        )
        return
    advice = for_estimators(
        f" A {design.target.model_noun} after this step will fail; set min_features to "
        "keep the best-ranked features anyway."
    )
    warn(f"{NONE_SELECTED}: {found.why_empty(design, fdr)}{advice}")
