"""Schemes: which orders of the rows are equally likely under the null hypothesis."""

import numpy as np

from ..._engine.kernels import Roster
from ..._engine.mrg32k3a import Stream
from .base import Ranked, Scheme
from .free import Free, FreeRanks
from .paired import Paired
from .stratified import Stratified

__all__ = ["Free", "Paired", "Ranked", "Scheme", "choose_scheme"]


def choose_scheme(
    roster: Roster, strata: np.ndarray, stream: Stream, *, draws_ranks: bool = True
) -> Scheme:
    """Return the scheme for strata that are numbered from 0. One is as good as none."""
    if not strata.any():
        return FreeRanks(roster) if draws_ranks else Free(roster)
    # With more classes, how far a pair differs may depend on which two it holds.
    if len(roster.class_sizes) == 2 and (np.bincount(strata) == 2).all():
        return Paired(roster, strata)
    return Stratified(roster, strata, stream)
