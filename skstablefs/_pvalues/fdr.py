"""The false discovery rate: adjusted p-values, and the threshold they must reach."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import false_discovery_control

from .._utils.rules import is_finite, is_word, require


@dataclass(frozen=True)
class Fdr:
    """Benjamini–Yekutieli (``"by"``) or Benjamini–Hochberg (``"bh"``) at ``alpha``."""

    alpha: float
    method: str

    def adjust(self, pvalues: np.ndarray) -> np.ndarray:
        return false_discovery_control(pvalues, method=self.method)

    def count_selected(self, pvalues: np.ndarray) -> int:
        """Count the q-values below ``alpha``, by a sort and with no ``adjust``."""
        limits = np.arange(1, len(pvalues) + 1) * self.lone_threshold(len(pvalues))
        return int(np.flatnonzero(np.sort(pvalues) < limits).max(initial=-1)) + 1

    def lone_threshold(self, n_tests: int) -> float:
        """Return the p-value that a lone feature needs; k features need k times it."""
        penalty = (1 / np.arange(1, n_tests + 1)).sum() if self.method == "by" else 1
        return float(self.alpha / (n_tests * penalty))


def check_fdr(alpha: float, method: str) -> Fdr:
    require(
        is_finite(alpha) and 0 < alpha < 1,
        "alpha",
        alpha,
        "a number between 0 and 1, both excluded",
        "For a false discovery rate of 5%, pass 0.05.",
    )
    require(
        is_word(method, "by", "bh"),
        "fdr_method",
        method,
        "'by' or 'bh'",
        "'by' (Benjamini–Yekutieli) holds under any dependence between features.",
    )
    return Fdr(float(alpha), method)
