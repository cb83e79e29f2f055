"""The three rank tests: each picks its statistic, and knows where it is weak."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from ..._design.targets import Target
from ..._design.units import Units
from ..._statistics.auc import Auc
from ..._statistics.base import Statistic
from ..._statistics.complete_xi import CompleteXi
from ..._statistics.numeric_xi import NumericXi
from ..._statistics.omnibus import Omnibus
from ..._statistics.schemes import Scheme
from ..._statistics.subsamples import share_of_mixed_subsamples
from ..._statistics.xi import Xi
from ..._utils.messages import for_estimators, term
from ..._utils.rules import warn


class RankTest(ABC):
    """What ``screen`` leaves to the test that it runs."""

    name: ClassVar[str]  # as its score functions begin
    takes_subsamples: ClassVar[bool] = True

    @abstractmethod
    def statistic(self, scheme: Scheme, m: int, is_complete: bool) -> Statistic:
        """Return the statistic for subsamples of ``m``, or for all of that size."""

    def warn_of_subsamples(self, target: Target, units: Units, m: int) -> None:  # noqa: B027
        """Warn if subsamples of ``m`` do not suit these units."""


class AucTest(RankTest):
    name = "auc"

    def statistic(self, scheme: Scheme, m: int, is_complete: bool) -> Statistic:
        roster = scheme.roster
        if is_complete:
            share = share_of_mixed_subsamples(roster.class_sizes, m)
            return Auc(roster, _has_law(scheme), share)
        return Auc(roster, _has_law(scheme))


class XiTest(RankTest):
    name = "xi"

    def statistic(self, scheme: Scheme, m: int, is_complete: bool) -> Statistic:
        roster = scheme.roster
        if roster.is_ordered:
            return NumericXi(roster)
        return CompleteXi(roster, m) if is_complete else Xi(roster, _has_law(scheme))

    def warn_of_subsamples(self, target: Target, units: Units, m: int) -> None:
        counts, n = np.bincount(units.labels), len(units.labels)
        if target.has_classes and m * (fewest := int(counts.min())) < n:
            name = target.names.tolist()[units.classes[counts.argmin()]]
            whole = for_estimators("pass subsample_size=None, ")
            warn(
                f"Class {name!r} has {fewest:,} of {n:,} {units.noun}, so a subsample "
                f"of {m} expects less than one of them, and ξ is likely to miss its "
                f"markers. Raise {term('subsample_size')} well above "
                f"{-(-n // fewest):,}, {whole}or use {term('SubsampledAUCSelector')}."
            )


class OmnibusTest(RankTest):
    name = "omnibus"
    takes_subsamples = False

    def statistic(self, scheme: Scheme, m: int, is_complete: bool) -> Statistic:
        return Omnibus.build(scheme)


def _has_law(scheme: Scheme) -> bool:
    """Tell whether two classes are compared once, over the whole sample."""
    is_plain = not scheme.roster.is_drawn and not scheme.strata.any()
    return is_plain and len(scheme.roster.class_sizes) == 2
