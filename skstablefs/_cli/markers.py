"""One run of ``skstablefs markers``, from its options to its summary."""

from collections.abc import Iterator

import numpy as np

from .._analysis.analysis import Analysis, analyse
from .._analysis.selector import check_settings
from .._analysis.validation import Validation, validate
from .._demo.simulation import DEMO
from .._report.markers_csv import markers_csv
from .._report.output import REPORT, TABLE, check_output, write_together
from .._utils.messages import counted, note
from .journal import Journal, say
from .options import Options

_MOST_SHOWN, _WIDEST_NAME = 10, 30


def run(options: Options, journal: Journal) -> None:
    from .._report.page import render  # this needs the extra

    check_settings(options)
    inputs = [*options.files, *(options.labels or ()), options.sheet]
    check_output(options.output, filter(None, inputs))
    if options.demo:
        _simulate(options, journal)
    analysis = analyse(options, journal)
    validation = validate(analysis, options, journal)
    journal.step("Writing the report")
    page = render(analysis, validation, options, journal).encode(errors="replace")
    table = markers_csv(analysis, validation)
    write_together(options.output, {TABLE: table, REPORT: page})

    journal.show()
    for line in _summary(analysis, validation, options):
        say(line)
    say(f"Wrote {options.output / TABLE} and {options.output / REPORT}")


def _summary(
    analysis: Analysis, validation: Validation, options: Options
) -> Iterator[str]:
    from .._report import wording

    yield _classes(analysis, options)
    yield wording.headline(analysis)
    rows, ions = wording.Rows(analysis), analysis.ions
    shown = [(rows[lightest], others) for lightest, *others in ions[:_MOST_SHOWN]]
    width = min(max((len(row.name) for row, _ in shown), default=0), _WIDEST_NAME)
    for row, others in shown:
        q = f"{'<=' if row.is_bound else '='} {row.q_text}"
        effect = f"AUC {row.auc:.2f}, {row.direction}"
        isotopes = f" (and {counted(len(others), 'isotope')})" if others else ""
        yield f"  {row.name:<{width}}  q {q:<11} {effect}{isotopes}"
    if len(ions) > _MOST_SHOWN:
        yield f"  and {len(ions) - _MOST_SHOWN:,} more"
    yield from wording.stability(analysis, validation)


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
