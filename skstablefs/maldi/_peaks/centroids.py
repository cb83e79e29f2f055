"""Give the centroids of all files one list of peaks."""

from dataclasses import dataclass

import numpy as np

from .channels import Spans
from .clustering import cluster_masses
from .drift import Landmarks
from .finder import DECIMALS, Advance, Finder, Meter, PeakList, Search
from .isotopes import usual_error
from .pools import at_most, small_units, split_into_pools
from .scan import Scan

_FOR_LANDMARKS = 64  # spectra
# About so many masses are clustered, and more if that is few spectra.
_MASSES, _MOST_MASSES, _FEW_SPECTRA = 10**6, 4 * 10**6, 1000
_FOR_SMALL_UNITS = 0.1  # of that many masses may be added for them
_LEAST_TOLERANCE = 10  # ppm
_DENSE_SHARE = 0.25  # a matrix with fewer of its cells filled is sparse


class CentroidFinder(Finder):
    """Clusters masses that differ from spectrum to spectrum."""

    def landmarks(self, scan: Scan) -> Landmarks:
        spectra = list(scan.spectra(scan.sample(_FOR_LANDMARKS)))
        axes = [mz[values > 0] for mz, values in spectra]
        found = cluster_masses(axes, np.full(len(axes), 1 / len(axes)))
        totals = np.sum([_meter(found.windows, mz)(each) for mz, each in spectra], 0)
        return Landmarks(found.mz, totals, 2 * found.jitter)

    def find(self, search: Search, advance: Advance) -> PeakList:
        rows, weights = self._sample(search)
        axes = {}
        for scan in self.scans:
            own = scan.among(rows)
            for row, (mz, values) in zip(own, scan.spectra(own), strict=True):
                axes[row] = mz[values > 0]
            advance(len(scan.pixels))
        units = None if search.units is None else search.units[rows]
        found = cluster_masses(
            [axes[row] for row in rows], weights, search.min_share, units
        )
        if search.listed is not None:
            found = found.with_masses(search.listed)
        self._windows = found.windows
        return PeakList(
            found.mz.round(DECIMALS),
            found.windows,
            found.mz * 1e-6 * max(found.jitter, _LEAST_TOLERANCE),
            f"clusters of the centroids, whose m/z jitter by {found.jitter:.3g} ppm",
            is_sparse=found.shares.sum() < _DENSE_SHARE * len(found.mz),
            rare=found.rare,
        )

    def _sample(self, search: Search) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows to cluster, and their weights."""
        members = split_into_pools(search.groups)
        lengths = [s.slide.header.mz["length"][s.pixels] for s in self.scans]
        length = np.concatenate(lengths).mean()
        n_masses = np.clip(_FEW_SPECTRA * length, _MASSES, _MOST_MASSES)
        most = max(int(n_masses / length / len(members)), 2)
        samples = [at_most(most, rows) for rows in members]
        # Each pool counts alike, so that the peaks of a small class are kept.
        weights = np.zeros(len(search.groups))
        for sample in samples:
            weights[sample] = 1 / len(sample) / len(members)
        # That sample may miss the small units, whose own peaks are judged by unit.
        few = small_units(search.groups, search.units)
        n_each = max(int(_FOR_SMALL_UNITS * n_masses / length / max(len(few), 1)), 2)
        rows = np.concatenate([*samples, *(at_most(n_each, own) for own in few)])
        rows = rows[np.sort(np.unique(rows, return_index=True)[1])]
        return rows, weights[rows]

    def meter(self, scan: Scan, mz: np.ndarray) -> Meter:
        return _meter(self._windows, mz)


def _meter(windows: Spans, mz: np.ndarray) -> Meter:
    """Return what adds up the centroids in each window."""
    n, peaks = len(windows.ends), np.searchsorted(windows.ends, mz, side="right")
    peaks[mz < np.append(windows.starts, np.inf)[peaks]] = n
    return lambda values: np.bincount(peaks, values, n + 1)[:n]


@dataclass
class ListFinder(Finder):
    """Keeps the one list of peaks that all spectra have."""

    mz: np.ndarray

    def landmarks(self, scan: Scan) -> Landmarks:
        spectra = list(scan.spectra(scan.sample(_FOR_LANDMARKS)))
        totals = np.sum([values for _, values in spectra], axis=0)
        return Landmarks(spectra[0][0], totals, self._tolerance / 2)

    def find(self, search: Search, advance: Advance) -> PeakList:
        advance(len(search.groups))
        mz = self.scans[0].drift.correct(np.sort(self.mz[self.mz > 0]))
        errors = mz * 1e-6 * self._tolerance
        spans = Spans(mz - errors, mz + errors)
        return PeakList(mz, spans, errors, "the files' own peak list")

    @property
    def _tolerance(self) -> float:
        """In ppm."""
        return max(3 * usual_error(np.sort(self.mz[self.mz > 0])), _LEAST_TOLERANCE)

    def meter(self, scan: Scan, mz: np.ndarray) -> Meter:
        return np.asarray
