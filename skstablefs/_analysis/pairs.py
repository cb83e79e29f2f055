"""With three classes or more, test each pair of them by itself."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from .._inference.findings import NONE_SELECTED
from .._selectors import Selector
from .._study.cohort import Cohort
from .._study.measurements import Measurements
from .._utils.journal import Journal
from .._utils.messages import counted, note, term
from .._utils.rules import holding_warnings, warn
from .analysis import Analysis
from .choice import FOR_SMALL_STUDIES, Choice, choose
from .selection import Selecting, fit, tabulate

_MOST_CLASSES = 6  # these make 15 pairs, and more would be too many to read


@dataclass
class Pair:
    """The test of two classes. It is stored without their rows, which the study has."""

    codes: list[int]  # of the two classes
    selector: Selector
    table: dict[str, np.ndarray]
    why: str  # this test ran

    def within(self, whole: Measurements) -> Analysis:
        return Analysis(_of(whole, self.codes), self.selector, self.table, self.why)


def compare_pairs(
    whole: Analysis, selecting: Selecting, journal: Journal
) -> list[Pair]:
    """All pairs share the study's scale and one test, and each has its own FDR."""
    data, names = whole.data, whole.data.cohort.class_names
    if not (wanted := _wanted_pairs(data.cohort)):
        return []
    journal.step(f"Comparing {counted(len(wanted), 'pair')} of classes")
    choice = _choose_for_all(data, wanted, selecting)
    pairs, concerned = [], dict[str, list[str]]()
    settled = whole.selector._params_as_settled()
    for codes in wanted:
        part, selector = _of(data, codes), selecting.selector(choice.statistic)
        known = selector.get_params().keys() & settled.keys()
        selector.set_params(**{name: settled[name] for name in known})
        is_in_doubt = False
        with holding_warnings() as held:
            try:
                table = tabulate(fit(selector, part), part).table
            except ValueError as error:
                warn(f"They could not be compared. {error}")
            else:
                pairs.append(Pair(codes, selector, table, choice.why))
                settled = selector._params_as_settled()
                is_in_doubt = selector._doubts_labels()
        for text in held:
            # Many pairs have no markers, which the summary shows without a warning.
            is_usual = text.startswith(NONE_SELECTED) and not is_in_doubt
            if text not in journal.warnings and not is_usual:
                both = " and ".join(names[code] for code in codes)
                concerned.setdefault(text, []).append(both)
    for text, own in concerned.items():
        warn(f"In the comparison of {', and of '.join(own)}: {text}")
    return pairs


def _wanted_pairs(cohort: Cohort) -> list[list[int]]:
    n_classes = len(cohort.class_names)
    if not cohort.has_classes or n_classes < 3:
        return []
    pairs = list(map(list, combinations(range(n_classes), 2)))
    if cohort.reference is not None:
        return [pair for pair in pairs if cohort.reference in pair]
    if n_classes > _MOST_CLASSES:
        note(
            f"The {len(pairs):,} pairs of classes were not compared. Name a class as "
            f"{term('reference')}, to compare each of the others with it."
        )
        return []
    return pairs


def _choose_for_all(
    data: Measurements, pairs: list[list[int]], selecting: Selecting
) -> Choice:
    """Take the moderated test if any pair needs it."""
    for codes in pairs:
        part = _of(data, codes)
        choice = choose(selecting.request.testing, part.cohort)
        if choice.statistic == FOR_SMALL_STUDIES:
            break
        with suppress(ValueError):  # the fit itself will tell of that
            if choice.may_yield and selecting.is_small(choice.statistic, part):
                why = "some pair has too few samples for a rank test"
                return Choice(FOR_SMALL_STUDIES, why)
    return choice


def _of(data: Measurements, codes: list[int]) -> Measurements:
    return data.take(np.flatnonzero(np.isin(data.cohort.classes.codes, codes)))
