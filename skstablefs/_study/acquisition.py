"""Warn of what in the spectra can pass for markers: mass, ions and background."""

import numpy as np
from scipy.signal import find_peaks, peak_widths
from scipy.stats import kruskal

from .._utils.labels import number_units
from .._utils.matrices import Matrix, row_chunks
from .._utils.messages import listing, setting, term
from .._utils.rules import warn
from .cohort import Cohort
from .measurements import Measurements

_BRIGHTER = 1.2  # a smaller factor between the classes' ion counts gets no warning
_TAIL, _STRONGER = 7, 5  # a peak's tail, in widths, matters to one a fifth as strong
_ENOUGH_TO_SCALE = 100  # peaks; so long a list is hardly one of markers alone
_LEAST_MIXED = 0.02  # of the average sample's pixels are of its rarer kind
# Between the classes' shares of one kind of pixels: a gap that matters if it is beyond
# chance, one that matters anyway, and one at which each class has a kind of its own.
_SMALL_GAP = 0.03
_LARGE_GAP = 0.1
_OWN_KINDS = 0.8


def warn_of_uneven_drift(cohort: Cohort, drift: np.ndarray, tolerance: float) -> None:
    """Warn of a difference that is neither chance nor far below the peaks' width."""
    assert cohort.files is not None
    means, pvalue = _compare(cohort, drift[cohort.files.codes])
    if np.ptp(means) > tolerance / 5 and pvalue < 0.05:
        low, high = (cohort.class_names[at] for at in (means.argmin(), means.argmax()))
        warn(
            f"The drift in mass differs between the classes: the files of {high!r} lie "
            f"{np.ptp(means):,.1f} ppm above those of {low!r}, on average. That shift "
            "was corrected, but the classes may have been measured apart in other "
            "ways too. If files hold several classes, pass "
            f"{setting('batch', 'slide')}."
        )


def warn_of_shift(cohort: Cohort, shifts: np.ndarray, tolerance: float) -> None:
    """Drift is corrected by file, which leaves any between the regions of one."""
    if np.ptp(shifts) > 1.5 * tolerance:  # which is a quarter of a peak's width
        low, high = (
            cohort.class_names[at] for at in (shifts.argmin(), shifts.argmax())
        )
        warn(
            f"Within the files, the peaks of {high!r} lie {np.ptp(shifts):,.0f} ppm "
            f"above those of {low!r}. That is not corrected, and can split peaks and "
            "give false markers. Recalibrate the spectra, or export each region to a "
            "file of its own."
        )


def warn_of_tails(data: Measurements, is_selected: np.ndarray) -> None:
    """Name the markers whose baseline may be the tail of a far stronger marker."""
    if data.profiles is None or data.isotope_group is None or not is_selected.any():
        return
    axis, mean = data.profiles[0], data.profiles[1].mean(axis=0)
    mz, ions = data.positions[is_selected], data.isotope_group[is_selected]
    areas = np.ravel(data.X.mean(axis=0))[is_selected]
    if not len(tops := find_peaks(mean)[0]):
        return
    tops = tops[np.rint(np.interp(mz, axis[tops], range(len(tops)))).astype(int)]
    widths = np.ptp(np.interp(peak_widths(mean, tops)[2:], range(len(axis)), axis), 0)
    is_on_tail = np.zeros(len(mz), bool)
    for at in range(len(mz)):
        is_near = np.abs(mz - mz[at]) < _TAIL * widths[at]
        is_on_tail |= is_near & (_STRONGER * areas < areas[at]) & (ions != ions[at])
    if is_on_tail.any():
        warn(
            f"The markers at m/z {listing(mz[is_on_tail].round(3).tolist())} lie "
            "beside far stronger ones, whose tails can make them seem to change, "
            "either way. Look at them in the classes' mean spectra."
        )


def warn_of_uneven_brightness(cohort: Cohort, X: Matrix, ion_count: np.ndarray) -> None:
    """Scaling can't bring back the peaks that a dim spectrum lost to a threshold."""
    logs, pvalue = _compare(cohort, np.log(ion_count))
    detected = np.concatenate([(X[rows] > 0).sum(axis=1) for rows in row_chunks(X)])
    counts, other_pvalue = _compare(cohort, detected)
    dim, bright = logs.argmin(), logs.argmax()
    factor, is_clear = np.exp(np.ptp(logs)), pvalue < 0.01 and other_pvalue < 0.05
    if is_clear and factor > _BRIGHTER and counts[bright] > counts[dim]:
        names = cohort.class_names
        warn(
            f"The spectra of {names[bright]!r} have {factor:.1f} times the ion count "
            f"of {names[dim]!r}, and more of the peaks. Weak peaks may be selected "
            "only for being detected more often. Check the columns detected_ of "
            "markers.csv, and trust the markers that both classes have."
        )


def warn_of_short_list(n_listed: int, n_found: int) -> None:
    """A list that was cut down to the markers leaves nothing steady to scale by."""
    if n_listed < min(n_found / 2, _ENOUGH_TO_SCALE):
        warn(
            f"{term('peaks')} lists {n_listed:,} of the {n_found:,} peaks of these "
            "spectra, and a scale can only come from the listed ones. If most of them "
            "differ between the classes, it is wrong. List unchanged peaks too."
        )


def warn_of_background(cohort: Cohort, is_dim: np.ndarray) -> bool:
    """Warn if the classes mix two kinds of pixels unequally, and tell whether so."""
    assert cohort.files is not None
    # Where no sample has both kinds, these are the classes or the files themselves.
    samples = cohort.units[0]
    if cohort.groups is None:
        samples = number_units(cohort.files.codes, cohort.classes.codes)[0]
    of_samples = np.bincount(samples, is_dim) / np.bincount(samples)
    if np.minimum(of_samples, 1 - of_samples).mean() < _LEAST_MIXED:
        return False
    shares, pvalue = _compare(cohort, is_dim)
    least = _SMALL_GAP if pvalue < 0.05 else _LARGE_GAP
    if not least < np.ptp(shares) < _OWN_KINDS:
        return False
    low, high = (cohort.class_names[at] for at in (shares.argmin(), shares.argmax()))
    warn(
        "The pixels are of two kinds, and the one with fewer ions may be background "
        f"around the tissue. It makes up {shares.max():.0%} of {high!r} and "
        f"{shares.min():.0%} of {low!r}, so whatever tells the kinds apart will pass "
        "for a marker. The report draws them. If it is background, pass "
        f"{setting('pixels', 'tissue')}, or draw the tissue's outline."
    )
    return True


def _compare(cohort: Cohort, values: np.ndarray) -> tuple[np.ndarray, float]:
    """Return each class's mean of its units' means, and their ranks' p-value."""
    units, classes = cohort.units
    of_units = np.bincount(units, values) / np.bincount(units)
    parts = [of_units[classes == each] for each in range(len(cohort.class_names))]
    pvalue = kruskal(*parts).pvalue if np.ptp(of_units) else 1.0
    return np.array([each.mean() for each in parts]), pvalue
