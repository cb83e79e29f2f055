"""Measure memory and time for large simulated files, each job in a new process.

Memory is the whole process's peak, Python and its libraries included. Linux only.
"""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.speed.timing import print_environment
from skstablefs._demo.imzml_writer import write_imzml
from skstablefs._demo.simulation import Simulation

MEASURED = """
import re, time
from skstablefs._cli import main
from skstablefs.maldi import read_imzml, read_study
start = time.process_time()
{}
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(time.process_time() - start, int(peak) / 1024)
"""
STUDIES = {
    "profile": Simulation(folds=[2] * 3, spacing=0.2),
    "centroided": Simulation(folds=[2] * 3, n_peaks=200, jitter=2),
}


def measure(code: str) -> tuple[float, float]:
    """Return the CPU seconds after the imports, and the peak in MiB."""
    arguments = [sys.executable, "-c", MEASURED.format(code)]
    run = subprocess.run(arguments, capture_output=True, text=True, check=True)
    seconds, peak = map(float, run.stdout.split()[-2:])
    return seconds, peak


def narrow_bins(folder: Path) -> None:
    rng, path = np.random.default_rng(0), folder / "peaks.imzML"
    axes = np.sort(rng.uniform(100, 1000, (6000, 1000)))
    pixels = ((i % 100, i // 100, mz, rng.random(1000)) for i, mz in enumerate(axes))
    write_imzml(path, pixels, is_centroid=True)
    options = "bin_width=2, bin_unit='ppm', mz_range=(100, 1000), sparse=True"
    peak = measure(f"read_imzml({str(path)!r}, {options})")[1]
    print(f"6,000 pixels of 1,000 peaks at 2 ppm: {peak:.0f} MiB")


def study(name: str, simulation: Simulation, folder: Path) -> np.ndarray:
    """Print a row for peaks and one for bins, and return the command's times."""
    found = simulation.write(folder, seed=0)
    files, labels = list(map(str, found.files)), str(found.labels)
    n_pixels = len(found.labels.read_text().splitlines()) - 1
    raw = sum(path.with_suffix(".ibd").stat().st_size for path in found.files)
    words = ["markers", *files, "--labels", labels, "--sheet", str(found.sheet)]
    words += ["--label", "tissue", "--batch", "slide"]
    words += ["--group", "patient", "--core", "patient"]
    words += ["--jobs", "1", "--folds", "0", "--output", str(folder), "--features"]
    times = []
    for features in ("peaks", "bins"):
        options = f"core='patient', group='patient', features={features!r}"
        reading = measure(f"read_study({files!r}, {labels!r}, {options})")
        command = measure(f"assert main({[*words, features]!r}) == 0")
        cells = [name, f"{n_pixels:,}", f"{raw / 2**20:,.0f} MiB", features]
        cells += [f"{s:.1f} s, {mib:,.0f} MiB" for s, mib in (reading, command)]
        print_row(*cells)
        times.append(command[0])
    return np.array(times)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--radius", type=float, default=20, help="of a core, in pixels")
    radius = parser.parse_args().radius
    print_environment("numba")
    print(f"The imports alone: {measure('')[1]:.0f} MiB")
    with TemporaryDirectory() as folder:
        # Numba compiles on its first run, which is not what is measured here.
        measure(f"main(['markers', '--demo', '--output', {folder!r}])")
        narrow_bins(Path(folder))
        print_head("spectra", "pixels", "files", "features", "read_study", "command")
        for name, simulation in STUDIES.items():
            small, large = (
                study(name, replace(simulation, radius=each), Path(folder))
                for each in (radius / 10**0.5, radius)
            )
            peaks, bins = large / small
            print(f"Times grow {peaks:.1f}× for peaks, {bins:.1f}× for bins.")
            print(f"Peaks take {large[0] / large[1]:.2f}× the time of bins.")


if __name__ == "__main__":
    main()
