"""The width of a profile's peaks, and the baseline and the noise on that scale.

Positions and widths count channels here. Channel i reaches from i - ½ to i + ½.
"""

import warnings
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.ndimage import grey_opening
from scipy.signal import find_peaks, peak_widths
from scipy.stats import siegelslopes

from .channels import Integrator, Spans

_SHORTLIST = 5  # deviations of the noise
_BASELINE_WIDTHS, _NOISE_WIDTHS = 5, 80
_CELLS_PER_WIDTH = 3
_CLEAREST = 40  # the peaks that give the width


def estimate_widths(spectrum: np.ndarray) -> np.ndarray | None:
    """Return a peak's full width at half height at each channel, if there are peaks."""
    n = len(spectrum)
    # Unlike the spectrum, its second differences need no baseline. They have √6 times
    # its noise, or less if that is smooth, so this only shortlists.
    bends = np.diff(spectrum, 2, prepend=spectrum[1], append=spectrum[-2])
    noise = running(deviation, bends, np.arange(n) / 500) / np.sqrt(6)
    reach, least = max(min(n // 2, 2001), 101), 1e-9 * np.abs(spectrum).max()
    with warnings.catch_warnings(action="ignore"):  # of plateaus wider than the reach
        tops, found = find_peaks(spectrum, prominence=least, wlen=reach)
    bases = found["prominences"], found["left_bases"], found["right_bases"]
    widths = peak_widths(spectrum, tops, prominence_data=bases)[0]
    # What fills much of that reach is a hump of the baseline.
    is_clear = (bases[0] > _SHORTLIST * noise[tops]) & (widths < reach / 4)
    if not is_clear.any():
        return None
    tops, widths, heights = tops[is_clear], widths[is_clear], bases[0][is_clear]
    clarity = heights / np.maximum(noise[tops], 1e-6 * heights.max())
    best = np.argsort(-clarity)[:_CLEAREST]
    # Where real peaks are few, the rest of the shortlist is noise of about one height.
    best = best[clarity[best] >= min(3 * clarity[best[-1]], clarity[best[0]] / 2)]
    tops, logs = tops[best], np.log(np.maximum(widths[best], 1))
    slope = siegelslopes(logs, tops)[0] if len(tops) >= 8 else 0
    offset = np.quantile(logs - slope * tops, 0.5, method="lower")
    return np.exp(offset + slope * np.clip(np.arange(n), tops.min(), tops.max()))


class Filters:
    """Smooths spectra and finds their baseline, on the scale of the local width."""

    def __init__(self, widths: np.ndarray) -> None:
        self.widths = widths
        self._channels = np.arange(len(widths), dtype=float)
        self._in_widths = np.cumsum(1 / widths)
        steps = np.arange(self._in_widths[0], self._in_widths[-1], 1 / _CELLS_PER_WIDTH)
        self._cells = np.interp(steps, self._in_widths, self._channels)
        cell_widths = np.interp(self._cells, self._channels, widths)
        self._in_cells = self._averager(self._cells, cell_widths)
        self.smooth = self._averager(self._channels, np.maximum(widths / 2, 1))
        self.blur = self._averager(self._channels, widths)

    def baseline(self, spectrum: np.ndarray) -> np.ndarray:
        """Blur over one width, and cut off whatever is narrower than five."""
        window = _BASELINE_WIDTHS * _CELLS_PER_WIDTH
        cells = self._in_cells(spectrum)
        # A baseline that rises to an end of the axis goes on rising beyond it.
        rising = np.pad(cells, window, "reflect", reflect_type="odd")
        opened = grey_opening(np.maximum(rising, np.pad(cells, window, "edge")), window)
        return np.interp(self._channels, self._cells, opened[window:-window])

    def signal(self, spectrum: np.ndarray) -> np.ndarray:
        return self.smooth(spectrum) - self.baseline(spectrum)

    def running(
        self, statistic: Callable[[np.ndarray], float], values: np.ndarray
    ) -> np.ndarray:
        return running(statistic, values, self._in_widths / _NOISE_WIDTHS)

    def _averager(
        self, centres: np.ndarray, lengths: np.ndarray
    ) -> Callable[[np.ndarray], np.ndarray]:
        limits = centres - lengths / 2, centres + lengths / 2
        windows = Spans(*np.clip(limits, -0.5, len(self.widths) - 0.5))
        channels = Spans(self._channels - 0.5, self._channels + 0.5)
        integrate, lengths = Integrator(channels, windows), windows.lengths
        return lambda spectrum: integrate(spectrum) / lengths


def deviation(values: np.ndarray) -> float:
    """Return the MAD, scaled to be the standard deviation of normal noise."""
    return 1.4826 * float(np.median(np.abs(values - np.median(values))))


def running(
    statistic: Callable[[np.ndarray], float], values: np.ndarray, position: np.ndarray
) -> np.ndarray:
    """Take a statistic over each unit of ``position``, and interpolate between them."""
    marks = np.linspace(position[0], position[-1], max(round(np.ptp(position)), 1) + 1)
    cuts = np.append(np.searchsorted(position, marks[:-1]), len(values))
    found = [statistic(values[start:stop]) for start, stop in pairwise(cuts)]
    return np.interp(np.arange(len(values)), (cuts[:-1] + cuts[1:]) / 2, found)
