"""Read a study as peaks: drift, peaks, each pixel's areas, isotopes and gain."""

from dataclasses import dataclass

import numpy as np

from ..._engine.progress import progress
from ..._utils.matrices import Matrix, rows_of_each
from ..._utils.messages import counted, listing, note, setting
from ..._utils.rules import warn
from .._files.kind import one_list
from .._grid import Range
from .._matrix import RowWriter
from .centroids import CentroidFinder, ListFinder
from .coverage import kept_peaks
from .drift import MOST_DRIFT, measure_drifts
from .finder import Finder, PeakList
from .gain import remove_gain
from .isotopes import group_isotopes
from .profiles import ProfileFinder
from .scan import Scan


@dataclass(frozen=True)
class Peaks:
    X: Matrix
    mz: np.ndarray
    isotope_group: np.ndarray
    ion_count: np.ndarray
    drift_ppm: np.ndarray
    is_kept: np.ndarray  # of the labelled pixels; the empty ones have no row
    tolerance_ppm: float  # how far a peak's m/z may be off
    steps: dict[str, str]  # in words, for the report
    finder: Finder

    def mean_profiles(self, sets: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """Return an axis, and the mean raw profile of each numbered set of rows."""
        if not isinstance(self.finder, ProfileFinder):
            return None
        rows = np.flatnonzero(self.is_kept)
        return self.finder.mean_spectra([rows[each] for each in rows_of_each(sets)])

    def shifts(self, profiles: np.ndarray) -> np.ndarray:
        """Return the shift in ppm that is left between some of those means."""
        assert isinstance(self.finder, ProfileFinder)
        return self.finder.shifts(profiles)


def read_peaks(
    scans: list[Scan],
    *,
    is_centroid: bool,
    mz_range: Range | None,
    groups: np.ndarray,
    cores: np.ndarray,
    shows_progress: bool,
) -> Peaks:
    """``groups`` and ``cores`` have a number for each labelled pixel."""
    finder = _choose_finder(scans, is_centroid)
    if len(scans) > 1:
        _correct_drift(finder, shows_progress)
    with progress("finding peaks", len(groups), shows_progress) as advance:
        found = finder.find(groups, advance)
    (columns,) = np.nonzero(kept_peaks(scans, found.mz, mz_range))
    if not len(columns):
        raise ValueError(
            "No peak stands above the noise of these spectra. To test them as they "
            f"are, pass {setting('features', 'bins')}."
        )
    X, ion_count = _measure(finder, found, columns, shows_progress)
    _report_flaws(scans, ion_count)
    files = np.repeat(np.arange(len(scans)), [len(scan.pixels) for scan in scans])
    if not (is_kept := ion_count > 0).all():
        X, cores, files = X[np.flatnonzero(is_kept)], cores[is_kept], files[is_kept]

    mz, tolerances = found.mz[columns], found.tolerances[columns]
    lightest = group_isotopes(X, mz, tolerances)
    if has_gain := remove_gain(X, mz, lightest, cores, files):
        # A gain makes all neighbours rise and fall together, so look again.
        lightest = group_isotopes(X, mz, tolerances)
    drift = np.array([scan.drift.median for scan in scans])
    steps = {
        "Spectra": "centroided" if is_centroid else "profile",
        "Peaks": f"{found.method}, from m/z {mz[0]:.6g} to {mz[-1]:.6g}",
        "Drift": f"up to {np.ptp(drift):.1f} ppm between files, corrected"
        if drift.any()
        else "none corrected",
        "Gain along m/z": "removed, by the steady peaks" if has_gain else "none found",
    }
    ppm = 1e6 * float(np.median(tolerances / mz))
    return Peaks(
        X, mz, mz[lightest], ion_count[is_kept], drift, is_kept, ppm, steps, finder
    )


def _choose_finder(scans: list[Scan], is_centroid: bool) -> Finder:
    if not is_centroid:
        return ProfileFinder(scans)
    if all(len(scan.slide) == 1 for scan in scans):  # whose lists are bound to differ
        return CentroidFinder(scans)
    shared = one_list([scan.shared_axis for scan in scans])
    return CentroidFinder(scans) if shared is None else ListFinder(scans, shared)


def _correct_drift(finder: Finder, shows_progress: bool) -> None:
    landmarks, lost = [], []
    with progress("drift", len(finder.scans), shows_progress) as advance:
        for scan in finder.scans:
            landmarks.append(finder.landmarks(scan))
            advance(1)
    for scan, drift in zip(finder.scans, measure_drifts(landmarks), strict=True):
        if drift is None:
            lost.append(scan.name)
        else:
            scan.drift = drift
    if lost:
        warn(
            f"The peaks of {listing(lost)} match too few of the other files', within "
            f"{MOST_DRIFT:,} ppm, to measure a drift in mass. None was corrected "
            "there. Check the calibration."
        )


def _measure(
    finder: Finder, found: PeakList, columns: np.ndarray, shows_progress: bool
) -> tuple[Matrix, np.ndarray]:
    """Return each pixel's peaks, and the sum of its positive intensities."""
    n = sum(len(scan.pixels) for scan in finder.scans)
    dtype = np.result_type(*(scan.slide.dtype for scan in finder.scans))
    matrix, ion_count = RowWriter(n, len(columns), dtype, found.is_sparse), np.zeros(n)
    with progress("spectra", n, shows_progress) as advance:
        for scan in finder.scans:
            last = None
            for row, (mz, values) in enumerate(scan.spectra(scan.rows), scan.first_row):
                ion_count[row] = np.maximum(values, 0).sum(dtype=float)
                if ion_count[row] == 0:
                    matrix.put(row, np.zeros(len(columns)))
                else:
                    if mz is not last:
                        last, meter = mz, finder.meter(scan, mz)
                    matrix.put(row, meter(values)[columns])
                advance(1)
    return matrix.finish(), ion_count


def _report_flaws(scans: list[Scan], ion_count: np.ndarray) -> None:
    for scan in scans:
        if not ion_count[scan.rows].any():
            raise ValueError(
                f"Cannot read {scan.slide.path}: all its labelled pixels are empty. "
                "Check the export and the labels, or leave the file out."
            )
    if n_empty := int(np.sum(ion_count == 0)):
        note(f"Left out {counted(n_empty, 'empty pixel')}.")
    if with_nan := {s.name: len(s.with_nan) for s in scans if s.with_nan}:
        warn(
            f"NaN intensities were read as absent, in "
            f"{counted(sum(with_nan.values()), 'pixel')} of {listing(with_nan)}."
        )
