"""What reading asks of each kind of spectra."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .channels import Spans
from .drift import Landmarks
from .scan import Scan

DECIMALS = 5  # of an m/z that was estimated
Meter = Callable[
    [np.ndarray], np.ndarray
]  # from a spectrum's intensities to its peaks'
Advance = Callable[[int], object]  # is told of the work that was done


@dataclass(frozen=True)
class Search:
    """What is known of the rows, and asked of the peaks. It names no class."""

    groups: np.ndarray  # of each row
    units: np.ndarray | None  # of each row; None where the rows have no groups
    min_share: float
    listed: np.ndarray | None  # the only m/z that the user wants


@dataclass(frozen=True)
class PeakList:
    mz: np.ndarray
    spans: Spans  # the m/z that count as each peak
    tolerances: np.ndarray  # in Da; how far each m/z may be off
    method: str  # in words, for the report
    is_sparse: bool = False
    rare: np.ndarray = field(default_factory=lambda: np.empty(0))  # m/z, left out


@dataclass
class Finder(ABC):
    """Finds a study's peaks, and then measures them in each spectrum."""

    scans: list[Scan]

    @abstractmethod
    def landmarks(self, scan: Scan) -> Landmarks:
        """Return one file's own peaks, from a sample of its spectra."""

    @abstractmethod
    def find(self, search: Search, advance: Advance) -> PeakList:
        """Find the peaks of all files, and tell ``advance`` of the rows done."""

    @abstractmethod
    def meter(self, scan: Scan, mz: np.ndarray) -> Meter:
        """Return what measures those peaks, in a file's spectra on this axis."""
