"""How the results came about: a paragraph for a paper, and a list of settings."""

from collections.abc import Iterator

from .._analysis.accuracy import N_TREES
from .._analysis.analysis import Analysis
from .._analysis.run import Results
from .._study.measurements import Measurements
from .._utils.messages import counted


def paragraph(results: Results) -> str:
    seed = results.request.testing.seed
    return " ".join(
        [
            f"Features were selected with skstablefs {results.version} (seed {seed}), "
            "which builds on subsampled rank statistics (von Schroeder, 2020).",
            *_preparation(results.analysis.data),
            *_tests(results.analysis),
            *_folds(results),
        ]
    )


def _preparation(data: Measurements) -> Iterator[str]:
    steps = dict(data.steps)
    scale = steps.pop("Scale")
    if done := [
        f"{name.lower()}: {how}" for name, how in steps.items() if how != "none"
    ]:
        yield f"The data were prepared without their labels ({'; '.join(done)})."
    if scale != "none":
        source = " (Dieterle et al., 2006)" if "quotient" in scale else ""
        yield f"Each spectrum was divided by its {scale}{source}."


def _tests(analysis: Analysis) -> Iterator[str]:
    data, test = analysis.data, analysis.selector._describe()
    roles, features = (
        data.cohort.roles,
        counted(len(analysis.ranked), data.feature_noun),
    )
    yield f"Each of {features} was tested against {roles.label} with {test.statistic}."
    if roles.group:
        yield (
            f"The {data.cohort.row_noun}s of one {roles.group} and class counted as "
            "one sample."
        )
    if roles.batch:
        yield f"Classes were compared only within each {roles.batch}."
    yield from test.sentences
    yield (
        "The AUCs have score intervals (Newcombe, 2006), widened for unequal spreads "
        "and for the selection (Benjamini and Yekutieli, 2005)."
    )


def _folds(results: Results) -> Iterator[str]:
    group = results.analysis.data.cohort.roles.group
    if (training := results.validation.training) is not None:
        whole = f" that kept each {group} whole" if group else ""
        yield f"The selection was repeated in {len(training.supports)} folds{whole}."
    if results.validation.accuracy is not None:
        yield (
            f"In each, a random forest of {N_TREES} trees (Breiman, 2001) was trained "
            "on that fold's own selection, and scored on the held-out samples."
        )


def settings(results: Results) -> dict[str, object]:
    analysis, request = results.analysis, results.request
    roles, test = analysis.data.cohort.roles, analysis.selector._describe()
    found = {
        **{title: ", ".join(names) for title, names in results.inputs.items()},
        "Class": roles.label,
        "Classes asked for": ", ".join(roles.classes),
        "Group": roles.group or "none",
        "Batch": roles.batch or "none",
        "Columns": ", ".join(request.table.columns),
        "Excluded": ", ".join(request.table.exclude),
        "Worksheets": ", ".join(request.hints.worksheet),
        "Encoding": request.hints.encoding,
        "Decimal mark": request.hints.decimal,
        **analysis.data.steps,
        "Missing values": "lowest" if request.table.missing == "lowest" else "refused",
        "Test": test.name,
        **test.settings,
        "Folds": str(request.folds),
        "Seed": str(request.testing.seed),
        "Jobs": str(request.testing.jobs),
        "Version": f"skstablefs {results.version}, with {', '.join(results.libraries)}",
    }
    return {name: value for name, value in found.items() if value}
