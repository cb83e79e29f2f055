"""The command's flags, and the checks that need no file."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from ... import __version__
from ..._utils.files import expanded
from . import flags, spectra

Options = argparse.Namespace

# Abbreviations that scripts may hold, and that newer flags would make ambiguous.
_ABBREVIATIONS = {
    **dict.fromkeys(["--c", "--co"], "--core"),
    **dict.fromkeys(["--d", "--de"], "--demo"),
    "--e": "--exclude",
    "--mi": "--missing",
    "--w": "--window",
}
_PEAK_TABLE_FLAGS = ("exclude", "columns", "name_by")
_EXAMPLES = """examples:
  skstablefs markers --demo
  skstablefs markers A.imzML B.imzML --labels pixels.csv --label tissue \\
      --group patient --batch slide
  skstablefs markers peaks.csv --label class --group patient
  skstablefs markers proteinGroups.txt --sheet design.txt --label condition \\
      --columns 'LFQ intensity *'"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"Error: {message}. See '{self.prog} --help'.\n")


def build_parsers() -> tuple[argparse.ArgumentParser, argparse.ArgumentParser]:
    """Return the parser of ``skstablefs``, and that of ``skstablefs markers``."""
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
    flags.add_files(markers.add_argument_group("files").add_argument)
    flags.add_columns(markers.add_argument_group("columns").add_argument)
    flags.add_tables(markers.add_argument_group("tables").add_argument)
    flags.add_tests(markers.add_argument_group("tests").add_argument)
    steps = markers.add_argument_group("steps (by default, as suits the spectra)")
    spectra.add_steps(steps.add_argument)
    return parser, markers


def parse(arguments: Sequence[str] | None) -> Options:
    parser, markers = build_parsers()
    words = sys.argv[1:] if arguments is None else arguments
    options, rest = parser.parse_known_args(list(map(_spelt_out, words)))
    # argparse takes only one run of files, though more may follow a flag.
    if unknown := [word for word in rest if word.startswith("-")]:
        markers.error(f"there is no flag {unknown[0]}")
    # The files' classes are then listed, with a hint that --classes has taken them.
    if not options.files and not rest:
        rest = [name for name in options.classes if os.path.isfile(name)]
    try:
        options.files = expanded([*options.files, *rest])
        options.labels = options.labels and expanded(options.labels)
    except FileNotFoundError as error:
        markers.exit(1, f"Error: {error}\n")
    options.is_imaging = options.demo or any(map(_is_imzml, options.files))
    if fault := _fault(options):
        markers.error(fault)
    return options


def _spelt_out(word: str) -> str:
    flag, equals, value = word.partition("=")
    return _ABBREVIATIONS.get(flag, flag) + equals + value


def _is_imzml(path: Path) -> bool:
    return path.suffix.lower() in (".imzml", ".ibd")


def _first_given(options: Options, names: Sequence[str]) -> str | None:
    given = (name for name in names if getattr(options, name) not in (None, []))
    return next((f"--{name.replace('_', '-')}" for name in given), None)


def _fault(options: Options) -> str | None:
    if options.folds == 1:
        return "--folds must be at least 2, or 0 for none"
    if options.min_auc is not None and options.statistic != "auc":
        return f"--min-auc needs --statistic auc, not {options.statistic}. Drop either"
    return _fault_of_files(options)


def _fault_of_files(options: Options) -> str | None:
    if options.is_imaging and (flag := _first_given(options, _PEAK_TABLE_FLAGS)):
        return f"{flag} is for a peak table. For imzML files, pass --mz-range"
    if options.demo:
        has_own = options.files or options.labels or options.sheet
        return "--demo writes its own files. Leave out yours" if has_own else None
    if not options.files:
        return "name imzML files or one peak table, or try --demo"
    if options.is_imaging:
        if tables := [path for path in options.files if not _is_imzml(path)]:
            return f"{tables[0]} is no imzML file. Put --labels before each table"
        if fault := spectra.fault(options):
            return fault
    elif len(options.files) > 1:
        return "there can be only one peak table. Join them, with a column for --batch"
    elif flag := _first_given(options, spectra.IMAGING_FLAGS):
        return f"{flag} needs .imzML files, and {options.files[0]} is none"
    return None if options.label else "name the column of the classes, with --label"
