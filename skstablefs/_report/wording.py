"""The results in words, as the terminal and the page both give them."""

from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from .._analysis.analysis import Analysis
from .._analysis.prediction import N_TREES
from .._analysis.validation import Validation
from .._study.cohort import Cohort
from .._study.covariates import describe_covariates
from .._utils.messages import counted


class Words(NamedTuple):
    """What the report says of one kind of target."""

    column: str  # of the table, with the main effect
    effect: str  # its name
    method: str  # how it was measured
    accuracy: str  # what the folds measure
    prediction: str  # how they do that


_FOREST = (
    f"In each, a random forest of {N_TREES} trees (Breiman, 2001) was trained on that "
    "fold's own selection, and scored on the held-out samples."
)
WORDS = {
    "classes": Words(
        "auc",
        "AUC",
        "The AUCs have score intervals (Newcombe, 2006), widened for unequal spreads "
        "and for the selection (Benjamini and Yekutieli, 2005).",
        "A forest's balanced accuracy",
        _FOREST,
    ),
    "continuous": Words(
        "rho",
        "ρ",
        "Effects are given as Spearman's rank correlation ρ.",
        "A forest's rank correlation with the target",
        _FOREST,
    ),
    "survival": Words(
        "concordance",
        "concordance",
        "Effects are given as Harrell's concordance, which lies above ½ where high "
        "values go with early events.",
        "The concordance of the markers' risk score",
        "In each, the ranks of that fold's own selection were summed into a risk "
        "score, with the signs that they had in training, and the score's concordance "
        "was measured on the held-out samples.",
    ),
}


def headline(analysis: Analysis) -> str:
    n, n_ions = analysis.n_markers, len(analysis.ions)
    found = counted(n, "marker") if n else "No markers"
    among = counted(len(analysis.ranked), analysis.data.feature_noun)
    if n_ions < n:
        among += f", in {counted(n_ions, 'isotope group')}"
    rate = f"{100 * analysis.selector.alpha:g}%"
    return f"{found} among {among}, at a false discovery rate of {rate}"


def test(analysis: Analysis) -> list[str]:
    """Say which test ran and why, and what other choices would give."""
    described, covariates = (
        analysis.selector._describe(),
        analysis.data.cohort.covariates,
    )
    why = f", as {analysis.why}" if analysis.why else ""
    sentences = [f"Tested by {described.name}{why}."]
    if assumed := described.settings.get("Values"):
        sentences.append(f"The values were taken as {assumed}.")
    if covariates is not None:
        sentences.append(describe_covariates(covariates))
    if (qvalues := analysis.bh_qvalues) is not None:
        count = np.count_nonzero(qvalues <= analysis.selector.alpha)
        sentences.append(
            f"Benjamini–Hochberg's rule, which assumes more, would select {count:,}."
        )
    return [*sentences, *filter(None, [analysis.advice])]


def cohort(own: Cohort) -> str:
    """Say who was compared."""
    roles, (of_row, labels) = own.roles, own.units
    if own.measured is None:
        sizes = zip(own.class_names, np.bincount(labels).tolist(), strict=True)
        if own.groups is None:
            listed = (f"{name} ({counted(n, own.row_noun)})" for name, n in sizes)
            return f"Classes: {', '.join(listed)}."
        listed = (f"{name} ({n:,})" for name, n in sizes)
        return f"Classes, counted by {roles.group}: {', '.join(listed)}."
    y = own.measured[np.unique(of_row, return_index=True)[1]]
    samples = counted(len(y), "sample") + (f" by {roles.group}" if roles.group else "")
    if roles.event:
        return (
            f"Target: survival by {roles.label}, with the event {roles.event} in "
            f"{y['event'].sum():,} of {samples}."
        )
    return f"Target: {roles.label}, from {y.min():g} to {y.max():g} in {samples}."


def comparisons(pairs: list[Analysis]) -> list[str]:
    """Return a heading, and a line for each pair of classes."""
    if not pairs:
        return []
    name, why = pairs[0].selector._describe().name, pairs[0].why
    return [
        f"Pairs of classes, each by {name}{f', as {why}' if why else ''}:",
        *(
            f"{' against '.join(pair.sides)}: {counted(pair.n_markers, 'marker')}"
            for pair in pairs
        ),
    ]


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
        measure = WORDS[analysis.data.cohort.roles.kind].accuracy
        sentences.append(
            f"{measure} on {accuracy.n_units:,} held-out samples is "
            f"{accuracy.value:.2f}, where chance is {accuracy.chance:.2f}."
        )
    return sentences


@dataclass
class Row:
    """A feature's effect. Classes are turned so that the AUC is at least ½."""

    column: int
    name: str
    direction: str
    p: float
    q: float
    is_bound: bool
    effect_name: str
    effect: float
    # Only classes have the rest.
    interval: tuple[float, float] | None = None
    fold: float = np.nan  # log₂, turned like the AUC
    detected: list[float] = field(default_factory=list)  # for each class

    @property
    def p_text(self) -> str:
        return probability(self.p)

    @property
    def q_text(self) -> str:
        return probability(self.q)

    @property
    def effect_text(self) -> str:
        return f"{self.effect_name} {self.effect:.2f}, {self.direction}"

    @property
    def fold_text(self) -> str:
        return "–" if np.isnan(self.fold) else f"{self.fold:+.2f}".replace("-", "−")


class Rows:
    """Puts the features of an analysis into words, by their columns."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._words = WORDS[analysis.data.cohort.roles.kind]
        self._effect = cache(analysis.effect)

    def __getitem__(self, column: int) -> Row:
        analysis, table = self._analysis, self._analysis.table
        row = Row(
            int(column),
            analysis.data.name(column),
            analysis.selector._word_difference(table, column),
            float(table["p"][column]),
            float(table["q"][column]),
            bool(table["p_is_bound"][column]),
            self._words.effect,
            float(self._effect(self._words.column)[column]),
        )
        if analysis.data.cohort.has_classes:
            names = ("ci_low", "ci_high", "log2_fold_change")
            low, high, fold = (float(self._effect(name)[column]) for name in names)
            if row.effect < 0.5:
                row.effect, low, high, fold = 1 - row.effect, 1 - high, 1 - low, -fold
            row.interval, row.fold = (low, high), fold
            classes = analysis.data.cohort.class_names
            row.detected = [table[f"detected_{name}"][column] for name in classes]
        return row


def probability(value: float) -> str:
    return f"{value:.2g}" if value >= 0.001 else f"{value:.1e}"
