"""The input and output of the examples. The data is an .npz file or a simulation."""

import argparse
import io
import sys
from pathlib import Path

import numpy as np


def escape_unprintable() -> None:
    """Let names from the user's files print in any encoding, such as cp1252."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def add_data_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data", nargs="?", type=Path, help=".npz file of X, y and perhaps groups"
    )


def add_output_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output", type=Path, default=Path("output"), help="folder for the results"
    )


def load_or_simulate(path: Path | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return X, y and groups. Without replicates, each row is its own group."""
    if path is None:
        print("Simulated: 240 rows, 1,000 columns; 30 differ in mean, 30 in spread.")
        y = np.arange(240) % 2
        X = np.random.RandomState(0).normal(size=(240, 1000))
        X[y == 1, :30] += np.linspace(1.2, 0.4, 30)
        X[y == 1, 30:60] *= np.linspace(3, 1.5, 30)
        return X, y, np.arange(240)
    try:
        with np.load(path) as data:
            X, y = data["X"], data["y"]
            groups = data.get("groups", np.arange(len(y)))
    except (OSError, KeyError, TypeError, ValueError) as error:
        sys.exit(f"Cannot read {path}: {error}\nSave it with np.savez(path, X=X, y=y).")
    print(f"{path.name}: {len(X):,} rows in {len(set(groups)):,} groups.")
    return X, y, groups
