"""The results in words, as the terminal and the page both give them."""

from dataclasses import dataclass
from functools import cache
from math import isnan
from typing import NamedTuple

import numpy as np

from .._analysis.analysis import Analysis
from .._analysis.likeness import outlier_names
from .._analysis.prediction import N_TREES
from .._analysis.run import Results
from .._analysis.validation import Validation
from .._study.cohort import Cohort
from .._study.covariates import describe_covariates
from .._utils.messages import counted, listing
from ..plot._charts.names import natural_order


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


_VALUE_NAMES: dict[str | None, str] = {
    "log2": "log₂ {}",
    "log10": "log₁₀ {}",
    "ln": "ln {}",
    "ct": "−Ct",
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
    if np.isfinite(n_changed := np.sum(analysis.table.get("seed_risk", np.nan))):
        changed = counted(round(n_changed), analysis.data.feature_noun)
        sentences.append(f"Another seed is expected to decide {changed} the other way.")
    return [*sentences, *filter(None, [analysis.advice])]


def cohort(own: Cohort) -> str:
    """Say who was compared."""
    roles, (of_row, labels) = own.roles, own.units
    if own.measured is None:
        names, counts = own.class_names, np.bincount(labels).tolist()
        sizes = [(names[code], counts[code]) for code in natural_order(names)]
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


def outliers(results: Results) -> list[str]:
    names = outlier_names(results.analysis.data, results.likeness)
    return [f"Outliers, which were kept: {listing(names)}."] if names else []


def subject(analysis: Analysis) -> str:
    """Name what a test compared, in a few words."""
    own = analysis.data.cohort
    if not own.has_classes:
        return own.roles.label
    n_classes = len(own.class_names)
    return contrast(analysis) if n_classes == 2 else f"all {n_classes} classes"


def contrast(analysis: Analysis) -> str:
    """Say what a signed effect sets against what."""
    own = analysis.data.cohort
    if not own.has_classes:
        return f"with {'early events' if own.roles.event else own.roles.label}"
    if len(own.class_names) == 2:
        return " against ".join(analysis.sides)
    return "the class that stands out against the rest"


def value_name(analysis: Analysis) -> str:
    """Name the values, for an axis."""
    data = analysis.data
    name = "value" if data.mz is None else "intensity"
    name = _VALUE_NAMES.get(data.values, "{}").format(name)
    if data.steps.get("Scale", "none") != "none":
        name = f"scaled {name}"
    return name if analysis.unit_means.shape == data.X.shape else f"mean {name}"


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
        if analysis.data.cohort.covariates is not None:
            sentences.append("That is not adjusted for the covariates.")
    return sentences


@dataclass
class Row:
    """A feature's effect.

    An AUC is that of the higher class. A fold change has the sign of the files.
    """

    name: str
    direction: str
    is_tested: bool
    is_selected: bool
    p: float
    q: float
    is_bound: bool
    effect_name: str
    effect: float
    # Only classes have the rest.
    interval: tuple[float, float] | None = None
    fold: float = np.nan  # log₂
    contrast: str = ""  # what the fold change sets against what

    @property
    def result(self) -> str:
        if not self.is_tested:
            return "not tested: constant or rare"
        return "marker" if self.is_selected else "not selected"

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
    def sentence(self) -> str:
        """All that a picture of the feature needs to stand alone."""
        q = f"q {'≤' if self.is_bound else '='} {self.q_text}"
        text = f"{self.result.capitalize()}, {q}; {self.effect_text}."
        if isnan(self.fold):
            return text
        return f"{text} Log₂ fold change {signed(self.fold)}, {self.contrast}."


class Rows:
    """Puts the features of an analysis into words, by their columns."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._words = WORDS[analysis.data.cohort.roles.kind]
        self._effect = cache(lambda name: analysis.effect(name).tolist())
        self._folds, self._contrasts = [], []
        if (own := analysis.data.cohort).has_classes:
            self._folds = analysis.signed("log2_fold_change").tolist()
            self._contrasts = [contrast(analysis)] * len(self._folds)
            if len(own.class_names) > 2:
                named = [f"{name} against the rest" for name in own.class_names]
                self._contrasts = [named[code] for code in analysis.leading.tolist()]

    def __getitem__(self, column: int) -> Row:
        analysis, effect = self._analysis, self._effect
        row = Row(
            analysis.data.name(column),
            analysis.selector._word_difference(analysis.table, column),
            not analysis.selector.is_constant_[column],
            effect("selected")[column],
            effect("p")[column],
            effect("q")[column],
            effect("p_is_bound")[column],
            self._words.effect,
            effect(self._words.column)[column],
        )
        if self._folds:
            low, high = effect("ci_low")[column], effect("ci_high")[column]
            if self._is_turned(column):
                row.effect, low, high = 1 - row.effect, 1 - high, 1 - low
            row.interval = low, high
            row.fold, row.contrast = self._folds[column], self._contrasts[column]
        return row

    def _is_turned(self, column: int) -> bool:
        """Give the AUC of the class that the test found higher, even if it is below ½.

        The AUC knows nothing of a test's covariates, or of its centring.
        """
        table, first = self._analysis.table, self._analysis.data.cohort.class_names[0]
        if "higher_in" in table and table["higher_in"][column]:
            return table["higher_in"][column] == first
        return self._effect("auc")[column] < 0.5


def probability(value: float) -> str:
    return f"{value:.2g}" if value >= 0.001 else f"{value:.1e}"


def decimal(value: float) -> str:
    return "–" if isnan(value) else f"{value:.2f}".replace("-", "−")


def interval(*ends: float) -> str:
    return "–" if any(map(isnan, ends)) else " to ".join(map(decimal, ends))


def signed(value: float) -> str:
    return "–" if isnan(value) else f"{value:+.2f}".replace("-", "−")
