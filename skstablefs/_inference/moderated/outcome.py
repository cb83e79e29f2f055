"""What the moderated test finds, and the reason when it selects nothing."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..._design.sample import Design
from ..._pvalues.fdr import Fdr
from ..findings import Findings
from .logs import Reading
from .relabelling import Check


class Effects(NamedTuple):
    """Each class against the rest in log₂, or the slope on a numeric target."""

    estimates: np.ndarray  # NaN where there is nothing to compare
    errors: np.ndarray
    freedom: np.ndarray  # of each feature's t

    def interval(self, miss: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the ends of intervals that miss with this chance."""
        margins = -stdtrit(self.freedom, miss / 2) * self.errors
        return self.estimates - margins, self.estimates + margins


@dataclass(frozen=True, kw_only=True)
class Moderation(Findings):
    """All that the moderated test finds, before any feature is selected."""

    reading: Reading
    is_scaled: bool  # the units were centred, or their counts thinned
    weights: np.ndarray  # of the units
    prior_freedom: float
    effects: Effects
    is_lacking: np.ndarray  # for each tested class, the features that only others have
    # For each tested class, where the gaps gave the p-value and not the amounts.
    excess_gaps: np.ndarray
    tests_detection: bool
    check: Check
    best_split: str  # in words

    def qvalues(self, fdr: Fdr) -> np.ndarray:
        return np.maximum(super().qvalues(fdr), self.check.least_qvalue)

    def why_missed(self, fdr: Fdr, is_significant: np.ndarray) -> str | None:
        n_passed = np.count_nonzero(super().qvalues(fdr) <= fdr.alpha)
        if n_passed == np.count_nonzero(is_significant):
            return None
        return (
            f"the model would select {n_passed:,}, but {self.check.n_as_good} of "
            f"{self.check.n_splits - 1} other ways to label the samples fit as well as "
            f"the true one. The best {self.best_split}. Look for swapped samples, or "
            "for a batch that was not recorded."
        )

    def why_empty(self, design: Design, fdr: Fdr) -> str:
        nothing = np.zeros_like(self.is_tested)
        return self.why_missed(fdr, nothing) or super().why_empty(design, fdr)
