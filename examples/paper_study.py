"""Run the study of von Schroeder (2020): its Table 1 and its Figures 1 and 2.

The paper's lung data is not available. This runs on simulated tissue arrays, or on an
.npz file of preprocessed X, y and perhaps groups, which then split the folds.

As in the paper, each spectrum counts as a sample. The accuracies are sound, because
folds keep groups whole, but the FDR fails on replicates: see docs/study-design.md.
"""

import argparse
import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from example_data import (
    add_data_argument,
    add_output_argument,
    escape_unprintable,
    load_or_simulate,
)
from methods import four_methods
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import StratifiedGroupKFold, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer

from skstablefs import SubsampledXiSelector, cross_val_stability
from skstablefs.datasets import make_maldi_tma
from skstablefs.maldi import MzBinner, normalize_trend
from skstablefs.plot import StabilityDisplay

M = 50
TESTS = {"alpha": 0.15, "n_permutations": 100_000, "n_jobs": -1}
SUBSAMPLE_COUNTS = [3, 10, 30, 100, 300, 1000, 3000]

Splits = list[tuple[np.ndarray, np.ndarray]]


def simulate() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    data = make_maldi_tma(random_state=0)
    print(f"Simulated: {len(data.X):,} spectra of 80 patients on 8 tissue arrays.")
    preprocess = make_pipeline(Normalizer(norm="l1"), MzBinner(data.mz))
    X = preprocess.fit_transform(normalize_trend(data.X, data.cores))
    return X, data.y, data.arrays


def progress(step: str) -> None:
    print(f"... {step}", file=sys.stderr, flush=True)


def table_1(X: np.ndarray, y: np.ndarray, splits: Splits) -> None:
    methods = four_methods(M, min_features=1, **TESTS) | {"no selection": "passthrough"}
    lines = [f"\nTable 1\n{'':<16}balanced accuracy (range)   features kept"]
    for name, method in methods.items():
        progress(f"Table 1: {name}")
        model = make_pipeline(
            method, RandomForestClassifier(500, n_jobs=-1, random_state=0)
        )
        folds = cross_validate(
            model, X, y, cv=splits, scoring="balanced_accuracy", return_estimator=True
        )
        scores = folds["test_score"]
        kept = ", ".join(
            str(fitted[-1].n_features_in_) for fitted in folds["estimator"]
        )
        spread = f"({scores.min():.3f} to {scores.max():.3f})"
        lines.append(f"{name:<16}{scores.mean():.3f} {spread:<22}{kept}")
    print("\n".join(lines))


def figure_1(X: np.ndarray, y: np.ndarray, splits: Splits, path: Path) -> None:
    progress("Figure 1")
    s = max(X.shape[1] // 10, 1)
    reports = {
        name: cross_val_stability(method, X, y, cv=splits)
        for name, method in four_methods(M, n_permutations=0, min_features=s).items()
    }
    StabilityDisplay(reports).plot().figure_.savefig(path, dpi=110)
    print(f"\nFigure 1, {path}: features in every fold's top {s}")
    for name, report in reports.items():
        print(f"{name:<16}{report.stable_counts[s - 1]}")


def figure_2(X: np.ndarray, y: np.ndarray, splits: Splits, path: Path) -> None:
    _, ax = plt.subplots(layout="constrained")
    lines = [f"\nFigure 2, {path}: features selected by {SUBSAMPLE_COUNTS} subsamples"]
    for number, (rows, _) in enumerate(splits, start=1):
        progress(f"Figure 2: fold {number} of {len(splits)}")
        selector = SubsampledXiSelector(subsample_size=M, random_state=0, **TESTS)
        kept = []
        for count in SUBSAMPLE_COUNTS:
            selector.set_params(n_subsamples=count).fit(X[rows], y[rows])
            kept.append(int(selector.get_support().sum()))
        ax.plot(SUBSAMPLE_COUNTS, kept, "o-", label=f"fold {number}")
        lines.append(f"fold {number}: {kept}")
    ax.set(
        xscale="log", xlabel="number of subsamples", ylabel="features selected by xi"
    )
    ax.figure.legend(loc="outside lower center", ncols=len(splits), frameon=False)
    ax.figure.savefig(path, dpi=110)
    print("\n".join(lines))


def main() -> None:
    escape_unprintable()
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_argument(parser)
    add_output_argument(parser)
    options = parser.parse_args()
    X, y, groups = load_or_simulate(options.data) if options.data else simulate()
    options.output.mkdir(parents=True, exist_ok=True)
    folds = StratifiedGroupKFold(4, shuffle=True, random_state=0)
    splits = list(folds.split(X, y, groups))
    table_1(X, y, splits)
    figure_1(X, y, splits, options.output / "figure_1.png")
    # Few subsamples select nothing, which is what the figure is there to show.
    warnings.filterwarnings("ignore", "No features were selected")
    figure_2(X, y, splits, options.output / "figure_2.png")


if __name__ == "__main__":
    main()
