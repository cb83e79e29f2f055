"""One run of ``skstablefs markers``, from its options to its summary."""

import numpy as np

from .._utils.messages import counted, note
from .analysis import Analysis, analyse, check_settings
from .journal import Journal, say
from .marker_table import marker_table
from .options import Options
from .output import REPORT, TABLE, check_output, write_together
from .simulation import DEMO

_MOST_SHOWN = 10


def run(options: Options, journal: Journal) -> None:
    from .report import render, wording  # these need the extra

    check_settings(options)
    inputs = [*options.files, *(options.labels or ()), options.sheet]
    check_output(options.output, filter(None, inputs))
    if options.demo:
        _simulate(options, journal)
    analysis = analyse(options, journal)
    journal.step("Writing the report")
    page = render(analysis, options, journal).encode(errors="replace")
    write_together(options.output, {TABLE: marker_table(analysis), REPORT: page})

    journal.show_warnings()
    for line in [
        *journal.notes,
        _classes(analysis, options),
        wording.headline(analysis),
    ]:
        say(line)
    for column in analysis.ranked[: min(analysis.n_markers, _MOST_SHOWN)]:
        q, side = wording.qvalue(analysis, column), wording.direction(analysis, column)
        say(f"  {analysis.data.name(column):<14} q {q:<11} {side}".rstrip())
    if analysis.n_markers > _MOST_SHOWN:
        say(f"  and {analysis.n_markers - _MOST_SHOWN:,} more")
    say(f"Wrote {options.output / TABLE} and {options.output / REPORT}")


def _simulate(options: Options, journal: Journal) -> None:
    journal.step(f"Simulating four slides in {options.output / 'demo'}")
    # The study is always the same, so that --seed means what it does elsewhere.
    study = DEMO.write(options.output / "demo", seed=0)
    options.files, options.labels, options.sheet = (
        study.files,
        [study.labels],
        study.sheet,
    )
    columns = {
        "label": "tissue",
        "group": "patient",
        "batch": "slide",
        "core": "patient",
    }
    for flag, column in columns.items():
        setattr(options, flag, getattr(options, flag) or column)
    planted = ", ".join(f"{mz:g}" for mz in np.sort(study.markers))
    note(f"The data are simulated, with markers planted at m/z {planted}.")


def _classes(analysis: Analysis, options: Options) -> str:
    cohort = analysis.data.cohort
    sizes = zip(cohort.class_names, np.bincount(cohort.units[1]), strict=True)
    if cohort.groups is None:
        listed = (f"{name} ({counted(n, cohort.row_noun)})" for name, n in sizes)
        return f"Classes: {', '.join(listed)}."
    listed = (f"{name} ({n:,})" for name, n in sizes)
    return f"Classes, counted by {options.group}: {', '.join(listed)}."
