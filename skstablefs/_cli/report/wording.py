"""The results in words, as the terminal and the page both give them."""

import numpy as np

from ..._utils.messages import counted
from ..analysis import Analysis

_PLAIN_SHIFT = 0.1  # of the AUC; ξ also selects features that have no direction


def headline(analysis: Analysis) -> str:
    found = (
        counted(analysis.n_markers, "marker") if analysis.n_markers else "No markers"
    )
    among = counted(len(analysis.ranked), analysis.data.feature_noun)
    rate = f"{100 * analysis.selector.alpha:g}%"
    return f"{found} among {among}, at a false discovery rate of {rate}"


def leading_comparison(analysis: Analysis, column: int) -> int:
    """Return the row of the effects in which a feature stands out most."""
    return int(np.abs(analysis.effects.auc[:, column] - 0.5).argmax())


def direction(analysis: Analysis, column: int) -> str:
    if (higher_in := analysis.higher_in) is not None:
        return f"higher in {higher_in[column]}" if higher_in[column] else ""
    classes, leading = (
        analysis.data.cohort.class_names,
        leading_comparison(analysis, column),
    )
    excess = analysis.effects.auc[leading, column] - 0.5
    if abs(excess) < _PLAIN_SHIFT:
        return "no clear shift"
    if len(classes) == 2:
        return f"higher in {classes[int(excess > 0)]}"
    return f"{'higher' if excess > 0 else 'lower'} in {classes[leading]}"


def pvalue(analysis: Analysis, column: int) -> str:
    return _probability(analysis, analysis.selector.pvalues_, column)


def qvalue(analysis: Analysis, column: int) -> str:
    return _probability(analysis, analysis.selector.qvalues_, column)


def _probability(analysis: Analysis, values: np.ndarray, column: int) -> str:
    sign = "<=" if analysis.selector.pvalue_is_bound_[column] else "="
    value = values[column]
    return f"{sign} {value:.2g}" if value >= 0.001 else f"{sign} {value:.1e}"


def signed(value: float) -> str:
    return "–" if np.isnan(value) else f"{value:+.2f}".replace("-", "−")
