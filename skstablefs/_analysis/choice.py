"""Which test runs: the one that was asked for, or the one that suits the design."""

from typing import NamedTuple

from .._study.cohort import Cohort
from .._study.roles import Roles
from .._utils.errors import UsageError
from .._utils.messages import setting, term
from .testing import Testing

# For each kind of target, the tests that take it. The first that fits is the default.
_TAKE = {
    "classes": ("auc", "adjusted", "moderated", "xi", "omnibus"),
    "continuous": ("omnibus", "moderated", "xi"),
    "survival": ("adjusted",),
}
_ADJUST = ("adjusted", "moderated")
# With fewer units, the adjusted rank test has far less power than a linear model.
_ENOUGH_TO_ADJUST_RANKS = 40

FOR_SMALL_STUDIES = "moderated"


class Choice(NamedTuple):
    statistic: str
    why: str = ""  # completes "It ran, as …", unless it is the usual or asked-for test
    may_yield: bool = False  # to the moderated test, if the study proves too small


def candidates(testing: Testing, roles: Roles) -> list[str]:
    """Return the tests that may run, or refuse the one that was asked for."""
    fitting = [x for x in _TAKE[roles.kind] if x in _ADJUST or not roles.covariate]
    asked = testing.statistic or ("auc" if testing.min_auc is not None else None)
    if asked is None:
        return fitting
    if asked in fitting:
        return [asked]
    test = setting("statistic", asked) if testing.statistic else term("min_auc")
    cause = f"can't adjust for a {term('covariate')}"
    if asked not in _TAKE[roles.kind]:
        cause = f"takes no {roles.kind} target"
    others = " or ".join(setting("statistic", each) for each in fitting)
    raise UsageError(f"{test} {cause}. Leave it out, or use {others}.")


def choose(testing: Testing, cohort: Cohort) -> Choice:
    first, *others = candidates(testing, cohort.roles)
    if FOR_SMALL_STUDIES not in others:
        is_needed = not testing.statistic and first in _ADJUST
        return Choice(first, "no other test takes this design" if is_needed else "")
    if cohort.covariates is None:
        return Choice(first, may_yield=not testing.of_permutations)
    if len(cohort.units[1]) < _ENOUGH_TO_ADJUST_RANKS:
        why = f"there are covariates, and fewer than {_ENOUGH_TO_ADJUST_RANKS} samples"
        return Choice(FOR_SMALL_STUDIES, why)
    return Choice(first, "there are covariates", may_yield=True)
