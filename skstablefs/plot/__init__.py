"""Pictures in the manner of scikit-learn's Displays. They need the extra ``plot``."""

from .._utils.public import publish as _publish
from ._heatmap import HeatmapDisplay
from ._ion_image import IonImageDisplay
from ._selection import SelectionDisplay
from ._stability import StabilityDisplay
from ._volcano import VolcanoDisplay

__all__ = [
    "HeatmapDisplay",
    "IonImageDisplay",
    "SelectionDisplay",
    "StabilityDisplay",
    "VolcanoDisplay",
]

_publish(globals())
