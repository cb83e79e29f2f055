"""Give the centroids of all files one list of peaks."""

from dataclasses import dataclass

import numpy as np

from .channels import Spans
from .clustering import cluster_masses
from .drift import Landmarks
from .finder import DECIMALS, Advance, Finder, Meter, PeakList
from .isotopes import usual_error
from .pools import at_most, split_into_pools
from .scan import Scan

_FOR_LANDMARKS = 64  # spectra
# About so many masses are clustered, and more if that is few spectra.
_MASSES, _MOST_MASSES, _FEW_SPECTRA = 10**6, 4 * 10**6, 1000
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

    def find(self, groups: np.ndarray, advance: Advance) -> PeakList:
        members = split_into_pools(groups)
        lengths = [s.slide.header.mz["length"][s.pixels] for s in self.scans]
        length = np.concatenate(lengths).mean()
        n_masses = np.clip(_FEW_SPECTRA * length, _MASSES, _MOST_MASSES)
        most = max(int(n_masses / length / len(members)), 2)
        axes, weights = [], []
        for rows in members:
            sample = at_most(most, rows)
            for scan in self.scans:
                if len(own := scan.among(sample)):
                    axes += [mz[values > 0] for mz, values in scan.spectra(own)]
            # Each pool counts alike, so that the peaks of a small class are kept.
            weights += [1 / len(sample) / len(members)] * len(sample)
            advance(len(rows))
        found = cluster_masses(axes, np.array(weights))
        self._windows = found.windows
        return PeakList(
            found.mz.round(DECIMALS),
            found.mz * 1e-6 * max(found.jitter, _LEAST_TOLERANCE),
            f"clusters of the centroids, whose m/z jitter by {found.jitter:.3g} ppm",
            is_sparse=found.shares.sum() < _DENSE_SHARE * len(found.mz),
        )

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
        return Landmarks(np.empty(0), np.empty(0), 0)  # one list has no drift

    def find(self, groups: np.ndarray, advance: Advance) -> PeakList:
        advance(len(groups))
        mz = np.sort(self.mz[self.mz > 0])
        ppm = max(3 * usual_error(mz), _LEAST_TOLERANCE)
        return PeakList(mz, mz * 1e-6 * ppm, "the files' own peak list")

    def meter(self, scan: Scan, mz: np.ndarray) -> Meter:
        return np.asarray
