"""The names that ``skstablefs`` offers."""

from ._effects.table import marker_table
from ._markers.find import find_markers
from ._markers.read import read_table
from ._markers.report import MarkerReport
from ._score_functions import (
    auc_classif,
    omnibus_classif,
    omnibus_regression,
    xi_classif,
    xi_regression,
)
from ._selectors import (
    AdjustedRankSelector,
    ModeratedSelector,
    OmnibusSelector,
    SubsampledAUCSelector,
    SubsampledXiSelector,
)
from ._statistics.jump_law import jump_distribution
from .stability._cross_val import cross_val_stability
from .stability._report import StabilityReport
from .stability._scorer import stability_scorer

__all__ = [
    "AdjustedRankSelector",
    "MarkerReport",
    "ModeratedSelector",
    "OmnibusSelector",
    "StabilityReport",
    "SubsampledAUCSelector",
    "SubsampledXiSelector",
    "auc_classif",
    "cross_val_stability",
    "find_markers",
    "jump_distribution",
    "marker_table",
    "omnibus_classif",
    "omnibus_regression",
    "read_table",
    "stability_scorer",
    "xi_classif",
    "xi_regression",
]
