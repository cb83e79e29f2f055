"""What would help, when a study has no markers."""

from collections.abc import Iterator

import numpy as np

from .._utils.messages import counted, setting, term
from .analysis import Analysis
from .likeness import Likeness
from .pairs import Pair
from .request import Request

# Twice as many p-values below 0.05 as chance gives are a sign of weak differences.
_USUAL_LEVEL = 0.05
_TELLING_EXCESS = 2
_FEWEST_TELLING = 5


def remedies(
    analysis: Analysis, pairs: list[Pair], likeness: Likeness | None, request: Request
) -> list[str]:
    """Return sentences that suit this study. The test's own warning gives the cause."""
    if analysis.n_markers:
        return []
    if not len(analysis.ranked):
        return [
            "No feature could be tested, as each is constant or too rarely detected. "
            f"Check that the values were read as you meant, and that {term('group')} "
            f"and {term('batch')} leave several samples to compare."
        ]
    found = list(_of_the_test(analysis, request))
    if any(pair.table["selected"].any() for pair in pairs):
        found.append("Some pairs of classes do have markers. Look at those.")
    if likeness is not None and likeness.is_outlier.any():
        found.append("Check the outliers, which add noise.")
    return [*found, *_of_the_design(analysis)]


def _of_the_test(analysis: Analysis, request: Request) -> Iterator[str]:
    selector, testing = analysis.selector, request.testing
    if selector._is_small:
        yield (
            "The samples are too few for this test. "
            f"{setting('statistic', 'moderated')} is made for small studies."
            if analysis.data.cohort.roles.kind != "survival"
            else "The events are too few for this test."
        )
    if selector._doubts_labels():
        yield (
            "Other ways to label the samples fit as well as yours. Look for swapped "
            "samples, or for a batch that was not recorded."
        )
    if testing.min_auc is not None:
        yield f"A lower {term('min_auc')} would admit smaller differences."
    if limits := [term(x) for x in testing.of_permutations if x != "min_auc"]:
        yield f"Leave out {' and '.join(limits)}, which can make the p-values coarse."
    bh = analysis.bh_qvalues
    if bh is not None and (count := int(np.sum(bh <= selector.alpha))):
        yield (
            f"{setting('fdr', 'bh')} would select {counted(count, 'feature')}. Say so "
            "if you change the rule after seeing the result."
        )


def _of_the_design(analysis: Analysis) -> Iterator[str]:
    roles = analysis.data.cohort.roles
    if not (roles.batch or roles.covariate):
        yield (
            "If the samples were paired or measured in batches, name that column as "
            f"{term('batch')}. That takes its noise out of the comparison."
        )
    pvalues = analysis.table["p"][analysis.ranked]
    n_low, by_chance = np.sum(pvalues < _USUAL_LEVEL), _USUAL_LEVEL * len(pvalues)
    counts = (
        f"Of {counted(len(pvalues), 'p-value')}, {n_low:,} lie below {_USUAL_LEVEL}, "
        f"where chance gives about {by_chance:,.0f}."
    )
    if n_low >= max(_TELLING_EXCESS * by_chance, _FEWEST_TELLING):
        yield f"{counts} That hints at weak differences, which more samples could show."
    else:
        yield (
            f"{counts} Only more independent samples, or a short list of features that "
            "was fixed beforehand, could show smaller differences."
        )
