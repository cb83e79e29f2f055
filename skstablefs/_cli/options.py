"""The command's flags, and the checks that need no file."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__

Options = argparse.Namespace

_IMAGING_FLAGS = (
    *("labels", "core", "spectra", "window"),
    *("bin_width", "bin_unit", "bin_offset", "mz_range", "split"),
)
_EXAMPLES = """examples:
  skstablefs markers --demo
  skstablefs markers A.imzML B.imzML --labels pixels.csv --label tissue \\
      --group patient --batch slide
  skstablefs markers peaks.csv --label class --group patient"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"Error: {message}. See '{self.prog} --help'.\n")


def parse(arguments: Sequence[str] | None) -> Options:
    parser = _Parser(prog="skstablefs", description="Feature selection for MALDI.")
    parser.add_argument("--version", action="version", version=__version__)
    subject = "the m/z values or peaks that differ between classes"
    markers = parser.add_subparsers(dest="command", required=True).add_parser(
        "markers",
        help=f"find {subject}",
        description=f"Write a table and a report of {subject}.",
        usage="%(prog)s FILE... --label COLUMN [options]",
        prog="skstablefs markers",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    _add_files(markers.add_argument_group("files").add_argument)
    _add_columns(markers.add_argument_group("columns").add_argument)
    _add_tests(markers.add_argument_group("tests").add_argument)
    steps = markers.add_argument_group("steps (by default, as suits the spectra)")
    _add_steps(steps.add_argument)
    options, rest = parser.parse_known_args(arguments)
    # argparse takes only one run of files, though more may follow a flag.
    if unknown := [word for word in rest if word.startswith("-")]:
        markers.error(f"there is no flag {unknown[0]}")
    options.files += map(Path, rest)
    options.is_imaging = options.demo or any(map(_is_imzml, options.files))
    if fault := _fault(options):
        markers.error(fault)
    return options


def _add_files(add: Callable[..., object]) -> None:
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
        help="further columns, joined on the one that both tables have",
    )
    add(
        "--output",
        type=Path,
        default=Path("output"),
        metavar="DIR",
        help="for markers.csv and report.html (default: output)",
    )
    add("--demo", action="store_true", help="simulate four slides, and run on them")


def _add_columns(add: Callable[..., object]) -> None:
    for flag, meaning in [
        ("--label", "the classes to compare"),
        ("--group", "the independent samples, such as patients"),
        ("--batch", "compare only within each of these: slides, plates or pairs"),
        ("--core", "the tissue cores, for the trend (default: each spectrum)"),
    ]:
        add(flag, metavar="COLUMN", help=meaning)
    add(
        "--exclude",
        action="append",
        default=[],
        metavar="COLUMN",
        help="a column of a peak table that is no feature; may repeat",
    )


def _add_tests(add: Callable[..., object]) -> None:
    add(
        "--statistic",
        type=str.lower,
        choices=["auc", "xi"],
        default="auc",
        help="auc sees shifts, and xi any difference (default: auc)",
    )
    add(
        "--alpha", type=float, default=0.05, help="false discovery rate (default: 0.05)"
    )
    add(
        "-m",
        "--subsample-size",
        type=_at_least(2, "auto"),
        default="auto",
        metavar="M",
        help="the samples in a subsample (default: auto)",
    )
    add(
        "-l",
        "--subsamples",
        "--n-subsamples",
        type=_at_least(1, "all"),
        default=1000,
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
    add("--seed", type=_at_least(0), default=0, help="(default: 0)")
    add("--jobs", type=int, default=-1, help="the cores to use (default: -1, for all)")


def _add_steps(add: Callable[..., object]) -> None:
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
        help="(default: quotient for imzML, and none for a peak table)",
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


def _is_imzml(path: Path) -> bool:
    return path.suffix.lower() in (".imzml", ".ibd")


def _fault(options: Options) -> str | None:
    if options.is_imaging and options.exclude:
        return "--exclude is for a peak table. For imzML files, pass --mz-range"
    if options.demo:
        has_own = options.files or options.labels or options.sheet
        return "--demo writes its own files. Leave out yours" if has_own else None
    if not options.files:
        return "name imzML files or one peak table, or try --demo"
    if options.is_imaging:
        if tables := [path for path in options.files if not _is_imzml(path)]:
            return f"{tables[0]} is no imzML file. Put --labels before each table"
        if not options.labels:
            return "imzML files need --labels, a table of pixels with columns x and y"
    elif len(options.files) > 1:
        return "there can be only one peak table. Join them, with a column for --batch"
    elif given := [n for n in _IMAGING_FLAGS if getattr(options, n) is not None]:
        flag = given[0].replace("_", "-")
        return f"--{flag} needs .imzML files, and {options.files[0]} is none"
    return None if options.label else "name the column of the classes, with --label"
