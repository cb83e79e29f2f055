"""Schemes: which orders of the rows are equally likely under the null hypothesis."""

import numpy as np

from ..._engine.kernels import Layout
from ..._engine.mrg32k3a import Stream
from .base import Ranked, Scheme
from .free import Free, FreeRanks
from .paired import Paired
from .stratified import Stratified

__all__ = ["Free", "Paired", "Ranked", "Scheme", "choose_scheme"]


def choose_scheme(
    layout: Layout, strata: np.ndarray, stream: Stream, *, draws_ranks: bool = True
) -> Scheme:
    """Return the scheme for strata that are numbered from 0. One is as good as none."""
    if not strata.any():
        return FreeRanks(layout) if draws_ranks else Free(layout)
    # With more classes, a difference's size may depend on which two its pair holds.
    if len(layout.class_sizes) == 2 and (np.bincount(strata) == 2).all():
        return Paired(layout, strata)
    return Stratified(layout, strata, stream)
