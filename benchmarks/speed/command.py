"""Time the command on a simulated table of 100 × 5,000, its help, and a workbook."""

import argparse
import compileall
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import skstablefs
from benchmarks.command_line import make_parser
from benchmarks.speed.timing import run_parts, show, timed

N_SAMPLES, N_FEATURES, N_MARKERS = 100, 5000, 50


class Process:
    """A job that starts a Python. Its time is that of the finished children."""

    def __init__(self, python: str, *arguments: str, status: int = 0) -> None:
        # Another release must not find this one through PYTHONPATH.
        isolation = [] if python == sys.executable else ["-E"]
        self.command, self.status = [python, *isolation, *arguments], status
        self()  # fill the caches of Numba and matplotlib

    def __call__(self) -> None:
        with TemporaryDirectory() as folder:
            done = subprocess.run(self.command, cwd=folder, capture_output=True)
        if done.returncode != self.status:
            raise RuntimeError(done.stderr.decode())

    def clock(self) -> float:
        return os.times().children_user + os.times().children_system


def make_table() -> pd.DataFrame:
    X = np.random.default_rng(0).lognormal(6, 0.5, (N_SAMPLES, N_FEATURES))
    X[1::2, :N_MARKERS] *= 2
    frame = pd.DataFrame(X.round(2), columns=[f"gene{j}" for j in range(N_FEATURES)])
    frame.insert(0, "class", np.resize(["control", "case"], N_SAMPLES))
    frame.insert(0, "sample", [f"S{i}" for i in range(N_SAMPLES)])
    return frame


def table(options: argparse.Namespace) -> None:
    print("\nThe command on a CSV, with its folds and its report")
    with TemporaryDirectory() as folder:
        make_table().to_csv(path := f"{folder}/table.csv", index=False)
        flags = ["-m", "skstablefs", "markers", path, "--label", "class", "--jobs", "1"]
        flags += ["--group", "sample"]
        jobs = {"own": Process(sys.executable, *flags)}
        if options.release:
            jobs["other"] = Process(options.release, *flags)
        times = timed(jobs, options.repeats)
    show("this release", times["own"])
    if options.release:
        show("the other", times["other"], f"{times['other'] / times['own']:.2f}× ours")


def workbook(options: argparse.Namespace) -> None:
    print("\nReading that table from a workbook")
    with TemporaryDirectory() as folder:
        make_table().to_excel(path := Path(folder, "table.xlsx"), index=False)
        jobs = {
            "own": partial(skstablefs.read_table, path, label="class"),
            "peer": partial(pd.read_excel, path, engine="openpyxl"),
        }
        own, peer = timed(jobs, options.repeats).values()
    show("read_table", own)
    show("pandas.read_excel", peer, f"{peer / own:.2f}× ours")


def flags(options: argparse.Namespace) -> None:
    print("\nAnswers that need no analysis")
    command = [sys.executable, "-m", "skstablefs", "markers"]
    jobs = {
        "import sklearn": Process(sys.executable, "-c", "import sklearn"),
        "--help": Process(*command, "--help"),
        "a mistyped flag": Process(*command, "table.csv", "--lable", "class", status=2),
    }
    times = timed(jobs, options.repeats)
    for name, time in times.items():
        show(
            name, time, f"{times['import sklearn'] / time:.1f}× faster than the import"
        )


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--release", help="a Python with another release installed")
    # An installed release comes with its bytecode, and a checkout may have none.
    compileall.compile_dir(skstablefs.__path__[0], quiet=1)
    run_parts(parser, [table, workbook, flags])


if __name__ == "__main__":
    main()
