"""Measure how far each file's masses lie from the others', by the files' own peaks."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy.stats import poisson, siegelslopes

from .clustering import in_ppm
from .nearest import distance_to_nearest, nearest
from .shape import deviation

MOST_DRIFT = 3000  # ppm
_MOST_LANDMARKS = 300
_MATCHES_PER_TERM, _HIGHEST_DEGREE = 5, 3
# A file may lack a listed peak, and then another ion could be taken for it. So a drift
# towards a list must bring this many peaks into place, and this share of them.
_FEWEST_LISTED = 3
_LEAST_LISTED_SHARE = 1 / 3
_LISTED_ERROR = 5  # ppm; a list may be of calculated masses, or of rounded ones
_SAFE_SHIFT = 0.4  # Da; a longer one may lead to the isotopes, or to the next lipids,
_FEWEST_FOR_LONG_SHIFT = 20  # unless this many peaks bear it out


@dataclass(frozen=True)
class Landmarks:
    """A file's own peaks."""

    mz: np.ndarray
    strengths: np.ndarray
    precision: float  # in ppm; two files' m/z of one peak differ by less, drift aside

    def strongest(self) -> np.ndarray:
        return np.sort(self.mz[np.argsort(-self.strengths)[:_MOST_LANDMARKS]])


@dataclass(frozen=True)
class Drift:
    """By how many ppm a file's masses are too high, at some m/z."""

    mz: np.ndarray
    ppm: np.ndarray

    @property
    def median(self) -> float:
        return float(np.median(self.ppm))

    def correct(self, mz: np.ndarray) -> np.ndarray:
        if not self.ppm.any():
            return mz
        return mz * np.exp(-1e-6 * np.interp(mz, self.mz, self.ppm))


NO_DRIFT = Drift(np.zeros(1), np.zeros(1))


def measure_drifts(files: list[Landmarks]) -> list[Drift | None]:
    """Return each file's drift from the middle one, or None if its peaks don't match.

    All are matched to one file. The pooled peaks would not do, as drift splits them.
    """
    reference = max(files, key=lambda each: len(each.mz))
    mz = reference.strongest()
    curves = [
        np.zeros(len(mz))
        if each is reference
        else _match(each.strongest(), mz, max(each.precision, reference.precision))
        for each in files
    ]
    if not len(mz) or not (found := [each for each in curves if each is not None]):
        return [NO_DRIFT] * len(files)
    ranks = np.argsort(np.argsort(np.median(found, axis=1)))
    middle = found[np.abs(ranks - (len(found) - 1) / 2).argmin()]
    return [None if each is None else Drift(mz, each - middle) for each in curves]


def drift_from_list(own: Landmarks, listed: np.ndarray) -> Drift | None:
    """Return a file's drift from these ascending m/z, or None if they don't show it."""
    mz = own.strongest()
    if (shifts := _match(mz, listed, own.precision)) is None:
        return None
    drift = Drift(listed, shifts)
    errors = distance_to_nearest(in_ppm(drift.correct(mz)), in_ppm(listed))
    least = max(_FEWEST_LISTED, _LEAST_LISTED_SHARE * min(len(mz), len(listed)))
    if np.median(np.abs(shifts) * listed) / 1e6 > _SAFE_SHIFT:
        least = max(least, _FEWEST_FOR_LONG_SHIFT)
    limit = max(own.precision, _LISTED_ERROR)
    return drift if np.count_nonzero(errors <= limit) >= least else None


def _match(
    mz: np.ndarray, reference: np.ndarray, precision: float
) -> np.ndarray | None:
    """Return the shift at each of the reference's peaks."""
    if not len(mz):
        return None
    own, other = in_ppm(mz), in_ppm(reference)
    differences = (own[:, None] - other).ravel()
    differences = np.sort(differences[np.abs(differences) < MOST_DRIFT])
    if (vote := _most_common(differences, precision, min(len(mz), len(other)))) is None:
        return None
    shifts, reach = np.full(len(other), vote[0]), 2 * vote[1]
    for _ in range(3):
        found = own[nearest(other + shifts, own)] - other
        is_match = np.abs(found - shifts) <= reach
        shifts = _curve(reference[is_match], found[is_match], reference)
    return shifts


def _most_common(
    differences: np.ndarray, precision: float, n_peaks: int
) -> tuple[float, float] | None:
    """Return the difference that most pairs of peaks have, and its tolerance.

    A drift that varies along m/z spreads the true pairs, so wider ones are tried too.
    """
    best, least_chance = None, 1e-6
    for tolerance in precision * np.array([1, 3, 10, 30]) if len(differences) else ():
        first, stop = np.searchsorted(
            differences, np.add.outer([-tolerance, tolerance], differences)
        )
        # Of equally common ones, such as a shift by one isotope, take the smallest.
        at = np.lexsort((np.abs(differences), first - stop))[0]
        count = stop[at] - first[at]
        by_chance = (len(differences) - count + 1) * tolerance / MOST_DRIFT
        chance = poisson.sf(count - 1, by_chance)
        is_most = best is None and count > n_peaks / 2 and count >= 2
        if is_most or (chance < least_chance and count >= 3):
            best = float(np.median(differences[first[at] : stop[at]])), float(tolerance)
            least_chance = chance
    return best


def _curve(mz: np.ndarray, shifts: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Fit a constant, a slope or a bend, as far as the matches bear it out."""
    if len(mz) < 2 * _MATCHES_PER_TERM:
        return np.full(len(at), np.median(shifts))
    slope, offset = siegelslopes(shifts, mz)
    errors = shifts - offset - slope * mz
    is_kept = np.abs(errors - np.median(errors)) <= 4 * deviation(errors) + 0.01
    mz, shifts, n = mz[is_kept], shifts[is_kept], is_kept.sum()
    degrees = range(min(n // _MATCHES_PER_TERM, _HIGHEST_DEGREE + 1))
    fits = [Polynomial.fit(mz, shifts, degree) for degree in degrees]
    # Twice the penalty of Schwarz's criterion, as neighbouring peaks err together.
    costs = [
        n * np.log(np.mean((fit(mz) - shifts) ** 2) + 1e-4)
        + 2 * np.log(n) * fit.degree()
        for fit in fits
    ]
    return fits[int(np.argmin(costs))](np.clip(at, mz[0], mz[-1]))
