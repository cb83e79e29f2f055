"""Timing and reporting for the benchmarks."""

import os
import platform
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import numpy as np


@dataclass(frozen=True)
class Time:
    """The median of some runs in seconds, and half their range over that median."""

    seconds: float
    spread: float
    is_extrapolated: bool

    def __str__(self) -> str:
        spread = f"±{self.spread:.0%}" if self.spread else "once"
        return (
            f"{self.seconds:8.3f} s {spread:>4}{'*' if self.is_extrapolated else ' '}"
        )

    def __truediv__(self, other: "Time") -> float:
        return self.seconds / other.seconds


def timed(function: Callable[[], object], repeats: int, scale: float = 1) -> Time:
    """Time ``function``. With ``scale``, it does only that fraction of the work."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append((time.perf_counter() - start) / scale)
    median = float(np.median(times))
    return Time(median, float(np.ptp(times)) / 2 / median, scale != 1)


def peak_mib(function: Callable[[], object]) -> float:
    """Return the most memory that ``function`` holds at once, without mapped files."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def print_environment(*packages: str) -> None:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = [line.split(": ")[1] for line in lines if line.startswith("model name")]
    print(f"{(models or [platform.processor()])[0]}, {os.cpu_count()} cores")
    versions = [f"Python {platform.python_version()}"]
    for package in ("skstablefs", "numpy", "scipy", "scikit-learn", *packages):
        try:
            versions.append(f"{package} {version(package)}")
        except PackageNotFoundError:
            versions.append(f"no {package}")
    print(", ".join(versions))
    print("Times are medians ± half their range. A * marks an extrapolated time.")
