"""The flags for files, columns and tests."""

import argparse
import codecs
from collections.abc import Callable
from pathlib import Path


def add_files(add: Callable[..., object]) -> None:
    add(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="imzML files, or a peak table",
    )
    add(
        "--labels",
        action="append",
        type=Path,
        metavar="TABLE",
        help="the pixels, in columns x, y and, for several files, slide; may repeat",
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
    add("--demo", action="store_true", help="simulate four slides, and run on them")


def add_columns(add: Callable[..., object]) -> None:
    for flag, meaning in [
        ("--label", "the classes; for samples in columns, it may name a row"),
        ("--group", "the independent samples, such as patients"),
        ("--batch", "compare only within each of these: slides, plates or pairs"),
        ("--core", "the tissue cores, for the trend (default: each spectrum)"),
    ]:
        add(flag, metavar="COLUMN", help=meaning)
    add(
        "--classes",
        action="extend",
        nargs="+",
        default=[],
        metavar="CLASS",
        help="compare just these (default: all but QC samples, pools and blanks)",
    )


def add_tables(add: Callable[..., object]) -> None:
    add(
        "--columns",
        action="append",
        default=[],
        metavar="PATTERN",
        help="a peak table's columns to read, as in 'LFQ intensity *'; may repeat",
    )
    add(
        "--name-by",
        metavar="COLUMN",
        help="names the features of a peak table (default: its first column of names)",
    )
    add(
        "--exclude",
        action="append",
        default=[],
        metavar="COLUMN",
        help="a peak table's feature or sample to leave out, or a pattern; may repeat",
    )
    add(
        "--worksheet",
        action="append",
        default=[],
        metavar="NAME",
        help="of a workbook in which several fit; may repeat",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help="a point or a comma")
    add(
        "--encoding",
        type=_encoding,
        metavar="NAME",
        help="of tables that are not UTF-8, such as cp1251",
    )


def add_tests(add: Callable[..., object]) -> None:
    add(
        "--statistic",
        type=str.lower,
        choices=["auc", "xi", "omnibus"],
        default="auc",
        help="auc sees shifts; xi and omnibus see any difference (default: auc)",
    )
    add(
        "--alpha", type=float, default=0.05, help="false discovery rate (default: 0.05)"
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
        default="auto",
        metavar="N",
        help="a fixed number (default: auto, which resolves p down to 1e-12)",
    )
    add(
        "--missing",
        choices=["raise", "lowest"],
        default="raise",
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
        default=5,
        metavar="K",
        help="for stability and accuracy (default: 5; 0 for none)",
    )
    add("--seed", type=_at_least(0), default=0, help="(default: 0)")
    add("--jobs", type=int, default=-1, help="the cores to use (default: -1, for all)")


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


def _encoding(name: str) -> str:
    try:
        "".encode(name)  # unlike a look-up, this refuses codecs such as zlib
    except LookupError:
        raise argparse.ArgumentTypeError(
            f"must name an encoding, such as cp1252 or shift_jis, got {name!r}"
        ) from None
    return codecs.lookup(name).name
