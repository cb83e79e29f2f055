"""markers.csv: a row for each feature, safe to open in a spreadsheet."""

import csv
import io
import re

import numpy as np

from .analysis import Analysis

# Where the list separator is ";", a spreadsheet starts a cell after that too.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@])")


def marker_table(analysis: Analysis) -> bytes:
    """Return the file. Without its BOM, Excel would garble the accents."""
    columns = _columns(analysis)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_cell(name) for name, _ in columns)
    rows = zip(*(np.asarray(values).tolist() for _, values in columns), strict=True)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _columns(analysis: Analysis) -> list[tuple[str, object]]:
    data, selector, effects = analysis.data, analysis.selector, analysis.effects
    classes = data.cohort.class_names
    compared = [""] if len(classes) == 2 else [f"_{name}" for name in classes]
    higher_in = analysis.higher_in
    return [
        ("feature", data.features)
        if data.features
        else ("mz", np.round(data.positions, 9)),
        ("score", selector.scores_),
        ("p", selector.pvalues_),
        ("q", selector.qvalues_),
        ("p_is_bound", selector.pvalue_is_bound_),
        ("selected", selector.get_support()),
        ("rank", selector.ranking_),
        *([] if higher_in is None else [("higher_in", higher_in)]),
        *_named("auc", compared, effects.auc),
        *_named("median_", classes, effects.medians),
        *_named("log2_fold_change", compared, effects.log2_fold_change),
    ]


def _named(start: str, ends: list[str], rows: np.ndarray) -> list[tuple[str, object]]:
    return [(start + end, row) for end, row in zip(ends, rows, strict=True)]


def _cell(value: object) -> object:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", value)
    return "" if value != value else value
