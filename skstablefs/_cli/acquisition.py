"""Warn where the classes' spectra differ as a whole: in mass or in brightness."""

import numpy as np
from scipy.stats import kruskal

from .._utils.matrices import Matrix, row_chunks
from .._utils.rules import warn
from .cohort import Cohort

_BRIGHTER = 1.2  # a smaller factor between the classes' ion counts gets no warning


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
            "ways too. If files hold several classes, pass --batch slide."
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


def _compare(cohort: Cohort, values: np.ndarray) -> tuple[np.ndarray, float]:
    """Return each class's mean of its units' means, and their ranks' p-value."""
    units, classes = cohort.units
    of_units = np.bincount(units, values) / np.bincount(units)
    parts = [of_units[classes == each] for each in range(len(cohort.class_names))]
    pvalue = kruskal(*parts).pvalue if np.ptp(of_units) else 1.0
    return np.array([each.mean() for each in parts]), pvalue
