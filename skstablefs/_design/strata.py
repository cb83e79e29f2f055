"""Strata: which of them can be tested, and what is wrong with the others."""

import numpy as np
from scipy.sparse import csr_array

from .._utils.labels import Coded, holds_several, number_units
from .._utils.messages import counted, term
from .._utils.rules import warn
from .sample import Design


def rows_in_mixed_strata(design: Design, strata: Coded) -> np.ndarray:
    """Return the rows whose stratum holds several classes. The others say nothing.

    A unit that lies in several such strata keeps only its rows in one of them.
    """
    target = design.target
    y, n = target.codes, len(target.codes)
    rows = _in_mixed_strata(np.arange(n), strata.codes, y)
    strays = rows[:0]
    if design.groups is not None and len(rows):
        units = number_units(design.groups.codes[rows], y[rows])[0]
        is_home = home_strata(units, strata.codes[rows])[units] == strata.codes[rows]
        if len(strays := rows[~is_home]):
            _warn_of_strays(strays, len(np.unique(units[~is_home])), design)
            rows = _in_mixed_strata(rows[is_home], strata.codes, y)
    one, several = target.noun, target.plural
    if not len(rows):
        raise ValueError(
            f"{term('strata')} must include one that holds several {several}, but each "
            f"of the {len(strata.names):,} holds one. No test can tell a {one} from a "
            f"batch that it coincides with: measure the {several} together. If these "
            f"labels mark replicates, such as patients of one {one} each, pass them as "
            f"{term('groups')}."
        )
    unmixed = np.setdiff1d(np.arange(n), np.append(rows, strays), assume_unique=True)
    if len(unmixed) > n / 4:
        first = strata.name_of(unmixed[0])
        warn(
            f"{len(unmixed):,} of {n:,} rows were left out of the tests, because their "
            f"strata hold one {one} each, as does {first}. {several.capitalize()} are "
            "compared only within strata, so spread them over all strata."
            + _advice_on_pairs(design, strata.codes, rows, unmixed)
        )
    if target.has_classes and len(lost := np.setdiff1d(y, y[rows])):
        names = ", ".join(map(repr, target.names[lost].tolist()))
        warn(
            f"These classes share no stratum with another, and were not tested: "
            f"{names}. Drop them, or measure them together with the others."
        )
    return rows


def home_strata(units: np.ndarray, strata: np.ndarray) -> np.ndarray:
    """Return the stratum that holds most of each unit's rows.

    Among equals it is the one that appears first, so that units that are spread alike
    stay together.
    """
    numbers, names = number_units(np.zeros_like(strata), strata)
    counts = csr_array((np.ones(len(units)), (units, numbers))).tocoo()
    best_first = np.lexsort((counts.col, -counts.data, counts.row))
    firsts = np.unique(counts.row[best_first], return_index=True)[1]
    return names[counts.col[best_first[firsts]]]


def _in_mixed_strata(rows: np.ndarray, strata: np.ndarray, y: np.ndarray) -> np.ndarray:
    return rows[holds_several(strata[rows], y[rows])[strata[rows]]]


def _advice_on_pairs(
    design: Design, strata: np.ndarray, kept: np.ndarray, lost: np.ndarray
) -> str:
    """Name the test that can use the lost rows, if the study may be partly paired."""
    y = design.target.codes
    owners = strata[kept]
    if design.groups is not None:
        is_paired = not holds_several(owners, design.groups.codes[kept]).any()
    else:
        is_paired = np.bincount(number_units(owners, y[kept])[0]).max() == 1
    if not (design.target.has_classes and is_paired and np.ptp(y[lost])):
        return ""
    return (
        "If the strata are patients, of whom only some have both classes, pass them as "
        f"{term('groups')} alone, and use {term('AdjustedRankSelector')}. It joins the "
        "pairs and the single samples in one test."
    )


def _warn_of_strays(strays: np.ndarray, n_units: int, design: Design) -> None:
    assert design.groups is not None
    target, row = design.target, strays[0]
    warn(
        f"{counted(n_units, 'unit')} had rows in several strata, such as group "
        f"{design.groups.name_of(row)}, {target.noun} {target.name_of(row)}. "
        "Each keeps only the stratum that holds most of its rows, so "
        f"{len(strays):,} of {len(target.codes):,} rows were left out of the tests. "
        "Do not split such groups by stratum, which would count them twice."
    )
