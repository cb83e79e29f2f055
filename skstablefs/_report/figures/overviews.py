"""The pictures that check a selection: its p-values, its stability and its samples."""

import numpy as np

from ..._analysis.analysis import Analysis
from ..._analysis.likeness import Likeness, unit_names, unit_rows
from ..._analysis.run import Results
from ..._analysis.validation import Validation
from ..._pvalues.fdr import Fdr
from ..._utils.messages import shorten
from ...plot import StabilityDisplay
from ...plot._charts.colours import GREY, INK, RED, distinct
from ...plot._charts.marks import (
    Axis,
    Chart,
    Dots,
    Line,
    Mark,
    Picture,
    Texts,
    log10,
    segments,
)
from . import peaks, regions
from .classes import Shown

_MOST_IN_LEGEND = 12
_MOST_NAMED_DOTS = 20  # in a larger study, only the outliers have their names printed
_LONGEST_NAME = 24  # letters beside a dot
_N_RANKS = 400  # of a curve over a log axis


def overviews(results: Results) -> dict[str, Picture]:
    """Return the study's pictures, by the names of their files."""
    analysis = results.analysis
    found = {
        "p-values": _pvalues(analysis),
        "stability": _stability(analysis, results.validation),
        "spectra": peaks.whole_spectra(analysis),
        "regions": regions.regions(analysis.data),
        "pixel-kinds": regions.kinds(analysis.data),
        "pca": results.likeness and _components(analysis, results.likeness),
    }
    return {name: picture for name, picture in found.items() if picture}


def _pvalues(analysis: Analysis) -> Picture | None:
    if not (n_tested := len(analysis.ranked)):
        return None
    selector, table = analysis.selector, analysis.table
    ranks = np.zeros(len(table["p"]))
    ranks[analysis.ranked] = np.arange(1, n_tested + 1)
    codes, labels = table["selected"].astype(int), ["not selected", "selected"]
    y = log10(np.maximum(table["p"], np.finfo(float).tiny))
    ends = np.array([1.0, n_tested])
    line = ends * Fdr(selector.alpha, selector.fdr_method).lone_threshold(n_tested)
    rule = f"{selector.fdr_method.upper()} line, α = {selector.alpha:g}"
    marks: list[Mark] = [
        Dots(log10(ranks), y, [GREY, RED], codes, labels, are_features=True),
        Line(log10(ends), log10(line), INK, rule, width=1),
    ]
    axes = Axis("rank", is_log=True, is_whole=True), Axis("p-value", is_log=True)
    what = "A marker lies no further right than the last p-value under the line."
    return Picture("P-values in order", what, [Chart(marks, *axes, width=520)])


def _stability(analysis: Analysis, validation: Validation) -> Picture | None:
    """Draw the curves S(M_s), beside the markers by the folds that selected them."""
    if (training := validation.training) is None:
        return None
    reports = {"training sets": training, "held-out folds": validation.held_out}
    display = StabilityDisplay({k: v for k, v in reports.items() if v is not None})
    s = np.unique(np.geomspace(1, len(display.chance), _N_RANKS).round().astype(int))
    curves: list[Mark] = [
        Line(log10(s), log10(s), GREY, "equal rankings", width=1),
        Line(
            log10(s), _from_one(display.chance[s - 1]), INK, "random rankings", 1, True
        ),
    ]
    for colour, (name, counts) in zip(
        distinct(2), display.stable_counts.items(), strict=False
    ):
        curves.append(Line(log10(s), _from_one(counts[s - 1]), colour, name))
    x = Axis("s, the number of top features", is_log=True, is_whole=True)
    y = Axis("features in every fold's top s", is_log=True, is_whole=True)
    charts, n_folds = [Chart(curves, x, y, width=420)], validation.n_folds
    if analysis.n_markers:
        times = training.supports.sum(axis=0)[analysis.table["selected"]]
        places, counts = np.arange(n_folds + 1), np.bincount(times, None, n_folds + 1)
        bars = Line(
            segments(places, places), segments(0, counts), GREY, width=120 / n_folds
        )
        x = Axis("training sets that selected it", (-0.6, n_folds + 0.6), is_whole=True)
        y = Axis("markers", (0, 1.05 * counts.max()), is_whole=True)
        charts.append(Chart([bars], x, y))
    return Picture("Stability", f"The selection, repeated in {n_folds} folds.", charts)


def _from_one(counts: np.ndarray) -> np.ndarray:
    return log10(np.where(counts >= 1, counts, 0))


def _components(analysis: Analysis, likeness: Likeness) -> Picture:
    """Draw the units' first two principal components, by class and by batch."""
    data, cohort = analysis.data, analysis.data.cohort
    rows, names = unit_rows(data)[likeness.units], unit_names(data, likeness.units)
    x, y = likeness.places.T
    named = np.argsort(-likeness.remoteness)
    named = named[likeness.is_outlier[named] | (len(names) <= _MOST_NAMED_DOTS)]
    named = named[:_MOST_NAMED_DOTS]
    texts = Texts(x[named], y[named], [shorten(names[i], _LONGEST_NAME) for i in named])
    first, second = (
        Axis(f"PC {at} ({share:.0%} of the variance)")
        for at, share in enumerate(likeness.shares, 1)
    )
    classes = Shown.of(cohort.classes)
    panels = [(cohort.roles.label, classes, classes.colours, classes.names)]
    if (other := cohort.batches or cohort.files) and len(other.names) > 1:
        batches, title = Shown.of(other), cohort.roles.batch_name or "file"
        # These go on from the classes' colours, so that the legend tells all apart.
        n_taken = len(classes.names)
        colours = distinct(n_taken + len(batches.names))[n_taken:]
        labels = [f"{title} {name}" for name in batches.names]
        panels.append(
            (title, batches, colours, labels * (len(labels) <= _MOST_IN_LEGEND))
        )
    charts = [
        Chart(
            [Dots(x, y, colours, own.places[rows], labels, names), texts],
            first,
            second,
            f"By {title}",
            height=280,
            width=420,
        )
        for title, own, colours, labels in panels
    ]
    what = f"Of the standardised {data.feature_noun}s, with amounts as logarithms."
    return Picture("Principal components", what, charts)
