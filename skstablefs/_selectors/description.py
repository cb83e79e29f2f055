"""What a fitted selector says of its test, and of a feature's difference."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from .._pvalues.fdr import Fdr

Table: TypeAlias = dict[str, np.ndarray]

# An AUC this far from ½ is a shift that shows in a plot of the classes.
PLAIN_SHIFT = 0.1

_FDR_RULES = {
    "by": ("Benjamini–Yekutieli", "Benjamini and Yekutieli, 2001"),
    "bh": ("Benjamini–Hochberg", "Benjamini and Hochberg, 1995"),
}


@dataclass(frozen=True)
class Description:
    """A test as it ran. Its citations are those of ``_utils/references.py``."""

    name: str  # a few words that can follow "by", such as "the AUC"
    statistic: str  # completes "Each feature was tested with …"
    sentences: list[str]  # the rest of its methods
    settings: dict[str, str] = field(default_factory=dict)
    footnote: str = ""  # on how it words the features' differences

    def with_fdr(self, fdr: Fdr) -> Self:
        """Add how the p-values became a selection."""
        rule, citation = _FDR_RULES[fdr.method]
        held = f"The false discovery rate was held at {fdr.alpha:g} ({citation})."
        row = {"False discovery rate": f"α = {fdr.alpha:g}, by {rule}"}
        return replace(
            self, sentences=[*self.sentences, held], settings=self.settings | row
        )


class Shift(NamedTuple):
    """Which way a feature leans, by the ranks of all its units."""

    words: str  # such as "higher in tumour"
    excess: float  # its AUC less ½, or half its ρ


def read_shift(table: Table, column: int, classes: np.ndarray | None) -> Shift:
    """Read ``marker_table``. Of many classes, take the one that stands out most."""
    if classes is None:
        excess = table["rho"][column] / 2
        return Shift(f"{'rises' if excess > 0 else 'falls'} with the target", excess)
    names = classes.tolist()
    if len(names) == 2:
        excess = table["auc"][column] - 0.5
        return Shift(f"higher in {names[int(excess > 0)]}", excess)
    excesses = np.array([table[f"auc_{name}"][column] for name in names]) - 0.5
    leading = np.nan_to_num(np.abs(excesses), nan=-1).argmax()
    side = "higher" if excesses[leading] > 0 else "lower"
    return Shift(f"{side} in {names[leading]}", excesses[leading])


def higher_in(excess: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Name the later of two classes where ``excess`` > 0, and the earlier below 0."""
    return np.select([excess < 0, excess > 0], list(map(str, classes.tolist())), "")
