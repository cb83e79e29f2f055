"""Count who was measured where, and describe the files."""

import numpy as np

from .._analysis.analysis import Analysis
from .._study.measurements import Measurements
from .figures.classes import Shown

_MOST_PLACES = 24  # files or batches, which each get a row


def design(analysis: Analysis) -> dict[str, object]:
    """Count units and rows, in all and for each file and batch."""
    cohort, tables = analysis.data.cohort, []
    order, batches = Shown.of(cohort.classes).order, cohort.batches
    if batches and cohort.files and set(batches.names) == set(cohort.files.names):
        batches = None
    for title, places in (("slide", cohort.files), (cohort.roles.batch_name, batches)):
        if places and 1 < len(places.names) <= _MOST_PLACES:
            own = Shown.of(places)
            counts = (cohort.counts(places, of_units=each) for each in (True, False))
            shown = (each[own.order][:, order] for each in counts)
            tables.append((title, list(zip(own.names, *shown, strict=True))))
    return {
        "tables": tables or [("", [])],
        "units": np.bincount(cohort.units[1])[order],
        "rows": np.bincount(cohort.classes.codes)[order],
        "n_groups": cohort.groups and len(cohort.groups.names),
        "n_batches": cohort.batches and len(cohort.batches.names),
        "n_compared": analysis.selector.n_strata_,
        "n_unused": analysis.n_unused_rows,
    }


def files(data: Measurements) -> list[dict[str, object]]:
    """Return each imzML file's pixels and, with peaks, its ion count and drift."""
    if (own := data.cohort.files) is None:
        return []
    rows = []
    for at, name in enumerate(own.names.tolist()):
        row = {"name": name, "pixels": int(np.sum(own.codes == at))}
        if data.ion_count is not None and data.drift_ppm is not None:
            count = np.median(data.ion_count[own.codes == at])
            row["ion_count"] = f"{count:,.0f}" if count >= 1000 else f"{count:.3g}"
            row["drift"] = f"{data.drift_ppm[at]:+.1f}".replace("-", "−")
        rows.append(row)
    return rows
