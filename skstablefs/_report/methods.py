"""How the results came about: a paragraph for a paper, and a list of settings."""

import re
from collections.abc import Iterator

import numpy as np

from .._analysis.analysis import Analysis
from .._analysis.run import Results
from .._study.measurements import Measurements
from .._utils.messages import counted
from . import wording

# A message's advice follows this. A full stop within quotes ends no sentence.
_FIRST_SENTENCE = re.compile(r"""^(?:[^'"]|'[^']*'|"[^"]*")*?\.(?= [A-Z])""")


def paragraph(results: Results) -> str:
    seed = results.request.testing.seed
    return " ".join(
        [
            f"Features were selected with skstablefs {results.version} (seed {seed}), "
            "which builds on subsampled rank statistics (von Schroeder, 2020).",
            *_preparation(results.analysis.data),
            *_left_out(results),
            *_tests(results.analysis),
            *_pairs(results),
            *_folds(results),
        ]
    )


def _preparation(data: Measurements) -> Iterator[str]:
    steps = dict(data.steps)
    scale = steps.pop("Scale")
    if done := [
        f"{name.lower()}: {how}" for name, how in steps.items() if how != "none"
    ]:
        steps_taken = "; ".join(done)
        yield f"The data were prepared blind to the classes' names ({steps_taken})."
    if data.values not in (None, "linear"):
        unit = "Ct" if data.values == "ct" else data.values
        yield f"The values were given as {unit}."
    if scale != "none":
        source = " (Dieterle et al., 2006)" if "quotient" in scale else ""
        row = "sample" if data.coords is None else "spectrum"
        yield f"Each {row} was divided by its {scale}{source}."


def _left_out(results: Results) -> Iterator[str]:
    """Count the features, and repeat what the run said of samples and pixels."""
    analysis, data = results.analysis, results.analysis.data
    of_features = tuple(f"Left out as {reason}:" for reason in data.left_out)
    for text in (*results.notes, *results.warnings):
        if text.startswith("Left out") and not text.startswith(of_features):
            yield first[0] if (first := _FIRST_SENTENCE.match(text)) else text
    counts = {reason: len(names) for reason, names in data.left_out.items()}
    counts["constant or too rarely detected"] = data.X.shape[1] - len(analysis.ranked)
    for reason, count in counts.items():
        if count:
            yield f"Left out as {reason}: {counted(count, data.feature_noun)}."
    if count := analysis.n_unused_rows:
        yield (
            f"The test left out {counted(count, data.cohort.row_noun)}, to even the "
            "groups' sizes or for lack of another class in their batch."
        )


def _tests(analysis: Analysis) -> Iterator[str]:
    data, test = analysis.data, analysis.selector._describe()
    cohort, roles = data.cohort, data.cohort.roles
    features = counted(len(analysis.ranked), data.feature_noun)
    yield wording.cohort(cohort)
    yield f"Each of {features} was tested against {roles.label} with {test.statistic}."
    if analysis.why:
        yield f"That test was chosen as {analysis.why}."
    if roles.group:
        unit = f"{roles.group} and class" if cohort.has_classes else roles.group
        yield f"The {cohort.row_noun}s of one {unit} counted as one sample."
    if roles.batch:
        yield f"Samples were compared only within each {roles.batch_name}."
    yield from test.sentences
    yield wording.WORDS[roles.kind].method


def _pairs(results: Results) -> Iterator[str]:
    if not results.pairs:
        return
    first, cohort = results.comparisons[0], results.analysis.data.cohort
    which = "Each pair of classes was also compared"
    if cohort.reference is not None:
        which = (
            f"Each class was also compared with {cohort.class_names[cohort.reference]}"
        )
    why = f", as {first.why}" if first.why else ""
    test = first.selector._describe()
    yield f"{which} by {test.name}{why}."
    if test.name != results.analysis.selector._describe().name:
        example = " and ".join(first.sides)
        yield f"{example}, for example, were tested with {test.statistic}."
        yield from test.sentences
    yield "Each comparison had its own false discovery rate."


def _folds(results: Results) -> Iterator[str]:
    roles = results.analysis.data.cohort.roles
    if (training := results.validation.training) is not None:
        whole = f" that kept each {roles.group} whole" if roles.group else ""
        yield f"The selection was repeated in {len(training.supports)} folds{whole}."
    if results.validation.accuracy is not None:
        yield wording.WORDS[roles.kind].prediction


def settings(results: Results) -> dict[str, object]:
    analysis, request = results.analysis, results.request
    roles, test = analysis.data.cohort.roles, analysis.selector._describe()
    is_gappy = np.isnan(analysis.data.X.sum())
    found = {
        **{title: ", ".join(names) for title, names in results.inputs.items()},
        "Label": roles.label,
        "Event": roles.event,
        "Reference": roles.reference,
        "Classes asked for": ", ".join(roles.classes),
        "Group": roles.group or "none",
        "Batch": roles.batch_name or "none",
        "Columns": ", ".join(request.table.columns),
        "Excluded": ", ".join(request.table.exclude),
        "Worksheets": ", ".join(request.hints.worksheet),
        "Encoding": request.hints.encoding,
        "Decimal mark": request.hints.decimal,
        **analysis.data.steps,
        "Missing values": "taken as not detected" if is_gappy else "",
        "Values": analysis.data.values,
        "Test": test.name,
        **test.settings,
        "Folds": str(results.validation.n_folds),
        "Seed": str(request.testing.seed),
        "Jobs": str(request.testing.jobs),
        "Version": f"skstablefs {results.version}, with {', '.join(results.libraries)}",
    }
    return {name: value for name, value in found.items() if value}
