"""Stable feature selection with valid p-values, for scikit-learn."""

from ._jump_law import jump_distribution
from ._score_functions import auc_classif, xi_classif
from ._selectors import SubsampledAUCSelector, SubsampledXiSelector

__version__ = "0.1.0"

__all__ = [
    "SubsampledAUCSelector",
    "SubsampledXiSelector",
    "auc_classif",
    "jump_distribution",
    "xi_classif",
]

# Pickles then hold public names, and keep opening when private modules move.
for _name in __all__:
    globals()[_name].__module__ = __name__
