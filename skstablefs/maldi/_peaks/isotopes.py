"""Group the peaks that are isotopes of one ion."""

import numpy as np

from ..._scale.quotients import median_quotients, reference_spectrum
from ..._utils.matrices import Matrix, dense
from .nearest import distance_to_nearest, nearest
from .pools import at_most

NEUTRON = 1.00335  # Da, from carbon 12 to carbon 13
_CHARGES = (1, 2, 3)
_OTHER_ELEMENTS = 0.002  # Da; nitrogen and sulphur move the step by about so much
_MOST_CELLS = 2**20
_FEWEST_TO_SCALE = 12  # peaks; with fewer, one ion's isotopes could be the median


def group_isotopes(X: Matrix, mz: np.ndarray, tolerances: np.ndarray) -> np.ndarray:
    """Return, for each peak, the position of its ion's lightest peak.

    Isotopes lie 1.00335 / z apart, within ``tolerances`` in Da, and rise and fall
    together over the pixels.
    """
    rows = at_most(max(_MOST_CELLS // len(mz), 200), np.arange(X.shape[0]))
    sample = dense(X[rows])
    if len(mz) >= _FEWEST_TO_SCALE:
        scales = median_quotients(sample, reference_spectrum(sample))
        sample = sample[scales > 0] / scales[scales > 0, None]
    peaks = np.ascontiguousarray(sample.T)
    means = peaks.mean(axis=1) if peaks.size else np.zeros(len(mz))
    heavier = {z: _next_isotopes(mz, tolerances, z) for z in _CHARGES}
    lightest = np.arange(len(mz))

    def series(first: int, charge: int) -> list[int]:
        found = [first]
        while (peak := heavier[charge][found[-1]]) >= 0 and lightest[peak] == peak:
            # Only in a heavy ion is an isotope much stronger than the one before.
            most = means[found[-1]] * max(1.2, mz[first] * charge / 1000)
            strongest = found[means[found].argmax()]
            slope, error = _response(peaks[peak], peaks[strongest])
            # A series' faint end is too noisy for proof, and stays unless refuted.
            is_faint = len(found) > 1 and means[peak] < means[found[-1]] / 2
            least = 0.5 - 2 * error if is_faint else max(0.5, 3 * error)
            if means[peak] > most or not slope > least:
                break
            found.append(peak)
        return found

    for first in range(len(mz)):
        if lightest[first] == first:
            lightest[max((series(first, z) for z in _CHARGES), key=len)] = first
    return lightest


def usual_error(mz: np.ndarray) -> float:
    """Return by how many ppm the likely isotopes in a list of peaks miss their m/z."""
    errors = distance_to_nearest(mz + NEUTRON, mz)
    is_likely = errors < 0.05
    return (
        1e6 * float(np.median((errors / mz)[is_likely])) if is_likely.sum() > 9 else 0
    )


def _next_isotopes(mz: np.ndarray, tolerances: np.ndarray, charge: int) -> np.ndarray:
    """Return the peak that lies one isotope above each, or -1."""
    step = NEUTRON / charge
    found = nearest(mz + step, mz)
    limits = np.minimum(tolerances + _OTHER_ELEMENTS / charge, step / 5)
    return np.where(np.abs(mz[found] - mz - step) <= limits, found, -1)


def _response(peak: np.ndarray, leader: np.ndarray) -> tuple[float, float]:
    """Return a peak's relative change for each of the leader's, and its standard error.

    An isotope's is 1. Noise lowers a weak one's correlation, but not this slope.
    """
    if len(peak) < 3 or not (peak.mean() > 0 and leader.mean() > 0 and np.ptp(leader)):
        return 0, 0
    (own, shared), (_, other) = np.cov(peak / peak.mean(), leader / leader.mean())
    slope = shared / other
    return slope, np.sqrt(max(own / other - slope**2, 0) / (len(peak) - 2))
