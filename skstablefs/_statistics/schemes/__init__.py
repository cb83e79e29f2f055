"""Schemes: which orders of the rows are equally likely under the null hypothesis."""

import numpy as np

from ..._engine.kernels import Design
from ..._engine.mrg32k3a import Stream
from .base import Ranked, Scheme
from .free import Free, FreeRanks
from .paired import Paired
from .stratified import Stratified

__all__ = ["Free", "Paired", "Ranked", "Scheme", "choose_scheme"]


def choose_scheme(
    design: Design, strata: np.ndarray, stream: Stream, *, draws_ranks: bool = True
) -> Scheme:
    """Return the scheme for strata that are numbered from 0. One is as good as none."""
    if not strata.any():
        return FreeRanks(design) if draws_ranks else Free(design)
    # With more classes, a difference's size may depend on which two its pair holds.
    if len(design.class_sizes) == 2 and (np.bincount(strata) == 2).all():
        return Paired(design, strata)
    return Stratified(design, strata, stream)
