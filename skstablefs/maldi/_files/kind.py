"""Tell what kind of spectra a study has, and refuse files of different kinds."""

import numpy as np

from ..._utils.files import naming
from ..._utils.messages import listing, setting
from ..._utils.rules import warn
from .header import ONE_PRECURSOR
from .slide import Slide

_WORDS = {False: "profile", True: "centroided"}
# Fewer channels are too few to doubt a file's own word.
_ENOUGH_PEAKS, _ENOUGH_CHANNELS = 50, 1000
_FLOAT32_ERROR = 2e-7
_DENSE_STEP = 0.9  # Da; a list of peaks is even only at whole masses


def check_same_ions(slides: list[Slide]) -> None:
    """Refuse fragments beside whole ions, or beside those of another precursor."""
    levels = {s.header.ms_level: s.path.name for s in slides if s.header.ms_level}
    if len(levels) > 1:
        low, high = min(levels), max(levels)
        raise ValueError(
            f"The files differ in MS level: {levels[low]} has level {low} and "
            f"{levels[high]} level {high}, so their peaks are other ions. Test each "
            "level by itself."
        )
    parents = {s.header.precursor: s.path.name for s in slides if s.header.precursor}
    if parents and (last := max(parents)) - (first := min(parents)) > ONE_PRECURSOR:
        raise ValueError(
            f"The files differ in their precursor: {parents[first]} has the fragments "
            f"of m/z {first:g} and {parents[last]} those of m/z {last:g}. Test each "
            "precursor by itself."
        )


def is_centroided(slides: list[Slide], spectra: str | None) -> bool:
    """Go by the user's word, or what the files declare, or their channels' spacing."""
    if spectra is not None:
        return spectra == "centroid"
    stated = {slide.header.is_centroid: slide for slide in slides}
    if True in stated and False in stated:
        raise ValueError(
            f"{stated[True].path.name} holds centroided spectra and "
            f"{stated[False].path.name} profile spectra, which cannot be compared. "
            "Export all files in one kind."
        )
    axes = []
    for slide in slides:
        with naming(slide.path):
            axes.append(slide.longest_axis())
    if stated.keys() == {None}:
        kind, reason = not all(map(_looks_like_profile, axes)), "the spacing of the m/z"
    else:
        kind, reason = True in stated, "the other files"
    if silent := [s.path.name for s in slides if s.header.is_centroid is None]:
        warn(
            f"The kind of spectra is not declared in {listing(silent)}. They were "
            f"assumed to be {_WORDS[kind]}, going by {reason}."
        )
    elif kind and all(map(_is_surely_profile, axes)):
        # pyimzML declares centroids, unless it is told otherwise.
        warn(
            "The spectra are declared as centroided, and are treated so, but their "
            "m/z are spaced evenly, like profiles. If they are profiles, pass "
            f"{setting('spectra', 'profile')}."
        )
    elif not kind and all(len(a) >= _ENOUGH_PEAKS and _evenness(a) < 0.3 for a in axes):
        warn(
            "The spectra are declared as profiles, and are treated so, but their m/z "
            "are spaced unevenly, like peaks. If they are peaks, pass "
            f"{setting('spectra', 'centroid')}."
        )
    return kind


def one_list(axes: list[np.ndarray | None]) -> np.ndarray | None:
    """Return the m/z that all centroids share, up to their storage in 32 bits."""
    lists = [axis for axis in axes if axis is not None]
    if len(lists) < len(axes):
        return None
    first = lists[0]
    if all(
        len(each) == len(first) and np.allclose(each, first, _FLOAT32_ERROR, 0)
        for each in lists
    ):
        return first
    warn(
        "Each file has a peak list of its own, so a peak that one list lacks "
        "differs between slides. Pick the peaks of all slides together."
    )
    return None


def _evenness(mz: np.ndarray) -> float:
    """Return the share of steps along the axis that are close to the step before."""
    steps = np.diff(mz)
    return float(np.mean(np.abs(np.log(steps[1:] / steps[:-1])) < 0.2))


def _looks_like_profile(mz: np.ndarray) -> bool:
    # A profile may skip its zeros. Isotopes are even too, but lie further apart.
    if len(mz) < 10:
        return False
    return _evenness(mz) > (0.6 if np.median(np.diff(mz)) < 0.3 else 0.95)


def _is_surely_profile(mz: np.ndarray) -> bool:
    if len(mz) < _ENOUGH_PEAKS or not _looks_like_profile(mz):
        return False
    return len(mz) >= _ENOUGH_CHANNELS or np.median(np.diff(mz)) < _DENSE_STEP
