"""Find the peaks of centroided spectra: the masses that recur, beyond chance.

Masses are in ppm here, as 10⁶ ln(m/z), so that a difference is a relative one.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks
from scipy.stats import poisson

from .channels import Spans
from .nearest import distance_to_nearest
from .pools import FEWEST_UNITS

_LEAST_JITTER = 1.0  # ppm
_REACH = 5  # a window reaches so many jitters to each side
MIN_SHARE = 0.01  # of the spectra, for a peak to be kept
_COMMON_SHARE = 0.5  # of the spectra of a unit, for it to have a peak
_BY_CHANCE = 1e-7  # how often noise may fill a window as a peak does
_ONE_ION = 20  # ppm; so far the mass of one ion may move within a file
_DECOY_SHIFT = 13_700  # ppm; any shift serves that is far wider than a peak


@dataclass(frozen=True)
class Clusters:
    mz: np.ndarray
    windows: Spans  # in m/z
    shares: np.ndarray  # of the spectra that have each
    jitter: float  # in ppm
    rare: np.ndarray  # the m/z that recur beyond chance, but in too few spectra

    def with_masses(self, mz: np.ndarray) -> "Clusters":
        """Give a window to each of these m/z that lies in none, however rare it is."""
        old = self.windows
        starts, ends = np.append(old.starts, np.inf), np.append(0, old.ends)
        after = np.searchsorted(old.ends, mz)
        mz, after = mz[mz < starts[after]], after[mz < starts[after]]
        new = _in_mz(_windows(in_ppm(mz), in_ppm(mz), _reach(self.jitter)))
        order = np.argsort(np.append(self.mz, mz))
        windows = Spans(
            np.append(old.starts, np.maximum(new.starts, ends[after])),
            np.append(old.ends, np.minimum(new.ends, starts[after])),
        )
        return Clusters(
            np.append(self.mz, mz)[order],
            windows[order],
            np.append(self.shares, np.zeros(len(mz)))[order],
            self.jitter,
            np.empty(0),
        )


def in_ppm(mz: np.ndarray) -> np.ndarray:
    return 1e6 * np.log(mz, dtype=float)


def _in_mz(windows: Spans) -> Spans:
    return Spans(np.exp(windows.starts / 1e6), np.exp(windows.ends / 1e6))


def cluster_masses(
    axes: list[np.ndarray],
    weights: np.ndarray,
    min_share: float = MIN_SHARE,
    units: np.ndarray | None = None,
) -> Clusters:
    """Cluster the ascending m/z of some spectra, whose ``weights`` sum to 1.

    A peak must have ``min_share`` of that weight, or be common in several ``units``.
    """
    spectra = [in_ppm(mz) for mz in axes]
    jitter = estimate_jitter([spectra[at] for at in np.flatnonzero(weights)])
    masses = np.concatenate(spectra)
    order = np.argsort(masses)
    owners = np.repeat(np.arange(len(axes), dtype=np.int32), list(map(len, axes)))
    masses, owners = masses[order], owners[order]

    modes = _modes(masses, jitter) if len(axes) > 1 else np.unique(masses)
    cuts = _cuts(masses, _windows(modes, modes, _REACH * jitter))
    totals = np.append(0, np.cumsum(weights[owners]))
    counts, shares = cuts[1] - cuts[0], totals[cuts[1]] - totals[cuts[0]]
    expected = _noise_density(masses, modes, jitter) * 2 * _REACH * jitter
    recurs = counts >= min(2, len(axes))
    # A few spectra can prove nothing, so there a majority is enough.
    is_usual = (shares > 0.51) & (counts > 4 * expected)
    recurs[recurs] = is_usual[recurs] | (
        poisson.sf(counts[recurs] - 1, expected[recurs]) < _BY_CHANCE
    )
    is_peak = recurs & (shares >= min_share)
    if units is not None:
        # One spectrum alone can't show that a peak is common in its unit.
        least = np.maximum(_COMMON_SHARE * np.bincount(units), 2)
        for at in np.flatnonzero(recurs & ~is_peak):
            holders = units[np.unique(owners[cuts[0, at] : cuts[1, at]])]
            held = np.bincount(holders, minlength=len(least))
            is_peak[at] = np.count_nonzero(held >= least) >= FEWEST_UNITS
    reach = _reach(jitter)
    windows = _windows(*_join(modes[is_peak], masses, owners, jitter), reach)
    first, stop = _cuts(masses, windows)
    centres = np.array(
        [np.median(masses[a:b]) for a, b in zip(first, stop, strict=True)]
    )
    # A stray mode beside a peak, or beside a rare one, is no ion of its own.
    rare = modes[recurs & ~is_peak]
    rare = rare[distance_to_nearest(rare, modes[is_peak]) > 2 * reach]
    rare = rare[np.diff(rare, prepend=-np.inf) > 2 * reach]
    return Clusters(
        np.exp(centres / 1e6),
        _in_mz(windows),
        np.minimum(totals[stop] - totals[first], 1),
        jitter,
        np.exp(rare / 1e6),
    )


def _reach(jitter: float) -> float:
    return max(_REACH * jitter, _ONE_ION / 2)


def estimate_jitter(spectra: list[np.ndarray]) -> float:
    """Return the standard deviation of one ion's mass between spectra.

    It shows in how much nearer a spectrum's masses lie to another's than to a decoy's.
    """
    rng, real, decoy = np.random.default_rng(0), [], []
    spectra = [masses for masses in spectra if len(masses)]
    for a, b in pairwise(rng.permutation(len(spectra))[:200]):
        real.append(distance_to_nearest(spectra[a], spectra[b]))
        decoy.append(distance_to_nearest(spectra[a], spectra[b] + _DECOY_SHIFT))
    if not real:
        return _LEAST_JITTER
    limits = np.geomspace(1, 2000, 100)
    near, by_chance = (
        np.searchsorted(np.sort(np.concatenate(each)), limits) for each in (real, decoy)
    )
    excess = near - by_chance
    is_clear = excess > 4 * np.sqrt(near + by_chance)
    if not is_clear.any():
        return _LEAST_JITTER
    # Nine in ten differences of two normal draws are within 2.33 deviations.
    limit = limits[np.argmax(excess >= 0.9 * excess[is_clear].max())]
    return max(limit / 2.33, _LEAST_JITTER)


def _modes(masses: np.ndarray, jitter: float) -> np.ndarray:
    """Return the tops of the masses' density, which noise between them can't join."""
    if not len(masses):
        return masses
    # With long gaps shortened, the histogram costs no more than the masses do.
    steps = np.minimum(np.diff(masses, prepend=-np.inf) / jitter, 2 * _REACH)
    positions = np.cumsum(steps)
    counts = np.bincount(np.rint(positions).astype(np.intp))
    density = gaussian_filter1d(np.append(counts, [0.0, 0.0]), 1)
    tops = find_peaks(density, height=0.45)[0]  # a lone mass gives 0.4
    nearest = np.searchsorted(positions, tops - 0.5).clip(max=len(masses) - 1)
    return masses[nearest] + (tops - positions[nearest]) * jitter


def _windows(lows: np.ndarray, highs: np.ndarray, reach: float) -> Spans:
    """Reach out from the modes, at most halfway to the next."""
    middles = (highs[:-1] + lows[1:]) / 2
    starts, ends = lows - reach, highs + reach
    starts[1:], ends[:-1] = (
        np.maximum(starts[1:], middles),
        np.minimum(ends[:-1], middles),
    )
    return Spans(starts, ends)


def _cuts(masses: np.ndarray, windows: Spans) -> np.ndarray:
    return np.searchsorted(masses, [windows.starts, windows.ends])


def _noise_density(masses: np.ndarray, modes: np.ndarray, jitter: float) -> np.ndarray:
    """Return the masses in a ppm around each mode, going by the gaps between them.

    Among random masses, the gap that holds a given point has a median of 1.68 mean
    gaps. Peaks take up little room, so few of the points fall into one.
    """
    offsets = 2 * _REACH * jitter * np.delete(np.arange(-8, 9), 8)
    gaps = np.diff(masses, prepend=-np.inf, append=np.inf).astype(np.float32)
    around = np.sort(
        [gaps[np.searchsorted(masses, modes + each)] for each in offsets], 0
    )
    return 1.68 / around[len(offsets) // 2 - 1]


def _join(
    modes: np.ndarray, masses: np.ndarray, owners: np.ndarray, jitter: float
) -> tuple[np.ndarray, np.ndarray]:
    """Join close modes that spectra have in turn. Return each run's first and last.

    One ion gives a spectrum one centroid, whereas two ions also occur together.
    """
    first, stop = _cuts(masses, _windows(modes, modes, _REACH * jitter))
    is_first = np.ones(len(modes) + 1, bool)
    for at in np.flatnonzero(np.diff(modes) < max(_ONE_ION, 2 * _REACH * jitter)):
        lower, upper = (np.unique(owners[first[i] : stop[i]]) for i in (at, at + 1))
        n_both = len(np.intersect1d(lower, upper, assume_unique=True))
        is_first[at + 1] = n_both > 0.2 * min(len(lower), len(upper))
    return modes[is_first[:-1]], modes[is_first[1:]]
