"""markers.csv: a row for each feature, safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Mapping

import numpy as np

from .._analysis.analysis import Analysis
from .._analysis.validation import Validation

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


def marker_columns(analysis: Analysis, validation: Validation) -> dict[str, np.ndarray]:
    data = analysis.data
    if data.features is None:
        columns = {"mz": np.round(data.positions, 9)}
    else:
        columns = {"feature": np.array(data.features, object)}
    columns |= {name: own for name, own in analysis.table.items() if name != "feature"}
    if data.isotope_group is not None:
        columns["isotope_group"] = np.round(data.isotope_group, 9)
    if validation.training is not None:
        columns["selection_frequency"] = validation.training.selection_frequency
    return columns


def _cell(value: object) -> object:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", value)
    return "" if value != value else value
