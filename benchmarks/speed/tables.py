"""Time and memory of reading a large peak table, beside pandas.read_csv.

Each reading has a process of its own. Times are CPU times, and the memory is the peak
above that of the imports, over the size of the matrix. The tables are simulated.
"""

import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np
import pandas as pd

from skstablefs._tables.peaks import Query, find_samples, read_features
from skstablefs._tables.source import Source

N_SAMPLES, N_FEATURES = 500, 50_000


def write(folder: Path, n_features: int, in_columns: bool, decimals: int) -> None:
    rng = np.random.default_rng(0)
    samples = [f"S{i}" for i in range(N_SAMPLES)]
    features = [f"gene{j}" for j in range(n_features)]
    X = rng.lognormal(6, 1.5, (N_SAMPLES, n_features)).round(decimals)
    header, names = (samples, features) if in_columns else (features, samples)
    with (folder / "table.csv").open("w") as file:
        print("name", *header, sep=",", file=file)
        for name, row in zip(names, X.T if in_columns else X, strict=True):
            print(name, ",".join(map(repr, row.tolist())), sep=",", file=file)
    sheet = (f"{name},{'ab'[i % 2]}\n" for i, name in enumerate(samples))
    (folder / "sheet.csv").write_text("sample,class\n" + "".join(sheet))


def peak_bytes() -> int:
    """Linux's own record, as getrusage counts the parent's memory too."""
    status = Path("/proc/self/status")
    if not status.exists():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])


def read(reader: str, folder: Path) -> None:
    before, start = peak_bytes(), process_time()
    if reader == "pandas":
        size = pd.read_csv(folder / "table.csv", index_col=0).size
    else:
        query = Query("class")
        table, sheet = Source(folder / "table.csv"), Source(folder / "sheet.csv")
        samples = find_samples(table, sheet, query)
        size = read_features(samples, query).X.size
    print(process_time() - start, (peak_bytes() - before) / (8 * size))


def measure(reader: str, folder: Path) -> list[float]:
    command = [sys.executable, "-m", __spec__.name, reader, str(folder)]
    return list(map(float, subprocess.check_output(command).split()))


def main() -> None:
    print("| samples in | decimals | seconds | over pandas | peak | over a tenth |")
    print("|---|---|---|---|---|---|")
    for in_columns, decimals in [(True, 2), (False, 2), (True, 14), (False, 14)]:
        with TemporaryDirectory() as name:
            write(Path(name), N_FEATURES // 10, in_columns, decimals)
            tenth, _ = measure("ours", Path(name))
            write(Path(name), N_FEATURES, in_columns, decimals)
            seconds, peak = measure("ours", Path(name))
            theirs, _ = measure("pandas", Path(name))
        print(
            f"| {'columns' if in_columns else 'rows'} | {decimals} | {seconds:.1f} | "
            f"{seconds / theirs:.1f}× | {peak:.1f}× | {seconds / tenth:.1f}× |",
            flush=True,
        )


if __name__ == "__main__":
    read(sys.argv[1], Path(sys.argv[2])) if sys.argv[1:] else main()
