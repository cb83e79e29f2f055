"""The results in words, as the terminal and the page both give them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._analysis.analysis import Analysis
from .._analysis.validation import Validation
from .._utils.messages import counted


def headline(analysis: Analysis) -> str:
    n, n_ions = analysis.n_markers, len(analysis.ions)
    found = counted(n, "marker") if n else "No markers"
    among = counted(len(analysis.ranked), analysis.data.feature_noun)
    if n_ions < n:
        among += f", in {counted(n_ions, 'isotope group')}"
    rate = f"{100 * analysis.selector.alpha:g}%"
    return f"{found} among {among}, at a false discovery rate of {rate}"


def stability(analysis: Analysis, validation: Validation) -> list[str]:
    """Return a sentence for each part of the validation that was measured."""
    sentences = []
    if (report := validation.training) is not None and analysis.n_markers:
        n_stable = np.sum(report.supports.all(axis=0) & analysis.table["selected"])
        sentences.append(
            f"Selected in all {len(report.supports)} folds: {n_stable:,} of "
            f"{counted(analysis.n_markers, 'marker')}."
        )
    if (accuracy := validation.accuracy) is not None:
        sentences.append(
            f"A forest's balanced accuracy on {accuracy.n_units:,} held-out samples is "
            f"{accuracy.value:.2f}, where chance is {accuracy.chance:.2f}."
        )
    return sentences


@dataclass
class Row:
    """A feature's effect, turned so that its AUC is at least ½."""

    column: int
    name: str
    direction: str
    auc: float
    interval: tuple[float, float]
    fold: float  # log₂, turned like the AUC
    detected: list[float]  # for each class
    p: float
    q: float
    is_bound: bool

    @property
    def p_text(self) -> str:
        return probability(self.p)

    @property
    def q_text(self) -> str:
        return probability(self.q)

    @property
    def fold_text(self) -> str:
        return "–" if np.isnan(self.fold) else f"{self.fold:+.2f}".replace("-", "−")


class Rows:
    """Puts the features of an analysis into words, by their columns."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._classes = analysis, analysis.data.cohort.class_names
        names = ("auc", "ci_low", "ci_high", "log2_fold_change")
        self._effects = np.column_stack([analysis.effect(name) for name in names])

    @cached_property
    def _detected(self) -> np.ndarray:
        table = self._analysis.table
        return np.column_stack([table[f"detected_{name}"] for name in self._classes])

    def __getitem__(self, column: int) -> Row:
        table = self._analysis.table
        auc, low, high, fold = self._effects[column].tolist()
        if auc < 0.5:
            auc, low, high, fold = 1 - auc, 1 - high, 1 - low, -fold
        return Row(
            int(column),
            self._analysis.data.name(column),
            self._analysis.selector._word_difference(table, column),
            auc,
            (low, high),
            fold,
            self._detected[column].tolist(),
            float(table["p"][column]),
            float(table["q"][column]),
            bool(table["p_is_bound"][column]),
        )


def probability(value: float) -> str:
    return f"{value:.2g}" if value >= 0.001 else f"{value:.1e}"
