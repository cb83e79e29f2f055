"""The results in a few lines of text."""

from collections.abc import Iterator

from .._analysis.run import Results
from .._utils.messages import counted, shorten
from . import wording

_MOST_SHOWN = 10  # markers; the table has the others
_LONGEST_NAME = 60  # letters; the table has the whole name
_WIDEST_NAME = 30  # letters that a column of names is padded to


def summary(results: Results) -> Iterator[str]:
    analysis = results.analysis
    yield from results.notes
    yield wording.cohort(analysis.data.cohort)
    yield from wording.outliers(results)
    yield from wording.test(analysis)
    yield wording.headline(analysis)
    rows, ions = wording.Rows(analysis), analysis.ions
    shown = [(rows[lightest], others) for lightest, *others in ions[:_MOST_SHOWN]]
    width = min(max((len(row.name) for row, _ in shown), default=0), _WIDEST_NAME)
    for row, others in shown:
        q = f"{'<=' if row.is_bound else '='} {row.q_text}"
        isotopes = f" (and {counted(len(others), 'isotope')})" if others else ""
        name = shorten(row.name, _LONGEST_NAME)
        yield f"  {name:<{width}}  q {q:<11} {row.effect_text}{isotopes}"
    if len(ions) > _MOST_SHOWN:
        yield f"  and {len(ions) - _MOST_SHOWN:,} more"
    if results.remedies:
        yield "What would help:"
        yield from (f"  {sentence}" for sentence in results.remedies)
    if pairs := wording.comparisons(results.comparisons):
        yield pairs[0]
        yield from (f"  {line}" for line in pairs[1:])
    yield from wording.stability(analysis, results.validation)
