"""Time read_imzml beside pyimzML, on simulated files that pyimzML writes."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from pyimzml.ImzMLParser import ImzMLParser
from pyimzml.ImzMLWriter import ImzMLWriter

from benchmarks.command_line import make_parser
from benchmarks.speed.timing import Time, peak_mib, print_environment, timed
from skstablefs.maldi import read_imzml


def write(path: Path, n_pixels: int, n_channels: int) -> None:
    rng, mz = np.random.default_rng(0), np.linspace(800, 4000, n_channels)
    with ImzMLWriter(str(path), mode="continuous") as writer:
        for pixel in range(n_pixels):
            intensities = rng.random(n_channels, dtype=np.float32)
            writer.addSpectrum(mz, intensities, (pixel % 200 + 1, pixel // 200 + 1))


def read_with_pyimzml(path: Path) -> np.ndarray:
    with ImzMLParser(str(path)) as parser:
        X = np.empty((len(parser.coordinates), parser.mzLengths[0]), np.float32)
        for pixel in range(len(X)):
            X[pixel] = parser.getspectrum(pixel)[1]
    return X


def compare(path: Path, repeats: int) -> Time:
    X = read_imzml(path).X
    np.testing.assert_array_equal(X, read_with_pyimzml(path))
    jobs = {"ours": lambda: read_imzml(path), "theirs": lambda: read_with_pyimzml(path)}
    ours, theirs = timed(jobs, repeats).values()
    memory = peak_mib(lambda: read_imzml(path)) * 2**20 / X.nbytes
    size = path.with_suffix(".ibd").stat().st_size
    print(f"\n{len(X):,} pixels, {size / 1e6:.0f} MB")
    print(f"  pyimzML    {theirs}")
    print(f"  read_imzml {ours}  {theirs / ours:.1f}× faster")
    print(f"  read_imzml peaks at {memory:.2f}× the matrix")
    return ours


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--pixels", type=int, default=20_000)
    parser.add_argument("--channels", type=int, default=7000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    print_environment("pyimzML")
    warnings.filterwarnings("ignore", module="pyimzml")
    times = []
    with TemporaryDirectory() as folder:
        for n_pixels in (options.pixels // 10, options.pixels):
            write(path := Path(folder, "slide.imzML"), n_pixels, options.channels)
            times.append(compare(path, options.repeats))
    print(f"\nTen times the pixels take {times[1] / times[0]:.1f}× the time.")


if __name__ == "__main__":
    main()
