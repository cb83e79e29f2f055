"""Run the command, whole or up to its analysis, and read what it wrote."""

import csv
from pathlib import Path

from skstablefs._analysis.analysis import analyse
from skstablefs._cli import main
from skstablefs._cli.journal import Journal
from skstablefs._cli.options import parse

QUICK = ["--jobs", 1, "--folds", 0, "--subsamples", 20, "--permutations", 2000]


def command(*arguments):
    """Return the exit status."""
    try:
        return main(["markers", *map(str, arguments)])
    except SystemExit as stop:
        return stop.code


def analysed(*arguments):
    """Return the analysis and the journal, and draw nothing."""
    options = parse(["markers", *map(str, [*QUICK, *arguments])])
    with Journal() as journal:
        return analyse(options, journal), journal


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
