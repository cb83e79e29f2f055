"""Check that the files fit together, and keep to the m/z that all have measured."""

import numpy as np

from ..._utils.messages import counted, setting, term
from ..._utils.rules import require, warn
from .._grid import Range
from .drift import MOST_DRIFT
from .scan import Scan

_MARGIN = np.array([1 - MOST_DRIFT / 1e6, 1 + MOST_DRIFT / 1e6])
_FEWEST_MISSING, _MISSING_SHARE = 4, 0.02


def check_fit(scans: list[Scan], mz_range: Range | None) -> None:
    """Refuse files of both polarities, or with too little m/z in common."""
    stated = {scan.slide.header.polarity: scan.name for scan in scans}
    if "positive" in stated and "negative" in stated:
        raise ValueError(
            f"The files differ in polarity: {stated['positive']} is positive and "
            f"{stated['negative']} negative, so their peaks are other ions. Test each "
            "polarity by itself."
        )
    extents = np.array([extent(scan) for scan in scans])
    low, high = mz_range or (0, np.inf)
    require(
        low <= extents.max() and high > extents.min(),
        "mz_range",
        mz_range,
        f"a range that meets the spectra, from m/z {extents.min():g} to "
        f"{extents.max():g}",
        "Widen it.",
    )
    lows, highs = np.clip(extents * _MARGIN, low, high).T
    if highs.min() - lows.max() <= np.min(highs - lows) / 2:
        worst = {int(lows.argmax()), int(highs.argmin()), int(np.argmax(highs - lows))}
        raise ValueError(
            "The files' ranges of m/z don't fit together: "
            f"{_in_words([scans[at] for at in sorted(worst)])}. Test them apart, or "
            f"name a part that all cover with {term('mz_range')}."
        )


def extent(scan: Scan) -> Range:
    return float(scan.ends.min()), float(scan.ends.max())


def measured(scans: list[Scan], mz: np.ndarray) -> np.ndarray:
    """Return those m/z that some file's spectra reach."""
    lows, highs = np.transpose([_corrected_extent(scan) for scan in scans])
    return mz[(mz >= lows.min()) & (mz <= highs.max())]


def _corrected_extent(scan: Scan) -> np.ndarray:
    return scan.drift.correct(np.array(extent(scan))) * [1 - 5e-5, 1 + 5e-5]


def kept_peaks(scans: list[Scan], mz: np.ndarray, mz_range: Range | None) -> np.ndarray:
    """Return a mask of the peaks in ``mz_range`` that no file stops short of.

    Lists of peaks don't say what was measured. So a file may lack the last few peaks,
    which could be markers, but not many.
    """
    low, high = mz_range or (0, np.inf)
    is_wanted = (mz >= low) & (mz < high)
    if len(mz) and not is_wanted.any():
        raise ValueError(
            f"No peak lies in {setting('mz_range', mz_range)}: they lie from m/z "
            f"{mz[0]:g} to {mz[-1]:g}. Widen it."
        )
    is_kept, short = is_wanted.copy(), []
    many = max(_FEWEST_MISSING, _MISSING_SHARE * len(mz))
    for scan in scans:
        first, last = _corrected_extent(scan)
        for is_beyond in (mz < first, mz > last):
            if is_beyond.sum() >= many and (is_beyond & is_kept).any():
                is_kept &= ~is_beyond
                short.append(scan)
    if short:
        warn_of_cut(counted(int(np.sum(is_wanted & ~is_kept)), "peak"), short)
    return is_kept


def warn_of_cut(what: str, scans: list[Scan]) -> None:
    warn(
        f"Left out {what} that not every file covers, which would tell the files "
        f"apart: {_in_words(scans)}."
    )


def _in_words(scans: list[Scan]) -> str:
    extents = {scan.name: extent(scan) for scan in scans}
    return ", ".join(
        f"{name} covers m/z {low:.6g} to {high:.6g}"
        for name, (low, high) in extents.items()
    )
