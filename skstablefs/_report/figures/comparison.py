"""The pictures of one test of all features: its volcano plot and its heat map."""

from dataclasses import replace

import numpy as np

from ..._analysis.analysis import Analysis
from ..._analysis.likeness import comparable, unit_names
from ..._utils.messages import counted
from ...plot import HeatmapDisplay, VolcanoDisplay
from ...plot._charts.marks import Picture, evenly
from ...plot._volcano import EFFECTS
from .. import wording
from ..feature_names import labels

_MOST_MAPPED_FEATURES = 30
_MOST_MAPPED_UNITS = 500  # a screen has hardly more pixels for them


def volcano(analysis: Analysis) -> Picture | None:
    if not len(tested := analysis.ranked):
        return None
    data, table = analysis.data, analysis.table
    column = wording.WORDS[data.cohort.roles.kind].column
    if data.cohort.has_classes:
        # Medians of zero, and values that are logs, leave no fold change.
        has_fold = np.isfinite(analysis.signed("log2_fold_change"))
        judged = tested[: analysis.n_markers or None]
        column = "log2_fold_change" if has_fold[judged].mean() >= 0.5 else column
    effects, (name, neutral) = analysis.signed(column), EFFECTS[column]
    chart = VolcanoDisplay(
        effects,
        np.where(analysis.selector.is_constant_, np.nan, table["p"]),
        table["selected"],
        names=labels(data),
        effect_name=f"{name}, {wording.contrast(analysis)}",
        neutral=neutral,
    )._chart()
    remarks = [f"{wording.headline(analysis)}."]
    if (is_undrawn := ~np.isfinite(effects[tested])).any():
        remarks.append(
            f"Not drawn, for lack of a {name}: "
            f"{counted(is_undrawn.sum(), data.feature_noun)}, with "
            f"{counted(is_undrawn[: analysis.n_markers].sum(), 'marker')}."
        )
    if table["p_is_bound"][tested].any():
        remarks.append("The smallest p-values are upper bounds.")
    return Picture(
        f"Volcano plot: {wording.subject(analysis)}", " ".join(remarks), [chart]
    )


def heat_map(analysis: Analysis, palette: dict[str, str]) -> Picture | None:
    if not len(columns := analysis.markers[:_MOST_MAPPED_FEATURES]):
        return None
    data, of_units = analysis.data, analysis.data.cohort.units[1]
    units = evenly(np.argsort(of_units, kind="stable"), _MOST_MAPPED_UNITS)
    names = labels(data)
    display = HeatmapDisplay(
        comparable(analysis, units, columns),
        data.cohort.classes.names[of_units[units]],
        feature_names=[names[column] for column in columns],
        sample_names=unit_names(data, units),
        log=False,
    )
    display._palette = palette
    which = counted(analysis.n_markers, "marker")
    if len(columns) < analysis.n_markers:
        which = f"The best {len(columns)} of {which}"
    among = f"{len(units):,} of " if len(units) < len(of_units) else ""
    what = (
        f"{which} in {among}{len(of_units):,} samples, clustered by Ward's "
        "method. Amounts are taken as logarithms."
    )
    chart = replace(display._chart(), width=min(400 + 20 * len(units), 900))
    return Picture(f"Heat map: {wording.subject(analysis)}", what, [chart])
