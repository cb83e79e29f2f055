"""The stretch of each class's mean spectrum that surrounds one feature."""

import numpy as np
from scipy.signal import peak_widths

from ..._analysis.analysis import Analysis
from ..._effects.amounts import mean_rows
from ..._utils.matrices import dense_columns

_WIDTHS = 2  # of a peak at half its height, on either side
_NEIGHBOURS, _REACH = 6, 3.5  # features on either side, and Da, without a profile


def enlarged(analysis: Analysis, column: int) -> tuple[np.ndarray, np.ndarray, bool]:
    """Return m/z, a row for each class, and whether these are profiles."""
    data, centre = analysis.data, analysis.data.positions[column]
    if data.profiles is not None:
        axis, spectra = data.profiles
        near = _around_apex(spectra.max(axis=0), int(np.abs(axis - centre).argmin()))
        return axis[near], spectra[:, near], True
    columns = np.arange(max(column - _NEIGHBOURS, 0), column + _NEIGHBOURS + 1)
    columns = columns[columns < len(data.positions)]
    if not data.is_profile:
        columns = columns[np.abs(data.positions[columns] - centre) <= _REACH]
    units = dense_columns(analysis.unit_means, columns)
    spectra = mean_rows(units, data.cohort.units[1])
    return data.positions[columns], spectra, data.is_profile


def _around_apex(spectrum: np.ndarray, channel: int) -> slice:
    start = max(channel - 3, 0)
    apex = start + int(spectrum[start : channel + 4].argmax())
    width = peak_widths(spectrum.astype(float), [apex], wlen=201)[0][0]
    reach = max(round(_WIDTHS * width), 5)
    return slice(max(channel - reach, 0), channel + reach + 1)
