"""Run the command, whole or up to its analysis, and read what it wrote."""

import csv
import io
import warnings
from contextlib import redirect_stderr
from pathlib import Path

from skstablefs import find_markers
from skstablefs._cli import main
from skstablefs._cli.parser import parse
from skstablefs._utils.messages import speaking_of

QUICK = ["--jobs", 1, "--folds", 0, "--subsamples", 20, "--permutations", 2000]


def command(*arguments):
    """Return the exit status."""
    try:
        return main(["markers", *map(str, arguments)])
    except SystemExit as stop:
        return stop.code


def reported(*arguments):
    """Return the report of a command line, and write nothing."""
    flags = parse(["markers", *map(str, arguments)])
    del flags["output"]
    with speaking_of("flags"), warnings.catch_warnings(action="ignore"):
        return find_markers(**flags)


def analysed(*arguments):
    """Return a quick analysis, and the results, which hold the notes and warnings."""
    with redirect_stderr(io.StringIO()):  # a flag may replace one of QUICK
        results = reported(*QUICK, *arguments)._results
    return results.analysis, results


def study_arguments(study):
    tables = ["--labels", study.labels, "--sheet", study.sheet]
    return [*study.files, *tables, "--label", "tissue", "--core", "patient"]


def save(text, name="peaks.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def results(folder="output"):
    """Return the rows of markers.csv, and the page."""
    with Path(folder, "markers.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    return rows, Path(folder, "report.html").read_text(encoding="utf-8")


def error_line(capsys):
    """Assert that the command printed one line and no more, and return it."""
    printed = capsys.readouterr()
    (line,) = (printed.out + printed.err).splitlines()
    assert line.startswith("Error: ")
    return line
