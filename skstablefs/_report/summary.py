"""The results in a few lines of text."""

from collections.abc import Iterator

import numpy as np

from .._analysis.run import Results
from .._study.cohort import Cohort
from .._utils.messages import counted
from . import wording

_MOST_SHOWN = 10  # markers; the table has the others
_WIDEST_NAME = 30  # letters that a column of names is padded to


def summary(results: Results) -> Iterator[str]:
    analysis = results.analysis
    yield from results.notes
    yield _classes(analysis.data.cohort)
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
    yield from wording.stability(analysis, results.validation)


def _classes(cohort: Cohort) -> str:
    sizes = zip(cohort.class_names, np.bincount(cohort.units[1]), strict=True)
    if cohort.groups is None:
        listed = (f"{name} ({counted(n, cohort.row_noun)})" for name, n in sizes)
        return f"Classes: {', '.join(listed)}."
    listed = (f"{name} ({n:,})" for name, n in sizes)
    return f"Classes, counted by {cohort.roles.group}: {', '.join(listed)}."
