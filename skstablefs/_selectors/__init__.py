"""The selectors."""

from .base import Selector
from .omnibus import OmnibusSelector
from .subsampled import SubsampledAUCSelector, SubsampledSelector, SubsampledXiSelector

__all__ = [
    "OmnibusSelector",
    "Selector",
    "SubsampledAUCSelector",
    "SubsampledSelector",
    "SubsampledXiSelector",
]
