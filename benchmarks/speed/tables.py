"""Time and memory of reading large tables, a workbook and single cells, beside pandas.

Each reading has a process of its own. Times are CPU times, and the memory is the peak
above that of the imports, over the size of the matrix. The tables are simulated.
"""

import resource
import subprocess
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np
import pandas as pd
from anndata import AnnData
from scipy.sparse import csr_matrix

from skstablefs import find_markers, read_table
from skstablefs._tables.peaks import Query, find_samples, read_features
from skstablefs._tables.source import Source

N_SAMPLES, N_FEATURES = 500, 50_000
WORKBOOK = (100, 5000)
N_CELLS, N_GENES, N_DONORS, GENES_PER_CELL = 50_000, 20_000, 40, 625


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


def workbook() -> None:
    X = np.random.default_rng(0).lognormal(6, 1.5, WORKBOOK).round(2)
    frame = pd.DataFrame(X).add_prefix("gene")
    frame.insert(0, "class", np.resize(["a", "b"], len(X)))
    with TemporaryDirectory() as name:
        frame.to_excel(path := Path(name, "table.xlsx"), index=False)
        start = process_time()
        read_table(path, label="class")
        ours = process_time() - start
        pd.read_excel(path, engine="openpyxl")
        theirs = process_time() - start - ours
    print(f"A workbook: {ours:.1f} s, and {ours / theirs:.2f}× pandas.read_excel.")


def write_cells(folder: Path) -> None:
    rng, step = np.random.default_rng(0), N_GENES // GENES_PER_CELL
    genes = rng.integers(0, step, (N_CELLS, GENES_PER_CELL), np.int32)
    genes += step * np.arange(GENES_PER_CELL, dtype=np.int32)
    counts = rng.integers(1, 4, genes.size, np.int8).astype(np.float32)
    X = csr_matrix((counts, genes.ravel(), GENES_PER_CELL * np.arange(N_CELLS + 1)))
    donors = np.arange(N_CELLS) % N_DONORS
    obs = pd.DataFrame({"donor": donors, "class": donors % 2}).rename(index=str)
    AnnData(X, obs).write_h5ad(folder / "cells.h5ad")


def analyse_cells(normalize: str, folder: Path) -> None:
    before, start = peak_bytes(), process_time()
    roles = {"label": "class", "group": "donor"}
    with warnings.catch_warnings(action="ignore"):  # nothing is selected
        X = find_markers(folder / "cells.h5ad", **roles, normalize=normalize, jobs=1).X
    size = X.data.nbytes + X.indices.nbytes
    print(process_time() - start, (peak_bytes() - before) / size)


def cells() -> None:
    with TemporaryDirectory() as name:
        write_cells(Path(name))
        for normalize in ("none", "quotient"):
            seconds, peak = measure(normalize, Path(name))
            print(f"Cells, scaled by {normalize}: {seconds:.0f} s, peak {peak:.1f}×.")


def main() -> None:
    workbook()
    cells()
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
    if not sys.argv[1:]:
        main()
    else:
        step = read if sys.argv[1] in ("ours", "pandas") else analyse_cells
        step(sys.argv[1], Path(sys.argv[2]))
