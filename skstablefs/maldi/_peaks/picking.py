"""Find the peaks of profile spectra in the mean spectra of their pools."""

import warnings
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks, peak_widths

from .areas import Windows
from .channels import Spans
from .nearest import distance_to_nearest
from .shape import Filters, deviation, estimate_widths

FEWEST_CHANNELS = 16  # fewer can't show a peak, its baseline and the noise
_SIGNAL_TO_NOISE = 7  # standard deviations, which are about ten MADs
_TOP_SHARE = 1 / 8
_FEWEST_FOR_ERROR = 8  # pools
_FLANK_REACH = 3  # widths


@dataclass(frozen=True)
class _Pooled:
    """What the pools have above their baselines, in each channel."""

    count: int
    mean: np.ndarray
    error: np.ndarray  # of that mean
    top: np.ndarray  # the mean of the top eighth


def pick_peaks(edges: np.ndarray, pools: np.ndarray, sizes: np.ndarray) -> Windows:
    """Pick on the mean of all spectra, then on each channel's top eighth of the pools.

    Each row of ``pools`` is the mean of ``sizes`` spectra, on the channels between
    ``edges``. It is overwritten.
    """
    if pools.shape[1] < FEWEST_CHANNELS:
        return Windows.none()
    mean = np.einsum("p,pc->c", sizes / sizes.sum(), pools, dtype=float)
    if (widths := estimate_widths(mean)) is None:
        return Windows.none()
    filters = Filters(widths)
    signal, baseline = filters.signal(mean), filters.baseline(mean)
    _even_out_pools(pools, filters)
    pooled = _summarize(pools)
    common, rare = _find_tops(signal, baseline, pooled, filters)

    tops = np.sort(np.append(common, rare))
    if not len(tops):
        return Windows.none()
    starts, ends, centres = places = np.empty((3, len(tops)))
    for spectrum, own in ((signal, common), (pooled.top, rare)):
        is_own = np.isin(tops, own)
        places[:, is_own] = _half_heights(spectrum, tops, is_own)
    # The flanks keep clear of rare peaks too.
    crowding = filters.blur(np.maximum(signal, 0) + np.maximum(pooled.top, 0))
    flanks = [
        _flank(crowding, tops, side, sign * widths[tops])
        for side, sign in ((starts, -1), (ends, 1))
    ]
    limits = np.stack([(starts, ends), *flanks], axis=1)
    numbers = np.arange(len(edges)) - 0.5
    return Windows(
        np.interp(centres, numbers, edges), Spans(*np.interp(limits, numbers, edges))
    )


def _find_tops(
    signal: np.ndarray, baseline: np.ndarray, pooled: _Pooled, filters: Filters
) -> tuple[np.ndarray, np.ndarray]:
    """Return the tops of the mean's peaks, and those that only the top pools show."""
    mean, error, top = pooled.mean, pooled.error, pooled.top
    # Taking off a curved baseline leaves small ripples, even without any noise.
    least = np.maximum(3e-4 * np.abs(baseline), 1e-7 * signal.max())
    # The MAD is too low for counts of a few ions, and too high among crowded peaks.
    noise = filters.running(deviation, signal)
    if pooled.count >= _FEWEST_FOR_ERROR:
        usual_error = filters.running(np.median, error)
        noise = np.clip(noise, usual_error, 2 * usual_error)
    top_noise = np.maximum(filters.running(deviation, top), noise / np.sqrt(_TOP_SHARE))
    # Where a file keeps only scattered ions the noise is 0, so a peak must also recur.
    at_tops = np.where(np.isin(np.arange(len(mean)), find_peaks(mean)[0]), error, 0)
    stray = filters.running(_positive_median, at_tops)
    recurs = mean >= np.minimum(3 * error, 5 * stray)
    common = _stand_out(signal, np.maximum(noise, least), recurs)
    # The top of mere noise lies above 0, and has a longer tail than a mean has.
    above = top - filters.running(np.median, top)
    rare = _stand_out(above, np.maximum(1.5 * top_noise, least), recurs)
    rare = rare[distance_to_nearest(rare, common) > np.maximum(filters.widths[rare], 1)]
    return common, rare[top[rare] > 0]


def _even_out_pools(pools: np.ndarray, filters: Filters) -> None:
    """Take off each pool's baseline, and scale it, so that dim ones count too."""
    totals = np.empty(len(pools))
    for at, pool in enumerate(pools):
        pool[:] = filters.signal(pool)
        totals[at] = np.abs(pool).sum(dtype=float)
    pools *= (totals.mean() / np.where(totals > 0, totals, 1))[:, None]


def _summarize(pools: np.ndarray) -> _Pooled:
    n, n_top = len(pools), int(np.ceil(_TOP_SHARE * len(pools)))
    summary = np.empty((3, pools.shape[1]))
    for start in range(0, pools.shape[1], 4096):
        block = np.sort(pools[:, start : start + 4096].T.astype(float, order="C"))
        summary[:, start : start + 4096] = (
            block.mean(axis=1),
            block.std(axis=1) / np.sqrt(max(n - 1, 1)),
            block[:, -n_top:].mean(axis=1),
        )
    return _Pooled(n, *summary)


def _positive_median(values: np.ndarray) -> float:
    return float(np.median(values[values > 0])) if values.any() else 0.0


def _stand_out(signal: np.ndarray, noise: np.ndarray, recurs: np.ndarray) -> np.ndarray:
    least = _SIGNAL_TO_NOISE * noise
    with warnings.catch_warnings(action="ignore"):  # of plateaus wider than wlen
        tops = find_peaks(signal, height=least, prominence=least, wlen=4001)[0]
    # Two tops of exactly one height are each as prominent as their whole peak.
    dips = [signal[a:b].min() for a, b in pairwise(tops)]
    is_apart = signal[tops] - np.append(-np.inf, dips)[: len(tops)] >= least[tops]
    return tops[is_apart & recurs[tops]]


def _half_heights(
    signal: np.ndarray, tops: np.ndarray, is_wanted: np.ndarray
) -> np.ndarray:
    """Return where each wanted peak falls to half or meets the next, and its centre."""
    valleys = [a + 1 + signal[a + 1 : b].argmin() for a, b in pairwise(tops)]
    bases = np.array([0, *valleys, len(signal) - 1], np.intp)
    tops = tops[is_wanted]
    data = signal[tops], bases[:-1][is_wanted], bases[1:][is_wanted]
    starts, ends = peak_widths(signal, tops, 0.5, data)[2:]
    upper = peak_widths(signal, tops, 0.3, data)[2:]
    starts, ends = np.minimum(starts, tops - 0.5), np.maximum(ends, tops + 0.5)
    return np.array([starts, ends, np.mean(upper, axis=0)])


def _flank(
    crowding: np.ndarray, tops: np.ndarray, sides: np.ndarray, widths: np.ndarray
) -> np.ndarray:
    """Return the nearest stretch beside each peak that is about as low as any.

    It is one width long. Negative ``widths`` look to the left.
    """
    centres = sides[:, None] + widths[:, None] * np.linspace(
        0.5, 0.5 + _FLANK_REACH, 25
    )
    heights = np.interp(centres, np.arange(len(crowding)), crowding)
    is_low = heights <= heights.min(axis=1, keepdims=True) + 0.01 * crowding[tops, None]
    chosen = centres[np.arange(len(tops)), is_low.argmax(axis=1)]
    return chosen + np.outer([-0.5, 0.5], np.abs(widths))
