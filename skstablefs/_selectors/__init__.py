"""The selectors."""

from .adjusted import AdjustedRankSelector
from .base import Selector
from .moderated import ModeratedSelector
from .omnibus import OmnibusSelector
from .subsampled import SubsampledAUCSelector, SubsampledSelector, SubsampledXiSelector

__all__ = [
    "AdjustedRankSelector",
    "ModeratedSelector",
    "OmnibusSelector",
    "Selector",
    "SubsampledAUCSelector",
    "SubsampledSelector",
    "SubsampledXiSelector",
]
