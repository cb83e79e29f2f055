"""Read a study as peaks: drift, peaks, each pixel's areas, isotopes and gain."""

from dataclasses import dataclass, replace

import numpy as np

from ..._engine.progress import progress
from ..._utils.matrices import Matrix, rows_of_each
from ..._utils.messages import counted, listing, note, setting, term
from ..._utils.rules import warn
from .._background import find_background, tissue_peaks
from .._choices import Choices
from .._files.kind import one_list
from .._grid import Range
from .._matrix import RowWriter
from .centroids import CentroidFinder, ListFinder
from .coverage import kept_peaks, measured
from .drift import MOST_DRIFT, NO_DRIFT, drift_from_list, measure_drifts
from .finder import Finder, PeakList, Search
from .gain import remove_gain
from .isotopes import group_isotopes
from .listed import match_peaks, take_peaks
from .profiles import ProfileFinder
from .scan import Scan


@dataclass(frozen=True)
class Peaks:
    X: Matrix
    mz: np.ndarray
    isotope_group: np.ndarray
    drift_ppm: np.ndarray
    # These three are of all the labelled pixels. The empty ones have no row in X, and
    # nor has the background.
    ion_count: np.ndarray
    is_background: np.ndarray
    is_kept: np.ndarray
    tolerance_ppm: float  # how far a peak's m/z may be off
    n_found: int  # the peaks of these spectra, whether or not they are listed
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
    search: Search,
    choices: Choices,
    *,
    is_centroid: bool,
    cores: np.ndarray,
    shows_progress: bool,
) -> Peaks:
    """``cores`` has a number for each labelled pixel."""
    finder, listed = _choose_finder(scans, is_centroid), search.listed
    _correct_drift(finder, listed, shows_progress)
    if listed is not None:
        search = replace(search, listed=measured(scans, listed))
    with progress("finding peaks", len(cores), shows_progress) as advance:
        found = finder.find(search, advance)
    (columns,) = np.nonzero(kept_peaks(scans, found.mz, choices.mz_range))
    if not len(columns):
        raise ValueError(_why_no_peak(found, search.min_share))
    _tell_of_rare(found.rare, search.min_share, choices.mz_range)
    X, ion_count = _measure(finder, found, columns, shows_progress)
    _report_flaws(scans, ion_count)
    is_kept, is_background = ion_count > 0, np.zeros(len(cores), bool)
    X = _rows(X, is_kept)
    if choices.pixels == "tissue":
        is_background[is_kept] = find_background(X, ion_count[is_kept])
        if listed is None:
            own = tissue_peaks(X, is_background[is_kept], search.min_share)
            X, columns = X[:, own], columns[own]
        X, is_kept = _rows(X, ~is_background[is_kept]), is_kept & ~is_background
        _check_tissue(scans, is_kept)

    files = np.repeat(np.arange(len(scans)), [len(scan.pixels) for scan in scans])
    mz, tolerances = found.mz[columns], found.tolerances[columns]
    lightest = group_isotopes(X, mz, tolerances)
    if has_gain := remove_gain(X, mz, lightest, cores[is_kept], files[is_kept]):
        # A gain makes all neighbours rise and fall together, so look again.
        lightest = group_isotopes(X, mz, tolerances)
    ppm, method = 1e6 * float(np.median(tolerances / mz)), found.method
    if listed is not None:  # only now, as all the peaks should have a say in the gain
        peaks = match_peaks(listed, mz, found.spans[columns])
        ions = np.where(peaks >= 0, lightest[peaks], -1 - np.arange(len(peaks)))
        _, first, ions = np.unique(ions, return_index=True, return_inverse=True)
        X, mz, lightest = take_peaks(X, peaks, listed), listed, first[ions]
        method = f"a given list of {len(listed):,}"
    drift = np.array([scan.drift.median for scan in scans])
    steps = {
        "Spectra": "centroided" if is_centroid else "profile",
        "Peaks": f"{method}, from m/z {mz[0]:.6g} to {mz[-1]:.6g}",
        "Drift": _drift_in_words(drift, listed is not None),
        "Gain along m/z": "removed, by the steady peaks" if has_gain else "none found",
    }
    return Peaks(
        X,
        mz,
        mz[lightest],
        drift,
        ion_count,
        is_background,
        is_kept,
        ppm,
        len(columns),
        steps,
        finder,
    )


def _rows(X: Matrix, is_kept: np.ndarray) -> Matrix:
    return X if is_kept.all() else X[np.flatnonzero(is_kept)]


def _drift_in_words(drift: np.ndarray, has_list: bool) -> str:
    if not drift.any():
        return "none corrected"
    if has_list:
        return f"up to {np.abs(drift).max():.1f} ppm, corrected"
    return f"up to {np.ptp(drift):.1f} ppm between files, corrected"


def _choose_finder(scans: list[Scan], is_centroid: bool) -> Finder:
    if not is_centroid:
        return ProfileFinder(scans)
    if all(len(scan.slide) == 1 for scan in scans):  # whose lists are bound to differ
        return CentroidFinder(scans)
    shared = one_list([scan.shared_axis for scan in scans])
    return CentroidFinder(scans) if shared is None else ListFinder(scans, shared)


def _correct_drift(
    finder: Finder, listed: np.ndarray | None, shows_progress: bool
) -> None:
    """Move each file's masses to the listed ones, or else to the middle file's."""
    scans, landmarks, lost = finder.scans, [], []
    may_differ = len(scans) > 1 and not isinstance(finder, ListFinder)
    if listed is None and not may_differ:
        return
    with progress("drift", len(scans), shows_progress) as advance:
        for scan in scans:
            landmarks.append(finder.landmarks(scan))
            advance(1)
    drifts, others = [], "the listed ones"
    if listed is not None:
        drifts = [drift_from_list(each, listed) for each in landmarks]
        if not any(drifts):
            note("No drift from the listed peaks was corrected, as too few show it.")
    if not any(drifts):
        drifts = measure_drifts(landmarks) if may_differ else [NO_DRIFT] * len(scans)
        others = "the other files'"
    for scan, drift in zip(scans, drifts, strict=True):
        if drift is None:
            lost.append(scan.name)
        else:
            scan.drift = drift
    if lost:
        warn(
            f"The peaks of {listing(lost)} match too few of {others}, within "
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


def _why_no_peak(found: PeakList, min_share: float) -> str:
    if len(found.rare):
        return (
            f"No peak lies in {100 * min_share:g}% of the pixels. Lower "
            f"{term('min_share')}."
        )
    return (
        "No peak stands above the noise of these spectra. To test them as they are, "
        f"pass {setting('features', 'bins')}."
    )


def _tell_of_rare(mz: np.ndarray, min_share: float, mz_range: Range | None) -> None:
    low, high = mz_range or (0, np.inf)
    if n_rare := int(np.sum((mz >= low) & (mz < high))):
        note(
            f"Left out {counted(n_rare, 'rare peak')}, in under {100 * min_share:g}% "
            f"of the pixels. To keep more, lower {term('min_share')}."
        )


def _check_tissue(scans: list[Scan], is_kept: np.ndarray) -> None:
    if lost := [scan.name for scan in scans if not is_kept[scan.rows].any()]:
        raise ValueError(
            f"{setting('pixels', 'tissue')} takes every pixel of {listing(lost)} for "
            "background. Leave out what holds no tissue, or else draw the tissue's "
            "outline in each file."
        )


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
