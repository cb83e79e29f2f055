"""The lists of the page: every feature of a test, and every sample."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._analysis.analysis import Analysis
from .._analysis.likeness import unit_names, unit_rows
from .._analysis.run import Results
from .._analysis.validation import Validation
from .._study.measurements import Measurements
from . import wording
from .feature_names import descriptions
from .figures.classes import Shown

_MOSTLY_DETECTED = 0.9  # if all markers are, the shares are not worth a column


@dataclass(frozen=True)
class Column:
    """Each distinct text is kept once, as most columns have few."""

    title: str
    texts: list[str]
    codes: np.ndarray
    is_number: bool

    @classmethod
    def of(cls, title: str, cells: Iterable[str], *, is_number: bool = False) -> Self:
        texts: dict[str, int] = {}
        codes = [texts.setdefault(cell, len(texts)) for cell in cells]
        return cls(title, list(texts), np.array(codes, int), is_number)


def left_out(data: Measurements) -> list[tuple[str, str]]:
    """Return each feature that was not read, with the reason."""
    return [(name, why) for why, names in data.left_out.items() for name in names]


def name_columns(data: Measurements) -> list[Column]:
    """Return the names, and then what else the table says. All tests share these."""
    names = [*map(data.name, range(data.X.shape[1])), *(x for x, _ in left_out(data))]
    others = (Column.of(*each) for each in descriptions(data).items())
    return [Column.of(data.feature_noun, names), *others]


def listed_order(analysis: Analysis, whole: Measurements) -> np.ndarray:
    """Return the tested features from the best, then the untested and the left out."""
    untested, n_read = np.flatnonzero(analysis.selector.is_constant_), whole.X.shape[1]
    unread = n_read + np.arange(len(left_out(whole)))
    return np.concatenate([analysis.ranked, untested, unread])


def test_columns(
    analysis: Analysis, whole: Measurements, validation: Validation
) -> list[Column]:
    data, of_analysis = analysis.data, wording.Rows(analysis)
    rows = [of_analysis[column] for column in range(data.X.shape[1])]
    reasons = [f"left out as {why}" for _, why in left_out(whole)]
    columns = [
        Column.of("result", [*(row.result for row in rows), *reasons]),
        Column.of("direction", (row.direction * row.is_tested for row in rows)),
    ]
    for title, cells in _numbers(analysis, rows, validation):
        own = (x if row.is_tested else "" for x, row in zip(cells, rows, strict=True))
        columns.append(Column.of(title, own, is_number=True))
    return columns


def _numbers(
    analysis: Analysis, rows: list[wording.Row], validation: Validation
) -> Iterator[tuple[str, Iterable[str]]]:
    data = analysis.data
    if data.cohort.has_classes:
        title = f"log₂ fold change, {wording.contrast(analysis)}"
        yield title, (wording.signed(row.fold) for row in rows)
        if "fold_low" in analysis.table:
            # As one column, nearly every interval would be a text of its own.
            for title, end in (("at least", "fold_low"), ("at most", "fold_high")):
                yield title, map(wording.signed, analysis.signed(end).tolist())
    yield rows[0].effect_name, (wording.decimal(row.effect) for row in rows)
    if data.cohort.has_classes:
        yield "AUC interval", (wording.interval(*row.interval or ()) for row in rows)
    yield "p", ("≤ " * row.is_bound + row.p_text for row in rows)
    yield "q", ("≤ " * row.is_bound + row.q_text for row in rows)
    if (shares := detected_shares(analysis)) is not None:
        percents = (100 * shares).round().astype(int).astype(str).T.tolist()
        yield "detected, %", map(" / ".join, percents)
    if validation.training is not None:
        counts = validation.training.supports.sum(axis=0).tolist()
        yield "folds", (f"{count} of {validation.n_folds}" for count in counts)
    if data.isotope_group is not None:
        yield "isotope group", map("{:.4f}".format, data.isotope_group.tolist())


def detected_shares(analysis: Analysis) -> np.ndarray | None:
    """Return a row for each class, unless the best features were nearly always seen."""
    cohort = analysis.data.cohort
    if not cohort.has_classes:
        return None
    names = Shown.of(cohort.classes).names
    shares = np.array([analysis.table[f"detected_{name}"] for name in names])
    best = shares[:, analysis.ranked[: analysis.n_markers or None]]
    return shares if (best < _MOSTLY_DETECTED).any() else None


def sample_table(results: Results, units: np.ndarray) -> dict[str, np.ndarray]:
    """Return what is known of these units. The titles are distinct."""
    analysis, data = results.analysis, results.analysis.data
    cohort, roles = data.cohort, data.cohort.roles
    rows, y = unit_rows(data)[units], cohort.y[unit_rows(data)[units]]
    found = [("sample", np.array(unit_names(data, units), object))]
    found.append((roles.label, y["time"] if roles.event else y))
    if roles.event:
        found.append((roles.event, y["event"].astype(int)))
    for title, coded in (
        (roles.group, cohort.groups),
        (roles.batch_name, cohort.batches),
    ):
        if coded is not None:
            own = coded.names[coded.codes[rows]]
            if own.tolist() != found[0][1].tolist():
                found.append((str(title), own))
    if (sizes := np.bincount(cohort.units[0])).max() > 1:
        found.append((f"{cohort.row_noun}s", sizes[units]))
    weights = np.zeros(len(sizes))
    np.maximum.at(
        weights, cohort.units[0], analysis.selector._row_weights(len(cohort.y))
    )
    found.append(("weight", weights[units]))
    if (likeness := results.likeness) is not None:
        remoteness, flags = np.full(len(sizes), np.nan), np.full(len(sizes), "", object)
        remoteness[likeness.units] = likeness.remoteness
        flags[likeness.units[likeness.is_outlier]] = "outlier"
        found += [("remoteness", remoteness[units]), ("flag", flags[units])]
    table: dict[str, np.ndarray] = {}
    for title, values in found:
        while title in table:
            title += "_"
        table[title] = values
    return table


def sample_columns(table: dict[str, np.ndarray]) -> list[Column]:
    columns = []
    for title, values in table.items():
        is_number = values.dtype.kind in "iuf"
        cells = map(str, values.tolist())
        if values.dtype.kind == "f":
            is_ours = title.rstrip("_") in ("weight", "remoteness")
            cells = map(wording.decimal if is_ours else "{:g}".format, values.tolist())
        columns.append(Column.of(title, cells, is_number=is_number))
    return columns
