"""Timing and reporting for the benchmarks."""

import argparse
import os
import platform
import time
import tracemalloc
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from statistics import median

import numpy as np
from threadpoolctl import threadpool_limits

Job = Callable[[], object]


@dataclass(frozen=True)
class Time:
    """The median of some runs and half their range, in seconds."""

    seconds: float
    spread: float
    is_extrapolated: bool

    def __str__(self) -> str:
        spread = f"±{self.spread / self.seconds:.0%}" if self.spread else "once"
        mark = "*" if self.is_extrapolated else " "
        return f"{self.seconds:8.3f} s {spread:>4}{mark}"

    def __truediv__(self, other: "Time") -> float:
        return self.seconds / other.seconds


@dataclass(frozen=True)
class Part:
    """A job that does only a share of the work, so its time is extrapolated."""

    job: Job
    share: float

    def __call__(self) -> object:
        return self.job()


def timed(
    jobs: Mapping[str, Job], repeats: int, *, by_wall: bool = False
) -> dict[str, Time]:
    """Run the jobs in turn, so that a drift in the machine's speed hits all alike.

    The time is CPU time, unless several cores take part. A job that runs in another
    process brings its own ``clock``.
    """
    own_clock = time.perf_counter if by_wall else time.process_time
    runs: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(repeats):
        for name, job in jobs.items():
            clock = getattr(job, "clock", own_clock)
            start = clock()
            job()
            seconds = clock() - start
            runs[name].append(seconds / job.share if isinstance(job, Part) else seconds)
    return {
        name: Time(median(each), np.ptp(each) / 2, isinstance(jobs[name], Part))
        for name, each in runs.items()
    }


def show(name: str, time: Time, note: str = "") -> None:
    print(f"  {name:<42}{time}  {note}", flush=True)


def run_parts(parser: argparse.ArgumentParser, every: list[Callable]) -> None:
    """Run the parts that ``--only`` names, or all, with one thread of BLAS."""
    parts = {part.__name__: part for part in every}
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    options = parser.parse_args()
    print_environment("numba", "joblib")
    warnings.simplefilter("ignore")  # empty selections, and peers on constant columns
    with threadpool_limits(1):
        for name in options.only:
            parts[name](options)


def peak_mib(function: Job) -> float:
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
