"""Bring the profiles of all files onto one axis, and pick their peaks there."""

from collections.abc import Iterator

import numpy as np

from .._files.slide import Spectrum
from .._grid import Range
from .areas import AreaMeter, Windows
from .channels import Spacing, Spans, SpectrumSum
from .coverage import extent, warn_of_cut
from .drift import Landmarks, measure_drifts
from .finder import DECIMALS, Advance, Finder, Meter, PeakList, Search
from .picking import pick_peaks
from .pools import FEWEST_UNITS, at_most, small_units, split_into_pools
from .scan import Scan

# The most spectra that are read for each purpose.
_FOR_SPACING, _FOR_LANDMARKS, _FOR_PICKING, _FOR_DISPLAY = 16, 256, 20_000, 1000
_FOR_SMALL_UNITS = 1000
_FEWEST_IN_SMALL_UNITS = 12  # spectra; in fewer, stray ions passed for peaks
_POOLS_FOR_LANDMARKS = 8
_POOLS_FOR_SMALL_UNITS = 32  # their top eighth is then four pools
_LEAST_OF_HIGHEST = 0.2  # a pool with less of the highest pool's area lacks that peak


class ProfileFinder(Finder):
    def __init__(self, scans: list[Scan]) -> None:
        super().__init__(scans)
        self._spacings, self._is_gapless = {}, {}
        for scan in scans:
            axes = [mz for mz, _ in scan.spectra(scan.sample(_FOR_SPACING))]
            if scan.shared_axis is None:
                spacing = Spacing.of_axes(axes, extent(scan))
            else:
                spacing = Spacing.of_axis(axes[0])
            # Ends that differ a little come from calibration, and others from zeros.
            inner = scan.ends[:, 1].min() - scan.ends[:, 0].max()
            is_even = inner >= 0.95 * np.ptp(scan.ends)
            self._spacings[scan.name] = spacing
            self._is_gapless[scan.name] = is_even and not any(
                map(spacing.has_gaps, axes)
            )

    def landmarks(self, scan: Scan) -> Landmarks:
        rows, edges = scan.sample(_FOR_LANDMARKS), self._edges([scan])
        members = np.array_split(rows, min(_POOLS_FOR_LANDMARKS, len(rows)))
        pools = self._means(members, edges, _FOR_LANDMARKS)
        return _landmarks(edges, pools, np.array([len(each) for each in members]))

    def find(self, search: Search, advance: Advance) -> PeakList:
        self.edges = self._edges(self.scans)
        self._warn_of_cut()
        members = split_into_pools(search.groups, len(self.edges))
        pools = self._means(members, self.edges, _FOR_PICKING // len(members), advance)
        windows = pick_peaks(self.edges, pools, np.array(list(map(len, members))))
        few = small_units(search.groups, search.units)
        if sum(map(len, few)) >= _FEWEST_IN_SMALL_UNITS:
            windows = windows.joined(self._pick_in_small_units(few))
        self._windows = windows
        method = "picked on the mean spectra; areas above the baseline"
        mz = windows.mz.round(DECIMALS)
        return PeakList(mz, windows.spans[0], windows.widths / 4, method)

    def _pick_in_small_units(self, units: list[np.ndarray]) -> Windows:
        """Keep the peaks that several have, as noise has spikes in so few spectra."""
        n = min(len(units), _POOLS_FOR_SMALL_UNITS)
        members = [np.concatenate(units[at::n]) for at in range(n)]
        pools = self._means(members, self.edges, _FOR_SMALL_UNITS // n)
        found = pick_peaks(self.edges, pools, np.array(list(map(len, members))))
        if not len(found.mz):
            return found
        meter = AreaMeter(found, Spans(self.edges[:-1], self.edges[1:]))
        areas = np.sort([meter(pool) for pool in pools], axis=0)
        recurs = areas[-FEWEST_UNITS] > _LEAST_OF_HIGHEST * areas[-1]
        return Windows(found.mz[recurs], found.spans[:, recurs])

    def meter(self, scan: Scan, mz: np.ndarray) -> Meter:
        return AreaMeter(self._windows, self._spacings[scan.name].channels(mz))

    def mean_spectra(self, members: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Return the common axis, and the mean of a sample of each set of rows."""
        mz = (self.edges[:-1] + self.edges[1:]) / 2
        return mz, self._means(members, self.edges, _FOR_DISPLAY)

    def shifts(self, means: np.ndarray) -> np.ndarray:
        """Return how many ppm apart some mean spectra on the common axis still lie."""
        own = [_landmarks(self.edges, np.array([mean]), np.ones(1)) for mean in means]
        return np.array([each.median if each else 0 for each in measure_drifts(own)])

    def _means(
        self,
        members: list[np.ndarray],
        edges: np.ndarray,
        most: int,
        advance: Advance = int,
    ) -> np.ndarray:
        means = np.empty((len(members), max(len(edges) - 1, 0)), np.float32)
        if not means.size:
            return means
        total = SpectrumSum(edges)
        for mean, rows in zip(means, members, strict=True):
            sample = at_most(most, rows)
            for scan in self.scans:
                if len(own := scan.among(sample)):
                    for mz, sums in _sums_by_axis(scan.spectra(own)):
                        total.add(self._spacings[scan.name].channels(mz), sums)
            mean[:] = total.pop() / len(sample)
            advance(len(rows))
        return means

    def _edges(self, scans: list[Scan]) -> np.ndarray:
        """Lay the first file's spacing over the m/z that all of these have measured."""
        lows, highs = np.transpose([self._measured(scan) for scan in scans])
        is_gapless = np.array([self._is_gapless[scan.name] for scan in scans])
        common = lows.min(), highs.max()
        if is_gapless.any():
            common = lows[is_gapless].max(), highs[is_gapless].min()
        first, axis = scans[0], None
        if first.shared_axis is not None:
            ((axis, _),) = first.spectra(first.sample(1))
        return self._spacings[first.name].edges(common, axis)

    def _measured(self, scan: Scan) -> Range:
        if self._is_gapless[scan.name]:
            ends = np.array([scan.ends[:, 0].max(), scan.ends[:, 1].min()])
            n_channels = 0.51
        else:
            ends, n_channels = np.array(extent(scan)), 50  # zeros, for the last flanks
        spacing = self._spacings[scan.name]
        ends += n_channels * np.interp(ends, spacing.mz, spacing.steps) * [-1, 1]
        low, high = scan.drift.correct(ends)
        return float(low), float(high)

    def _warn_of_cut(self) -> None:
        lows, highs = np.transpose([extent(scan) for scan in self.scans])
        if len(self.edges) and np.ptp(self.edges) < 0.98 * (highs.max() - lows.min()):
            ends = lows.argmin(), lows.argmax(), highs.argmin(), highs.argmax()
            what = f"the m/z outside {self.edges[0]:.6g} to {self.edges[-1]:.6g}"
            warn_of_cut(what, [self.scans[at] for at in sorted(ends)])


def _landmarks(edges: np.ndarray, pools: np.ndarray, sizes: np.ndarray) -> Landmarks:
    mean = pools.mean(axis=0)
    windows = pick_peaks(edges, pools, sizes)
    if not len(windows.mz):
        return Landmarks(windows.mz, windows.mz, 0)
    areas = AreaMeter(windows, Spans(edges[:-1], edges[1:]))(mean)
    precision = 1e6 * np.median(windows.widths / windows.mz) / 5
    return Landmarks(windows.mz, areas / windows.widths, float(precision))


def _sums_by_axis(spectra: Iterator[Spectrum]) -> Iterator[Spectrum]:
    """Add up each run of spectra that share their axis."""
    last, total = None, np.empty(0)
    for mz, values in spectra:
        if mz is last:
            total += values
            continue
        if last is not None:
            yield last, total
        last, total = mz, values.astype(float)
    if last is not None:
        yield last, total
