"""Match the units' sizes between the classes.

A mean of many rows has another law than a mean of few, and a test would report that
difference as a marker. So each unit is cut to the size of its *peer*: the smallest unit
that any class has at the same quantile of size.
"""

from dataclasses import replace

import numpy as np

from .._engine.mrg32k3a import Stream
from .._utils.labels import number_units
from .._utils.messages import for_estimators
from .._utils.rules import warn
from .pairs import pair_units
from .patches import order_by_place, warn_of_shapes
from .sample import Design
from .units import Units, find_units

# With fewer units of a class in a stratum, its quantiles are too coarse to match.
_ENOUGH_FOR_QUANTILES = 4


def matched_units(
    design: Design, stream: Stream, *, in_pairs: bool = False
) -> tuple[Units, Units]:
    """Return the units whole, and cut to matched sizes. Warn of what that costs.

    With ``in_pairs``, a group that holds several classes becomes a stratum.
    """
    uncut = find_units(design)
    if in_pairs:
        uncut = pair_units(uncut, design)
    units = match_sizes(uncut, design, stream)
    _warn_of_cut_rows(design, uncut, units)
    warn_of_shapes(design, units)
    return uncut, units


def match_sizes(units: Units, design: Design, stream: Stream) -> Units:
    """Cut each unit to a seeded draw of rows, or with ``coords`` to a patch."""
    if not units.is_grouped:
        return units
    rows = np.flatnonzero(units.of_row >= 0)
    sizes = np.bincount(units.of_row[rows])
    cohorts = design.target.size_cohorts(units.labels)
    peers = _peers_within_strata(sizes, cohorts, units.strata)
    cells = number_units(units.strata, cohorts)[0]
    peers = design.target.deal_peers(peers, sizes, cells, stream)

    shuffled = rows[stream.permutation(len(rows))]
    by_unit = shuffled[np.argsort(units.of_row[shuffled], kind="stable")]
    if (coords := design.coords) is not None:
        by_unit = by_unit[order_by_place(coords.take(by_unit, axis=0), sizes, peers)]
    places = np.arange(len(rows)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    of_row = units.of_row.copy()
    of_row[by_unit[places >= np.repeat(sizes[peers], sizes)]] = -1
    return replace(units, of_row=of_row)


def _warn_of_cut_rows(design: Design, uncut: Units, units: Units) -> None:
    n, n_cut = len(units.of_row), np.count_nonzero(units.of_row != uncut.of_row)
    if n_cut <= n / 4:
        return
    advice = ""
    if design.coords is None:
        advice = for_estimators(
            " If the rows are pixels, pass their coords, or p-values may be far too "
            "small."
        )
    compared = design.target.cohorts_noun
    warn(
        f"{n_cut:,} of {n:,} rows were left out of the tests, because the {compared} "
        "differ in their rows per group, which would pass for a marker. "
        f"{for_estimators('unit_indices_ is -1 for them. ')}More even groups would "
        f"give more power.{advice}"
    )


def _peers_within_strata(
    sizes: np.ndarray, labels: np.ndarray, strata: np.ndarray
) -> np.ndarray:
    """Match by quantile in large strata, and with the smallest unit in the others."""
    if not strata.any():
        return _peers(sizes, labels)
    by_size = np.argsort(sizes, kind="stable")
    peers = by_size[np.unique(strata[by_size], return_index=True)[1]][strata]
    cells = number_units(strata, labels)[0]
    is_scarce = np.bincount(cells)[cells] < _ENOUGH_FOR_QUANTILES
    for stratum in np.setdiff1d(strata, strata[is_scarce]):
        own = np.flatnonzero(strata == stratum)
        peers[own] = own[_peers(sizes[own], labels[own])]
    return peers


def _peers(sizes: np.ndarray, labels: np.ndarray) -> np.ndarray:
    by_size = np.argsort(sizes, kind="stable")
    classes = [by_size[labels[by_size] == c] for c in np.unique(labels)]
    peers = np.arange(len(sizes))
    for own in classes:
        doubled_places = 2 * np.arange(len(own), dtype=np.int64) + 1
        for other in classes:
            alike = other[doubled_places * len(other) // (2 * len(own))]
            peers[own] = np.where(sizes[alike] < sizes[peers[own]], alike, peers[own])
    return peers
