"""Stable feature selection with valid p-values, for scikit-learn."""

from ._effects.table import marker_table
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
from ._utils.public import publish as _publish
from .stability._cross_val import cross_val_stability
from .stability._report import StabilityReport
from .stability._scorer import stability_scorer

__version__ = "0.3.0"

__all__ = [
    "AdjustedRankSelector",
    "ModeratedSelector",
    "OmnibusSelector",
    "StabilityReport",
    "SubsampledAUCSelector",
    "SubsampledXiSelector",
    "auc_classif",
    "cross_val_stability",
    "jump_distribution",
    "marker_table",
    "omnibus_classif",
    "omnibus_regression",
    "stability_scorer",
    "xi_classif",
    "xi_regression",
]

_publish(globals())
