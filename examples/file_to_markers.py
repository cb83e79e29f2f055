"""From an imzML file and a table of labels to a list of m/z values with evidence.

These are the steps of `skstablefs markers`, in Python, with the paper's bins or with
--features peaks. The table has the columns x and y, perhaps z, and those that you name.
With no files, this runs on a simulated pair.
"""

import argparse
import csv
import logging
import re
import sys
from collections import Counter
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from example_data import add_output_argument
from sklearn.utils import Bunch

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector
from skstablefs._demo.imzml_writer import write_imzml
from skstablefs.datasets import make_maldi_tma
from skstablefs.maldi import QuotientNormalizer, read_study
from skstablefs.plot import IonImageDisplay, SelectionDisplay

SELECTORS = {"auc": SubsampledAUCSelector, "xi": SubsampledXiSelector}
Selector = SubsampledAUCSelector | SubsampledXiSelector


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("imzml", nargs="?", type=Path)
    add("table", nargs="?", type=Path, help="CSV, TSV or Excel file")
    add("--label", help="column of the classes")
    add("--group", help="column of the independent samples, such as patients")
    add("--core", help="column of the cores, for the trend (default: each spectrum)")
    add("--features", choices=["bins", "peaks"], default="bins", help="(default: bins)")
    add("--window", type=int, help="channels in the trend (default: 301 for profiles)")
    add("--bin-width", type=float, help="in m/z (default: 1 for profiles)")
    add("--bin-offset", type=float, help="moves the edges of the bins")
    add("--split", action=argparse.BooleanOptionalAction, help="channels among bins")
    add("--spectra", choices=["profile", "centroid"], help="overrides the file's word")
    add("--statistic", choices=SELECTORS, default="auc", help="(default: auc)")
    add("--alpha", type=float, default=0.05, help="FDR level (default: 0.05)")
    add("--permutations", type=int, help="a fixed number, for exact p-values")
    add_output_argument(parser)
    options = parser.parse_args()
    if options.imzml and not (options.table and options.label):
        parser.error("an imzML file needs a table and --label")
    if options.permutations is not None and options.permutations < 1:
        parser.error("--permutations must be at least 1")
    return options


def write_simulated_files(folder: Path) -> tuple[Path, Path]:
    """Return an imzML file, and a table with the columns tissue, patient and core."""
    data = make_maldi_tma(random_state=0)
    imzml, table = folder / "simulated.imzML", folder / "simulated_labels.csv"
    x, y, _ = data.coords.T
    pixels = zip(x, y, [data.mz] * len(x), data.X, strict=True)
    write_imzml(imzml, pixels, is_centroid=False)
    tissue = np.array(["stroma", "tumour"])[data.y]
    with table.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["x", "y", "tissue", "patient", "core"])
        writer.writerows(zip(x, y, tissue, data.patients, data.cores, strict=True))
    print(f"Simulated {imzml}, with markers planted at m/z", *data.markers)
    return imzml, table


def read(options: argparse.Namespace) -> Bunch:
    """Return the pixels that have a class, and a group if there are groups."""
    study = read_study(
        options.imzml,
        options.table,
        core=options.core,
        features=options.features,
        group=options.group if options.features == "peaks" else None,
        window=options.window,
        bin_width=options.bin_width,
        spectra=options.spectra,
        split=options.split,
        bin_offset=options.bin_offset,
    )
    columns = []
    for name in filter(None, (options.label, options.group)):
        if name.casefold() not in study:
            choices = sorted(study.keys() - {"X", "mz", "coords"})
            raise ValueError(f"No column is named {name!r}. Choose one of {choices}.")
        columns.append(study[name.casefold()])
    (rows,) = np.nonzero([None not in cells for cells in zip(*columns, strict=True)])
    y, *groups = (column[rows] for column in columns)
    classes = ", ".join(f"{n:,} {c!r}" for c, n in Counter(y.tolist()).most_common())
    print(f"{len(y):,} of these {len(study.coords):,} pixels have labels: {classes}")
    X, coords = study.X[rows], study.coords[rows]
    return Bunch(X=X, mz=study.mz, coords=coords, y=y, groups=(groups or [None])[0])


def write_table(selector: Selector, mz: np.ndarray, path: Path) -> None:
    columns = {
        "mz": mz.round(9),
        "score": selector.scores_,
        "p": selector.pvalues_,
        "q": selector.qvalues_,
        "p_is_bound": selector.pvalue_is_bound_,
        "selected": selector.get_support(),
        "rank": selector.ranking_,
    }
    if np.ndim(getattr(selector, "auc_", None)) == 1:
        # The apostrophe keeps a spreadsheet from taking a class for a formula.
        names = np.array([re.sub("^(?=[=+@-])", "'", c) for c in selector.classes_])
        higher = names[(selector.auc_ > 0.5).astype(int)]
        columns["higher_in"] = np.where(selector.auc_ == 0.5, "", higher)
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])


def draw_ion_images(selector: Selector, data: Bunch, path: Path) -> None:
    """Draw the four best-ranked features, in the first slice."""
    figure, axes = plt.subplots(2, 2, figsize=(11, 7), layout="constrained")
    for ax, j in zip(axes.flat, np.argsort(selector.ranking_), strict=False):
        IonImageDisplay.from_spectra(
            data.X, data.mz, data.coords, data.mz[j], z=data.coords[0, 2], ax=ax
        )
        verdict = "selected" if selector.get_support()[j] else "not selected"
        ax.set_title(f"{ax.get_title()}, {verdict}")
    figure.savefig(path, dpi=110)


def run(options: argparse.Namespace) -> None:
    options.output.mkdir(parents=True, exist_ok=True)
    if options.imzml is None:
        options.imzml, options.table = write_simulated_files(options.output)
        options.label, options.group, options.core = "tissue", "patient", "core"
    data = read(options)
    if not options.group:
        print(
            "No --group: pixels of one patient would make the p-values far too small."
        )

    normalizer = QuotientNormalizer(exclude_markers=True)
    data.X = normalizer.fit_transform(data.X, data.y, groups=data.groups)
    selector = SELECTORS[options.statistic](
        alpha=options.alpha,
        n_permutations=options.permutations or "auto",
        random_state=0,
        n_jobs=-1,
    ).fit(data.X, data.y, data.groups)

    markers = data.mz[selector.get_support()].round(9)
    shown = markers if len(markers) <= 20 else [*markers[:20], "..."]
    ending = ":" if len(markers) else ""
    print(f"{len(markers)} markers at FDR {options.alpha}{ending}", *shown)
    write_table(selector, data.mz, options.output / "markers.csv")
    display = SelectionDisplay.from_estimator(selector, mz=data.mz)
    display.figure_.savefig(options.output / "markers.png", dpi=110)
    draw_ion_images(selector, data, options.output / "ion_images.png")
    print(f"Wrote markers.csv, markers.png and ion_images.png to {options.output}")


if __name__ == "__main__":
    logging.basicConfig(stream=sys.stdout, format="%(message)s")
    logging.getLogger("skstablefs").setLevel(logging.INFO)  # tells what is left out
    try:
        run(parse_options())
    except (ImportError, OSError, ValueError) as error:
        sys.exit(f"Error: {error}")
