"""MALDI imaging: reading imzML files and their labels, and preprocessing spectra."""

from .._utils.public import publish as _publish
from ._bins.binner import MzBinner
from ._bins.trend import normalize_trend
from ._files.imzml import read_imzml
from ._normalizer import QuotientNormalizer
from ._peaks.picker import PeakPicker
from ._read_study import read_study

__all__ = [
    "MzBinner",
    "PeakPicker",
    "QuotientNormalizer",
    "normalize_trend",
    "read_imzml",
    "read_study",
]

_publish(globals())
