"""From an imzML file and a table of labels to a list of m/z values with evidence.

The table has the columns x and y, perhaps z, and those that you name. With no files,
this runs on a pair that it simulates.
"""

import argparse
import csv
import sys
from collections import Counter
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from example_data import add_output_argument
from label_table import Matches, match_labels
from simulated_files import write_simulated_files
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import Normalizer
from sklearn.utils import Bunch

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector
from skstablefs.maldi import MzBinner, normalize_trend, read_imzml
from skstablefs.plot import IonImageDisplay, SelectionDisplay

SELECTORS = {"auc": SubsampledAUCSelector, "xi": SubsampledXiSelector}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("imzml", nargs="?", type=Path)
    add("table", nargs="?", type=Path, help="CSV or TSV file")
    add("--label", help="column of the classes")
    add("--group", help="column of the independent samples, such as patients")
    add("--core", help="column of the cores, for the trend (default: each spectrum)")
    add("--window", type=int, default=301, help="channels in the trend; 0 for none")
    add("--bin-width", type=float, default=1.0, help="in m/z (default: 1)")
    add("--statistic", choices=SELECTORS, default="auc", help="(default: auc)")
    add("--alpha", type=float, default=0.05, help="FDR level (default: 0.05)")
    add("--permutations", type=int, help="a fixed number, for finer p-values")
    add_output_argument(parser)
    options = parser.parse_args()
    if options.imzml and not (options.table and options.label):
        parser.error("an imzML file needs a table and --label")
    if options.permutations is not None and options.permutations < 1:
        parser.error("--permutations must be at least 1")
    return options


def read_spectra(path: Path, bin_width: float) -> Bunch:
    try:
        return read_imzml(path)
    except ValueError as error:
        if "bin_width" not in str(error):
            raise
    print(f"The m/z axes differ or are too long: binning at {bin_width} while reading.")
    return read_imzml(path, bin_width=bin_width)


def report_matches(labels: Matches, name: str, n_pixels: int) -> None:
    counts = Counter(labels.columns[name].tolist()).most_common()
    classes = ", ".join(f"{count:,} {label!r}" for label, count in counts)
    print(f"{len(labels.pixels):,} of {n_pixels:,} pixels have labels: {classes}")
    for places, what in [
        (labels.unlabelled, "pixels have no label, or an empty cell, and are left out"),
        (labels.unused, "rows of the table match no pixel"),
    ]:
        if places:
            print(f"{len(places):,} {what}, such as", *places[:5])


def write_table(model: Pipeline, path: Path) -> None:
    selector = model["select"]
    columns = {
        "mz": model["bin"].mz_.round(9),
        "score": selector.scores_,
        "p": selector.pvalues_,
        "q": selector.qvalues_,
        "p_is_bound": selector.pvalue_is_bound_,
        "selected": selector.get_support(),
        "rank": selector.ranking_,
    }
    if np.ndim(getattr(selector, "auc_", None)) == 1:
        higher = selector.classes_[(selector.auc_ > 0.5).astype(int)]
        columns["higher_in"] = np.where(selector.auc_ == 0.5, "", higher)
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])


def draw_ion_images(
    model: Pipeline, X: np.ndarray, coords: np.ndarray, path: Path
) -> None:
    """Draw the four best-ranked bins, in the first slice."""
    selector, mz = model["select"], model["bin"].mz_
    binned, best = model[:-1].transform(X), np.argsort(selector.ranking_)[:4]
    figure, axes = plt.subplots(2, 2, figsize=(11, 7), layout="constrained")
    for ax, j in zip(axes.flat, best, strict=False):
        IonImageDisplay.from_spectra(binned, mz, coords, mz[j], z=coords[0, 2], ax=ax)
        verdict = "selected" if selector.get_support()[j] else "not selected"
        ax.set_title(f"{ax.get_title()}, {verdict}")
    figure.savefig(path, dpi=110)


def run(options: argparse.Namespace) -> None:
    options.output.mkdir(parents=True, exist_ok=True)
    if options.imzml is None:
        options.imzml, options.table = write_simulated_files(options.output)
        options.label, options.group, options.core = "tissue", "patient", "core"
    data = read_spectra(options.imzml, options.bin_width)
    names = [name for name in (options.label, options.group, options.core) if name]
    labels = match_labels(options.table, data.coords, names)
    report_matches(labels, options.label, len(data.X))
    if not options.group:
        print(
            "No --group: pixels of one patient would make the p-values far too small."
        )

    X = data.pop("X")[labels.pixels]
    if options.window:
        X = normalize_trend(X, labels.columns.get(options.core), window=options.window)
    selector = SELECTORS[options.statistic](
        alpha=options.alpha,
        n_permutations=options.permutations or "auto",
        random_state=0,
        n_jobs=-1,
    )
    binner = MzBinner(data.mz, width=options.bin_width)
    model = Pipeline(
        [("tic", Normalizer(norm="l1")), ("bin", binner), ("select", selector)]
    )
    groups = labels.columns.get(options.group)
    model.fit(X, labels.columns[options.label], select__groups=groups)

    markers = binner.mz_[selector.get_support()].round(9)
    shown = [*markers[:20], *["..."] * (len(markers) > 20)]
    print(f"{len(markers)} markers at FDR {options.alpha}" + ":" * bool(shown), *shown)
    write_table(model, options.output / "markers.csv")
    display = SelectionDisplay.from_estimator(model)
    display.figure_.savefig(options.output / "markers.png", dpi=110)
    draw_ion_images(
        model, X, data.coords[labels.pixels], options.output / "ion_images.png"
    )
    print(f"Wrote markers.csv, markers.png and ion_images.png to {options.output}")


if __name__ == "__main__":
    try:
        run(parse_options())
    except (OSError, ValueError) as error:
        sys.exit(f"Error: {error}")
