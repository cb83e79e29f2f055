"""Set PeakPicker beside R's MALDIquant, on two sets of real spectra.

MALDIquant has its defaults: a SNIP baseline, noise by the MAD, and half windows of 20
channels. Its peaks are those with a signal-to-noise ratio of 10 on the mean spectrum.
Both are timed in CPU seconds, with the spectra in memory: for the peaks alone, and for
the table of each spectrum's peaks above its baseline.
"""

import shutil
import subprocess
import time
from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.speed.timing import print_environment
from skstablefs.maldi import PeakPicker

SETS = ("species_maldi", "maldirppa_isolates")
TOLERANCE = 1e-3  # of the m/z, which is under a peak's width in both sets


def compare(path: Path, folder: Path, options: Namespace) -> list[str]:
    data = np.load(path)
    mz, X, groups = data["mz"], data["X"], data["groups"]
    mz.astype(float).tofile(folder / "mz.bin")
    X.astype(float).tofile(folder / "spectra.bin")
    script, times = Path(__file__).with_suffix(".R"), []
    settings = [str(options.iterations), str(options.half_window)]
    for _ in range(options.repeats):
        printed = subprocess.check_output(
            ["Rscript", script, folder, *settings], text=True
        )
        table, picking, *theirs = map(float, printed.split())
        start = time.process_time()
        picker = PeakPicker(mz).fit(X, groups=groups)
        fitted = time.process_time()
        picker.transform(X)
        times.append([fitted - start, picking, time.process_time() - start, table])
    is_found = (np.abs(picker.mz_[:, None] / theirs - 1) < TOLERANCE).any(axis=0)
    seconds = np.median(times, axis=0).reshape(2, 2)
    return [
        path.stem,
        str(len(picker.mz_)),
        f"{is_found.sum()} of {len(theirs)}",
        *(f"{own:.3f} s / {other:.3f} s = {own / other:.2f}" for own, other in seconds),
    ]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("folder", type=Path, help=f"holds {SETS[0]}.npz and the other")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--iterations", type=int, default=100, help="of SNIP")
    parser.add_argument("--half-window", type=int, default=20, help="in channels")
    options = parser.parse_args()
    if not shutil.which("Rscript"):
        parser.error("this needs R with MALDIquant, such as Debian's r-cran-maldiquant")
    print_environment()
    print_head("set", "our peaks", "of MALDIquant's", "picking", "the table")
    with TemporaryDirectory() as folder:
        for name in SETS:
            print_row(*compare(options.folder / f"{name}.npz", Path(folder), options))


if __name__ == "__main__":
    main()
