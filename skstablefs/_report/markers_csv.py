"""markers.csv and comparisons.csv, which are safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Mapping

import numpy as np

from .._analysis.analysis import Analysis
from .._analysis.validation import Validation
from .._study.measurements import Measurements

Columns = dict[str, np.ndarray]

_LATER = ("fold_low", "fold_high", "seed_risk", "q_bh")
# Only some runs have these, and a program must not take a table's own for them.
_OPTIONAL = {"selection_frequency", *_LATER}
_NEGATIVE = re.compile(r"-\d+(\.\d+)?([eE][+-]?\d+)?", re.ASCII)
# Where the list separator is ";", a spreadsheet starts a cell after that too.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@])")


def as_csv(columns: Mapping[str, np.ndarray]) -> bytes:
    """Return the file. Without its BOM, Excel would garble the accents."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, columns))
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def marker_columns(analysis: Analysis, validation: Validation) -> Columns:
    """Programs read the file by position, so later columns come after the older."""
    data, tests = analysis.data, _test_columns(analysis)
    later = {name: tests.pop(name) for name in list(tests) if name.startswith(_LATER)}
    columns = _names(data) | tests
    if data.isotope_group is not None:
        columns["isotope_group"] = np.round(data.isotope_group, 9)
    if validation.training is not None:
        columns["selection_frequency"] = validation.training.selection_frequency
    return _with_own(columns | later, data)


def _with_own(columns: Columns, data: Measurements) -> Columns:
    """Add the features' own columns. One that has a name of ours gets an underscore."""
    taken = {name.casefold() for name in columns} | _OPTIONAL
    for title, cells in data.feature_columns.items():
        while title.casefold() in taken:
            title += "_"
        taken.add(title.casefold())
        columns[title] = cells
    return columns


def comparison_columns(pairs: list[Analysis]) -> Columns:
    """Return a row for each pair of classes and each feature."""
    parts = []
    for pair in pairs:
        sides = dict(zip(("class", "against"), pair.sides, strict=True))
        tests, n_features = _test_columns(pair), len(pair.table["p"])
        renamed = {
            f"{amount}_{name}": f"{amount}_{side}"
            for amount in ("median", "detected")
            for side, name in sides.items()
        }
        part = _names(pair.data)
        part |= {
            side: np.full(n_features, name, object) for side, name in sides.items()
        }
        parts.append(part | {renamed.get(name, name): tests[name] for name in tests})
    names = parts[0] if parts else ()
    return {name: np.concatenate([part[name] for part in parts]) for name in names}


def _names(data: Measurements) -> Columns:
    if data.features is None:
        return {"mz": np.round(data.positions, 9)}
    return {"feature": np.array(data.features, object)}


def _test_columns(analysis: Analysis) -> Columns:
    columns = {k: v for k, v in analysis.signed_table.items() if k != "feature"}
    if analysis.bh_qvalues is not None:
        columns["q_bh"] = analysis.bh_qvalues
    return columns


def _cell(value: object) -> object:
    if isinstance(value, str) and not _NEGATIVE.fullmatch(value):
        return _FORMULA.sub(r"\1'", value)
    return "" if value != value else value
