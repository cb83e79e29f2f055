"""MALDI imaging: reading imzML files and their labels, and preprocessing spectra."""

from .._utils.public import publish as _publish
from ._binner import MzBinner
from ._imzml import read_imzml
from ._picker import PeakPicker
from ._quotient import QuotientNormalizer
from ._read_study import read_study
from ._trend import normalize_trend

__all__ = [
    "MzBinner",
    "PeakPicker",
    "QuotientNormalizer",
    "normalize_trend",
    "read_imzml",
    "read_study",
]

_publish(globals())
