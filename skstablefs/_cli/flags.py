"""The flags, by the groups of the help. ``find_markers`` has their defaults."""

import argparse
from collections.abc import Callable
from pathlib import Path


def add_files(add: Callable[..., object]) -> None:
    add(
        "data",
        nargs="*",
        default=[],
        type=Path,
        metavar="FILE",
        help="one table (text, .xlsx or .h5ad), or imzML files",
    )
    add(
        "--labels",
        action="append",
        type=Path,
        metavar="FILE",
        help="a table of pixels (x, y and, for several files, slide), GeoJSON polygons "
        "or a mask; may repeat, or be a pattern in quotes",
    )
    add(
        "--transform",
        nargs="+",
        metavar="A",
        help="maps polygons onto the pixels: a b c d e f, for x' = ax + by + c and "
        "y' = dx + ey + f, or a table with the columns slide and a to f",
    )
    add(
        "--sheet",
        type=Path,
        metavar="TABLE",
        help="the classes and other facts, joined by the samples' names",
    )
    add(
        "--output",
        type=Path,
        default=Path("output"),
        metavar="DIR",
        help="for markers.csv and report.html (default: output)",
    )
    add(
        "--export",
        nargs="+",
        action="extend",
        type=str.lower,
        choices=["xlsx", "svg", "pdf", "png"],
        metavar="FORMAT",
        help="xlsx for markers.xlsx; svg, pdf or png for the folder figures",
    )
    add("--demo", action="store_true", help="simulate four slides, and run on them")


def add_columns(add: Callable[..., object]) -> None:
    for flag, meaning in [
        (
            "--label",
            "the classes, or a number or time to test against; it may name a row",
        ),
        ("--group", "the independent samples, such as patients"),
        ("--event", "for survival: 1 if it happened, 0 if not; --label is the time"),
        ("--core", "the tissue cores, each of which has one gain along m/z"),
    ]:
        add(flag, metavar="COLUMN", help=meaning)
    for flag, meaning in [
        ("--batch", "compare only within each of these: slides, plates or pairs"),
        ("--covariate", "adjust for this, such as age or sex"),
    ]:
        add(flag, action="append", metavar="COLUMN", help=f"{meaning}; may repeat")
    add(
        "--target-type",
        type=str.lower,
        choices=["classes", "continuous"],
        help="what --label holds (default: classes, even if they are numbers)",
    )
    add(
        "--reference",
        metavar="CLASS",
        help="set each class against this one (default: all pairs, up to six classes)",
    )
    add(
        "--classes",
        action="extend",
        nargs="+",
        metavar="CLASS",
        help="compare just these (default: all but QC samples, pools and blanks)",
    )


def add_tables(add: Callable[..., object]) -> None:
    add(
        "--columns",
        action="append",
        metavar="PATTERN",
        help="a table's columns to read, as in 'LFQ intensity *'; may repeat",
    )
    add(
        "--name-by",
        metavar="COLUMN",
        help="names the features of a table (default: its best column of names)",
    )
    add(
        "--exclude",
        action="append",
        metavar="COLUMN",
        help="a table's feature or sample to leave out, or a pattern; may repeat",
    )
    add(
        "--long",
        nargs=3,
        metavar=("SAMPLE", "FEATURE", "VALUE"),
        help="the columns of a table that has a row for each sample and feature",
    )
    add(
        "--values",
        type=str.lower,
        choices=["linear", "log2", "log10", "ln", "ct"],
        help="what a table's numbers are, for the fold changes and the scale",
    )
    add("--layer", metavar="NAME", help="the values of a .h5ad file (default: its X)")
    add(
        "--worksheet",
        action="append",
        metavar="NAME",
        help="of a workbook in which several fit; may repeat",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help="a point or a comma")
    add(
        "--encoding",
        metavar="NAME",
        help="of tables that are not UTF-8, such as cp1251",
    )


def add_tests(add: Callable[..., object]) -> None:
    add(
        "--statistic",
        type=str.lower,
        choices=["auc", "xi", "omnibus", "moderated", "adjusted"],
        help="auc sees shifts, and xi and omnibus any difference; moderated is for few "
        "samples, and adjusted for covariates and survival (default: as suits the "
        "design)",
    )
    add("--alpha", type=float, help="false discovery rate (default: 0.05)")
    add(
        "--fdr",
        type=str.lower,
        choices=["by", "bh"],
        help="its rule: bh selects more, and by holds under any dependence "
        "(default: bh for the moderated test, and by for the others)",
    )
    add(
        "-m",
        "--subsample-size",
        type=_at_least(2, "auto"),
        metavar="M",
        help="the samples in a subsample (default: auto)",
    )
    add(
        "-l",
        "--subsamples",
        "--n-subsamples",
        type=_at_least(1, "all"),
        metavar="L",
        help="their number, or all (default: 1000)",
    )
    add(
        "--permutations",
        type=_at_least(1, "auto"),
        metavar="N",
        help="a fixed number (default: auto, which resolves p down to 1e-12)",
    )
    add(
        "--missing",
        choices=["raise", "lowest"],
        help="lowest reads an empty cell as not detected (default: raise)",
    )
    add(
        "--min-auc",
        type=float,
        metavar="AUC",
        help="test for an AUC above this, such as 0.7, in either direction",
    )
    add(
        "--folds",
        type=_at_least(0),
        metavar="K",
        help="for stability and accuracy (default: up to 5; 0 for none)",
    )
    add("--seed", type=_at_least(0), help="(default: 0)")
    add("--jobs", type=int, help="the cores to use (default: -1, for all)")


def add_steps(add: Callable[..., object]) -> None:
    add(
        "--features",
        type=str.lower,
        choices=["peaks", "bins"],
        help="(default: peaks, unless --window, --split or a --bin flag is given)",
    )
    add(
        "--peaks",
        type=Path,
        metavar="TABLE",
        help="measure just the m/z in its column mz, such as an earlier markers.csv",
    )
    add(
        "--min-share",
        type=float,
        metavar="SHARE",
        help="of the pixels, for a centroid to be a peak (default: 0.01)",
    )
    add(
        "--pixels",
        choices=["all", "tissue"],
        help="tissue leaves out the background, by its spectra (default: all)",
    )
    add("--spectra", choices=["profile", "centroid"], help="overrides the files' word")
    add("--window", type=int, metavar="N", help="channels in the trend; 0 for none")
    add("--bin-width", type=float, metavar="W", help="in Da, unless --bin-unit is ppm")
    add("--bin-unit", choices=["Da", "ppm"])
    add("--bin-offset", type=float, metavar="DA", help="moves the edges of bins in Da")
    add("--mz-range", type=float, nargs=2, metavar=("LOW", "HIGH"))
    add(
        "--split",
        action=argparse.BooleanOptionalAction,
        help="share a channel among the bins that it overlaps",
    )
    add(
        "--normalize",
        choices=["quotient", "tic", "none"],
        help="the samples' scale (default: quotient for imzML; a table stays as it is, "
        "unless the moderated test centres it, which none turns off)",
    )


def _at_least(least: int, word: str | None = None) -> Callable[[str], int | str]:
    def convert(text: str) -> int | str:
        if text == word:
            return text
        if not (text.isdecimal() and least <= int(text) < 2**32):
            alternative = f" or {word}" if word else ""
            raise argparse.ArgumentTypeError(
                f"must be a whole number from {least}{alternative}, got {text!r}"
            )
        return int(text)

    return convert
