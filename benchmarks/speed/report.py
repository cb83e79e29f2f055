"""What the folds add to the demo's time, and a report's size with 3,000 markers."""

import csv
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from skstablefs._demo.imzml_writer import write_imzml

N_ROUNDS, N_MARKERS = 3, 3000


def run(folder: Path, *arguments: object) -> float:
    command = [sys.executable, "-m", "skstablefs", "markers", *map(str, arguments)]
    start = perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return perf_counter() - start


def write_study(folder: Path) -> list[str]:
    """Simulate 100 patients of 25 pixels, in which every peak is a marker."""
    rng, mz = np.random.default_rng(0), 500 + np.cumsum(np.arange(N_MARKERS) % 3 + 0.3)
    places = np.argwhere(np.ones((50, 50))) + 1
    patients = (places - 1) // 5 @ [10, 1]
    X = rng.lognormal(patients[:, None] % 2, 0.5, (len(places), N_MARKERS))
    pixels = ((x, y, mz, row) for (x, y), row in zip(places, X, strict=True))
    write_imzml(folder / "A.imzML", pixels, is_centroid=True)
    rows = (
        f"{x},{y},{p},{p % 2}\n" for (x, y), p in zip(places, patients, strict=True)
    )
    (folder / "pixels.csv").write_text("x,y,patient,class\n" + "".join(rows))
    return [
        "A.imzML",
        "--labels",
        "pixels.csv",
        "--label",
        "class",
        "--group",
        "patient",
    ]


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        run(folder, "--demo")  # compiles the kernels
        times = [
            [run(folder, "--demo", "--folds", folds) for folds in (5, 0)]
            for _ in range(N_ROUNDS)
        ]
        full, bare = np.median(times, axis=0)
        print(f"The demo: {full:.1f} s, which is {full / bare:.2f}× that of --folds 0")
        run(folder, *write_study(folder), "--normalize", "none")
        with (folder / "output/markers.csv").open(encoding="utf-8-sig") as file:
            n_markers = sum(row["selected"] == "True" for row in csv.DictReader(file))
        size = (folder / "output/report.html").stat().st_size
        print(f"A report with ion images of {n_markers:,} markers: {size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
