"""Strata: which of them can be tested, and what is wrong with the others."""

import numpy as np

from .._utils.labels import number_units
from .._utils.messages import term
from .._utils.rules import warn
from .sample import Coded, Sample


def rows_in_mixed_strata(sample: Sample, strata: Coded) -> np.ndarray:
    """Return the rows whose stratum holds several classes. The others say nothing."""
    if sample.groups is not None:
        _refuse_spanning_units(sample.groups, sample.y, strata)
    is_kept = holds_several(strata.codes, sample.y.codes)[strata.codes]
    n, n_kept = len(is_kept), np.count_nonzero(is_kept)
    if not n_kept:
        raise ValueError(
            f"{term('strata')} must include one that holds several classes, but each "
            f"of the {len(strata.names):,} holds one. No test can tell a class from a "
            "batch that it coincides with: measure the classes together. If these "
            "labels mark replicates, such as patients of one class each, pass them as "
            f"{term('groups')}."
        )
    if n - n_kept > n / 4:
        first = strata.name_of(int(is_kept.argmin()))
        warn(
            f"{n - n_kept:,} of {n:,} rows were left out of the tests, because their "
            f"strata hold one class each, as does {first}. "
            "Classes are compared only within strata, so spread them over all strata."
        )
    if len(lost := np.setdiff1d(sample.y.codes, sample.y.codes[is_kept])):
        names = ", ".join(map(repr, sample.y.names[lost].tolist()))
        warn(
            f"These classes share no stratum with another, and were not tested: "
            f"{names}. Drop them, or measure them together with the others."
        )
    return np.flatnonzero(is_kept)


def holds_several(owners: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Tell for each owner, numbered from 0, whether its rows differ in their codes."""
    some = np.empty(owners.max() + 1, codes.dtype)
    some[owners] = codes
    return np.bincount(owners, codes != some[owners]) > 0


def _refuse_spanning_units(groups: Coded, y: Coded, strata: Coded) -> None:
    units = number_units(groups.codes, y.codes)[0]
    if (spans := holds_several(units, strata.codes)).any():
        rows = np.flatnonzero(units == spans.argmax())
        other = rows[strata.codes[rows] != strata.codes[rows[0]]][0]
        raise ValueError(
            "A group's rows of one class must lie in one stratum, but those of group "
            f"{groups.name_of(other)}, class {y.name_of(other)}, lie in both "
            f"{strata.name_of(rows[0])} and {strata.name_of(other)}. Keep that group's "
            "rows from one stratum, or merge those strata."
        )
