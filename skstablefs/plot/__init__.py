"""Pictures in the manner of scikit-learn's Displays. They need the extra ``plot``."""

from .._utils.public import publish as _publish
from ._ion_image import IonImageDisplay
from ._selection import SelectionDisplay
from ._stability import StabilityDisplay

__all__ = ["IonImageDisplay", "SelectionDisplay", "StabilityDisplay"]

_publish(globals())
