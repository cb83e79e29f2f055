"""What reading asks of each kind of spectra."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .drift import Landmarks
from .scan import Scan

DECIMALS = 5  # of an m/z that was estimated
Meter = Callable[
    [np.ndarray], np.ndarray
]  # from a spectrum's intensities to its peaks'
Advance = Callable[[int], object]  # is told of the work that was done


@dataclass(frozen=True)
class PeakList:
    mz: np.ndarray
    tolerances: np.ndarray  # in Da; how far each m/z may be off
    method: str  # in words, for the report
    is_sparse: bool = False


@dataclass
class Finder(ABC):
    """Finds a study's peaks, and then measures them in each spectrum."""

    scans: list[Scan]

    @abstractmethod
    def landmarks(self, scan: Scan) -> Landmarks:
        """Return one file's own peaks, from a sample of its spectra."""

    @abstractmethod
    def find(self, groups: np.ndarray, advance: Advance) -> PeakList:
        """Find the peaks of all files, and tell ``advance`` of the rows done."""

    @abstractmethod
    def meter(self, scan: Scan, mz: np.ndarray) -> Meter:
        """Return what measures those peaks, in a file's spectra on this axis."""
