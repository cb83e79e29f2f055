"""One run of ``skstablefs markers``: call ``find_markers``, and write its report."""

from pathlib import Path
from typing import Any

from .. import find_markers
from .._demo.folder import DEMO_COLUMNS, write_demo
from .._report.output import check_export, check_output
from .terminal import say, tell_step


def run(flags: dict[str, Any]) -> None:
    """``flags`` are those that were given, by the keywords of ``find_markers``."""
    keywords: dict[str, Any] = {"label": ""} | flags
    output, is_demo = keywords.pop("output"), keywords.pop("demo", False)
    formats = check_export(keywords.pop("export", None))
    given = [*flags["data"], *flags.get("labels", ()), flags.get("sheet")]
    check_output(output, map(Path, filter(None, given)), formats)
    if is_demo:
        tell_step("Simulating four slides")
        study = write_demo(output)
        files = {"data": study.files, "labels": study.labels, "sheet": study.sheet}
        keywords |= {role: flags.get(role, name) for role, name in DEMO_COLUMNS.items()}
        keywords |= files
    report = find_markers(**keywords, progress=tell_step)
    if is_demo:
        report._results.is_simulated = True
        report._results.notes.insert(0, study.description)
    tell_step("Writing the report")
    written = report.write(output, formats)
    # The figures are named by their folder.
    *others, last = dict.fromkeys(
        x if x.parent == output else x.parent for x in written
    )
    for line in str(report).split("\n"):
        say(line)
    say(f"Wrote {', '.join(map(str, others))} and {last}")
