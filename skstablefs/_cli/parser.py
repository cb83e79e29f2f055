"""Turn a command line into the keywords of ``find_markers``."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from .._utils.errors import UsageError
from .._version import __version__
from . import flags
from .terminal import tell_warning

HELP = "See 'skstablefs markers --help'."

# Abbreviations that scripts may hold, and that newer flags would make ambiguous.
_ABBREVIATIONS = {
    **dict.fromkeys(["--c", "--co"], "--core"),
    **dict.fromkeys(["--d", "--de"], "--demo"),
    **dict.fromkeys(["--e", "--ex"], "--exclude"),
    "--mi": "--missing",
    **dict.fromkeys(["--min", "--min-"], "--min-auc"),
    **dict.fromkeys(["--p", "--pe"], "--permutations"),
    "--w": "--window",
}
_EXAMPLES = """examples:
  skstablefs markers --demo
  skstablefs markers A.imzML B.imzML --labels pixels.csv --label tissue \\
      --group patient --batch slide
  skstablefs markers peaks.csv --label class --group patient --covariate age
  skstablefs markers proteinGroups.txt --sheet design.txt --label condition \\
      --columns 'LFQ intensity *'"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"Error: {message}. See '{self.prog} --help'.\n")


class _KeepLast(argparse.Action):
    """Store a flag's value, and warn if that replaces another."""

    def __call__(
        self, parser: Any, namespace: Any, values: Any, flag: Any = None
    ) -> None:
        earlier = getattr(namespace, self.dest, self.default)
        if flag and earlier not in (self.default, values):
            tell_warning(f"{flag} was given twice, and only {values} counts.")
        setattr(namespace, self.dest, values)


def build_parsers() -> tuple[argparse.ArgumentParser, argparse.ArgumentParser]:
    """Return the parser of ``skstablefs``, and that of ``skstablefs markers``."""
    parser = _Parser(
        prog="skstablefs", description="Find markers, with valid p-values."
    )
    parser.add_argument("--version", action="version", version=__version__)
    subject = "the features that differ between classes"
    markers = parser.add_subparsers(dest="command", required=True).add_parser(
        "markers",
        help=f"find {subject}",
        description=f"Write a table and a report of {subject}.",
        usage="%(prog)s FILE... --label COLUMN [options]",
        prog="skstablefs markers",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
    )
    # Before Python 3.14, argparse takes a number such as -2e-3 for a flag.
    markers._negative_number_matcher = re.compile(r"-\.?\d")
    markers.register("action", None, _KeepLast)
    flags.add_files(markers.add_argument_group("files").add_argument)
    flags.add_columns(markers.add_argument_group("columns").add_argument)
    flags.add_tables(markers.add_argument_group("tables").add_argument)
    flags.add_tests(markers.add_argument_group("tests").add_argument)
    steps = markers.add_argument_group("steps (by default, as suits the spectra)")
    flags.add_steps(steps.add_argument)
    return parser, markers


def parse(arguments: Sequence[str] | None) -> dict[str, Any]:
    """Return the flags that were given, with the files as ``data``, and ``output``."""
    parser, markers = build_parsers()
    words = sys.argv[1:] if arguments is None else arguments
    namespace, rest = parser.parse_known_args(list(map(_spelt_out, words)))
    given = vars(namespace)
    del given["command"]
    # argparse takes only one run of files, though more may follow a flag.
    if unknown := [word for word in rest if word.startswith("-")]:
        markers.error(f"there is no flag {unknown[0]}")
    # The files' classes are then listed, with a hint that --classes has taken them.
    if not given["data"] and not rest:
        rest = [name for name in given.get("classes", ()) if os.path.isfile(name)]
    if "transform" in given:
        given["transform"], files = _split_transform(given["transform"])
        rest = [*files, *rest]
    given["data"] = [*given["data"], *map(Path, rest)]
    if "demo" in given and (given["data"] or given.keys() & {"labels", "sheet"}):
        raise UsageError("--demo writes its own files. Leave out yours.")
    if not given["data"] and "demo" not in given:
        raise UsageError("Name imzML files or one peak table, or try --demo.")
    return given


def _split_transform(words: list[str]) -> tuple[Path | list[float], list[str]]:
    """Return the flag's numbers or its table, and the files that follow them."""
    numbers = []
    with suppress(ValueError):
        for word in words:
            numbers.append(float(word))
    return (numbers, words[len(numbers) :]) if numbers else (Path(words[0]), words[1:])


def _spelt_out(word: str) -> str:
    flag, equals, value = word.partition("=")
    return _ABBREVIATIONS.get(flag, flag) + equals + value
