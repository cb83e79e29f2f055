"""Choose a study's trend step and its common m/z axis, by the kind of its spectra."""

from dataclasses import dataclass

import numpy as np

from ..._utils.files import naming
from ..._utils.messages import counted, note, term
from ..._utils.rules import require, warn
from .._choices import Choices
from .._files.imzml import channels_within
from .._files.kind import is_centroided, one_list
from .._files.slide import Slide, check_not_empty
from .._grid import (
    Grid,
    Range,
    channel_bounds,
)
from .trend import WINDOW

WIDTHS = {"Da": 1.0, "ppm": 40.0}  # the benchmark of studies compares widths in ppm
_NARROWEST_DENSE = 0.1  # Da; most narrower bins of a peak list are empty


@dataclass(frozen=True)
class Recipe:
    """The steps that every file of a study goes through."""

    is_centroid: bool
    window: int  # 0 for no trend step
    mz: np.ndarray  # of the columns
    grid: Grid | None = None  # None keeps the files' own peaks,
    peaks: np.ndarray | None = None  # and these are their channels
    split: bool = False
    is_sparse: bool = False
    # The trend is found within this range. With None, it is found after binning.
    trend_range: Range | None = None

    def describe(self, core: str | None) -> dict[str, str]:
        """Return each step in words, by its name."""
        trend, axis = "none", "the files' own peak list"
        if self.window:
            over = "bins" if self.grid and self.trend_range is None else "channels"
            owner = core or "pixel"
            trend = f"running median over {self.window} {over}, for each {owner}"
        if grid := self.grid:
            axis = f"bins of {grid.width:.10g} {grid.unit}"
            if grid.offset:
                axis += f", offset by {grid.offset:.10g}"
            if self.split:
                axis += ", with channels split by overlap"
        low, high = grid.span if grid else self.mz[[0, -1]]
        return {
            "Spectra": "centroided" if self.is_centroid else "profile",
            "Trend": trend,
            "Axis": f"{axis}, from m/z {low:.6g} to {high:.6g}",
        }


def choose_recipe(slides: list[Slide], choices: Choices) -> Recipe:
    _check_polarity(slides)
    is_centroid = is_centroided(slides, choices.spectra)
    window = choices.window
    if window is None:
        window = 0 if is_centroid else WINDOW
    axes = []
    for slide in slides:
        with naming(slide.path):
            axes.append(slide.shared_axis)
    is_in_da = choices.bin_width or choices.bin_offset or choices.split
    may_keep_list = is_centroid and not is_in_da and not choices.bin_unit
    if may_keep_list and (own := one_list(axes)) is not None:
        with naming(slides[0].path):
            check_not_empty(len(own) > 0, None)
        peaks = channels_within(own, choices.mz_range)
        _check_overlap(len(peaks) > 0, choices.mz_range, own.min(), own.max())
        return Recipe(is_centroid, window, own[peaks], peaks=peaks)
    unit = choices.bin_unit or (
        "Da" if is_in_da or window or not is_centroid else "ppm"
    )
    grid = Grid(
        float(choices.bin_width or WIDTHS[unit]), unit, choices.bin_offset or 0.0
    )
    split = not is_centroid if choices.split is None else choices.split
    spans = []
    for slide in slides:
        with naming(slide.path):
            spans.append(slide.extent(grid) if is_centroid else _coverage(slide))
    lows, highs = np.transpose(spans)
    low, high = choices.mz_range or (lows.min(), highs.max())
    overlaps = low <= highs.max() and high > lows.min()
    _check_overlap(overlaps, choices.mz_range, lows.min(), highs.max())
    is_closed = is_centroid and choices.mz_range is None
    grid = grid.covering(low, high, closed=is_closed, name="bin_width")
    common = (-np.inf, np.inf) if is_centroid else (lows.max(), highs.min())
    if not is_centroid:
        grid = _fully_covered(grid, slides, spans, common)
    is_narrow = unit == "ppm" or grid.width < _NARROWEST_DENSE
    return Recipe(
        is_centroid,
        window,
        grid.centres,
        grid,
        split=split,
        is_sparse=is_centroid and is_narrow and not window,
        trend_range=None if any(axis is None for axis in axes) else common,
    )


def _check_overlap(
    holds: bool, mz_range: Range | None, low: float, high: float
) -> None:
    rule = f"a range that meets the spectra, from m/z {low:g} to {high:g}"
    require(holds or mz_range is None, "mz_range", mz_range, rule, "Widen it.")


def _check_polarity(slides: list[Slide]) -> None:
    stated = {slide.header.polarity: slide.path.name for slide in slides}
    if "positive" in stated and "negative" in stated:
        warn(
            f"The files differ in polarity: {stated['positive']} is positive and "
            f"{stated['negative']} negative. Test each polarity by itself."
        )


def _coverage(slide: Slide) -> Range:
    """Return the range of m/z in which a profile file was measured."""
    axes = slide.axes() if slide.shared_axis is None else [slide.shared_axis]
    ends = [channel_bounds(np.unique(mz))[[0, -1]] for mz in axes if len(mz)]
    check_not_empty(bool(ends), None)
    lows, highs = np.transpose(ends)
    # Ends that differ a little come from calibration, and others from skipped zeros.
    if highs.min() - lows.max() >= 0.95 * (highs.max() - lows.min()):
        return lows.max(), highs.min()
    return lows.min(), highs.max()


def _fully_covered(
    grid: Grid, slides: list[Slide], spans: list[Range], common: Range
) -> Grid:
    """Cut the bins that a file covers in part, which would tell the files apart."""
    kept = grid.inside(*common)
    ranges = ", ".join(
        f"{slide.path.name} covers {low:.6g} to {high:.6g}"
        for slide, (low, high) in zip(slides, spans, strict=True)
    )
    if not kept.size:
        raise ValueError(
            f"No bin lies wholly within the m/z of every file: {ranges}. Check the "
            f"files, {term('mz_range')} and {term('bin_width')}."
        )
    if kept.size < grid.size:
        message = (
            f"Cut {counted(grid.size - kept.size, 'bin')} that not every file covers "
            f"in full, which leaves m/z {kept.span[0]:.6g} to {kept.span[1]:.6g}"
        )
        if any(grid.inside(*span).size > kept.size for span in spans):
            warn(f"{message}: {ranges}.")
        else:
            note(f"{message}.")
    return kept
