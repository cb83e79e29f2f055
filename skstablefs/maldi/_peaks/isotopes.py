"""Group the peaks that are isotopes of one ion."""

import numpy as np

from ..._scale.quotients import median_quotients, reference_spectrum
from ..._utils.matrices import Matrix, dense
from .nearest import distance_to_nearest, nearest
from .pools import at_most

NEUTRON = 1.00335  # Da, from carbon 12 to carbon 13
_CHARGES = (1, 2, 3)
_OTHER_ELEMENTS = 0.002  # Da; nitrogen and sulphur move the step by about so much
# From chlorine 35 to 37. Bromine, potassium and sulphur have steps within 0.002 Da of
# it. Two carbons add 2.007, and a lipid with one double bond fewer 2.016.
_CHLORINE = 1.99705
_CHLORINE_ERRORS = (-0.015, 0.005)  # Da, at most, however coarse the spectra are
_MOST_CHLORINE = 2.2  # of the lighter peak's height; two bromines give 2
_DA_PER_HEAVY_ATOM = 1500  # a lipid has one in 1,650 Da, and a peptide in 1,800
_MARGIN = 1.5  # by which an isotope may pass the height that its series gives it
_EVEN_SHARE = 0.12  # of the peak two below, from oxygen, sulphur and potassium
_MOST_CELLS = 2**20
_FEWEST_TO_SCALE = 12  # peaks; with fewer, one ion's isotopes could be the median


def group_isotopes(X: Matrix, mz: np.ndarray, tolerances: np.ndarray) -> np.ndarray:
    """Return, for each peak, the position of its ion's lightest peak.

    Isotopes lie 1.00335 / z apart, within ``tolerances`` in Da, and rise and fall
    together over the pixels. A chlorine starts a further series, 1.997 Da higher.
    """
    rows = at_most(max(_MOST_CELLS // len(mz), 200), np.arange(X.shape[0]))
    sample = dense(X[rows])
    if len(mz) >= _FEWEST_TO_SCALE:
        scales = median_quotients(sample, reference_spectrum(sample))
        sample = sample[scales > 0] / scales[scales > 0, None]
    peaks = np.ascontiguousarray(sample.T)
    means = peaks.mean(axis=1) if peaks.size else np.zeros(len(mz))
    heavier = {z: _next_isotopes(mz, tolerances, z) for z in _CHARGES}
    with_chlorine = _chlorine_isotopes(mz, tolerances)
    lightest = np.arange(len(mz))

    def series(first: int, charge: int) -> list[int]:
        found = [first]
        while (peak := heavier[charge][found[-1]]) >= 0 and lightest[peak] == peak:
            most = _highest_next(means[found], mz[first] * charge)
            strongest = found[means[found].argmax()]
            slope, error = _response(peaks[peak], peaks[strongest])
            # A series' faint end is too noisy for proof, and stays unless refuted.
            is_faint = len(found) > 1 and means[peak] < means[found[-1]] / 2
            least = 0.5 - 2 * error if is_faint else max(0.5, 3 * error)
            if means[peak] > most or not slope > least:
                break
            found.append(peak)
        return found

    def heavy_twin(light: int) -> int:
        """Return the same ion with one heavy chlorine more, or −1."""
        peak = with_chlorine[light]
        if peak < 0 or means[peak] > _MOST_CHLORINE * means[light]:
            return -1
        slope, error = _response(peaks[peak], peaks[light])
        return peak if slope > max(0.5, 3 * error) else -1

    for first in range(len(mz)):
        if lightest[first] != first:
            continue
        lightest[max((series(first, z) for z in _CHARGES), key=len)] = first
        twin = first
        while (twin := heavy_twin(twin)) >= 0 and lightest[twin] in (twin, first):
            lightest[series(twin, 1)] = first
    return lightest


def _highest_next(heights: np.ndarray, mass: float) -> float:
    """Return how high the next isotope can be, after a series of these heights.

    With λ heavy atoms on average, the k-th isotope has λ / k of the one before. So the
    next lipid, which lies close to the second isotope, is far too high for one.
    """
    # Only in a heavy ion is an isotope much stronger than the one before.
    most = heights[-1] * max(1.2, mass / 1000)
    if len(heights) == 1:
        return most
    n_heavy = max(heights[1] / heights[0], mass / _DA_PER_HEAVY_ATOM)
    by_carbon = heights[-1] * n_heavy / len(heights)
    return min(most, _MARGIN * by_carbon + _EVEN_SHARE * heights[-2])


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


def _chlorine_isotopes(mz: np.ndarray, tolerances: np.ndarray) -> np.ndarray:
    """Return the peak that lies one heavy chlorine above each, or -1."""
    found, limits = nearest(mz + _CHLORINE, mz), tolerances + _OTHER_ELEMENTS
    errors, (low, high) = mz[found] - mz - _CHLORINE, _CHLORINE_ERRORS
    is_near = (np.abs(errors) <= limits) & (errors >= low) & (errors <= high)
    return np.where(is_near, found, -1)


def _response(peak: np.ndarray, leader: np.ndarray) -> tuple[float, float]:
    """Return a peak's relative change for each of the leader's, and its standard error.

    An isotope's is 1. Noise lowers a weak one's correlation, but not this slope.
    """
    if len(peak) < 3 or not (peak.mean() > 0 and leader.mean() > 0 and np.ptp(leader)):
        return 0, 0
    (own, shared), (_, other) = np.cov(peak / peak.mean(), leader / leader.mean())
    slope = shared / other
    return slope, np.sqrt(max(own / other - slope**2, 0) / (len(peak) - 2))
