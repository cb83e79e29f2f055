"""Measure a list of peaks that the user gave, such as a stored model's columns."""

import re
from itertools import islice
from os import PathLike
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..._tables.cells import fold
from ..._tables.frames import is_frame
from ..._tables.raw import asked_for, open_raw_tables
from ..._tables.source import Source
from ..._tables.table import Table, find_table, pack
from ..._utils.files import naming
from ..._utils.matrices import Matrix
from ..._utils.messages import counted, listing, note, setting, term
from ..._utils.rules import require, warn
from .._grid import Range
from .channels import Spans
from .nearest import nearest

_TITLES = ("mz", "m/z", "mass")


def read_masses(given: Any, mz_range: Range | None) -> np.ndarray:
    """Return the distinct m/z of a sequence or a table, ascending."""
    if isinstance(given, str | PathLike) or is_frame(given):
        given = _from_table(Source.of(given, "peaks"))
    try:
        mz = np.array(given, float, ndmin=1)
    except (TypeError, ValueError):
        mz = np.empty(0)
    require(
        mz.ndim == 1 and len(mz) and np.all((mz > 0) & (mz < np.inf)),
        "peaks",
        given,
        "positive m/z values, or a table of them",
        "Pass the mz of an earlier study, or its markers.csv.",
    )
    low, high = mz_range or (0, np.inf)
    if not len(kept := mz[(mz >= low) & (mz < high)]):
        raise ValueError(
            f"None of {term('peaks')} lies in {setting('mz_range', mz_range)}. Widen "
            "the range."
        )
    if n_repeats := len(kept) - len(distinct := np.unique(kept)):
        warn(f"{term('peaks')} has {counted(n_repeats, 'repeat')}. Each counts once.")
    return distinct


def _from_table(source: Source) -> np.ndarray:
    table = _one_column(source) or find_table(
        source, set(_TITLES).intersection, "the column mz"
    )
    with naming(table.path, "use"):
        column = table.find(*_TITLES)
        assert column is not None
        mz = table.numbers(column)
        if not (is_mass := (mz > 0) & (mz < np.inf)).all():
            raise ValueError(
                f"{table.describe(column, int(is_mass.argmin()))}, which is no m/z. "
                "Remove that row."
            )
    return mz


def _one_column(source: Source) -> Table | None:
    """Read a bare list, with a title or without. Other tables have two columns."""
    with naming(source.path, "use"):
        for raw in asked_for(open_raw_tables(source)):
            first = raw.top[0][1][0] if raw.width == 1 else ""
            has_title = fold(first) in _TITLES
            if has_title or re.fullmatch(r"\s*[\d.]+\s*", first):
                rows = islice(raw.rows(), int(has_title), None)
                lines, columns = pack(((at, [" ".join(own)]) for at, own in rows), [0])
                return Table(source.path, ["mz"], columns, lines, [], raw.mark)
    return None


def match_peaks(listed: np.ndarray, mz: np.ndarray, spans: Spans) -> np.ndarray:
    """Return each listed m/z's nearest peak, or −1 if that peak's span misses it.

    No peak serves twice: it goes to the closer of two listed m/z.
    """
    peaks = nearest(listed, mz)
    peaks[(listed < spans.starts[peaks]) | (listed > spans.ends[peaks])] = -1
    by_distance = np.argsort(np.abs(mz[peaks] - listed), kind="stable")
    closest = by_distance[np.unique(peaks[by_distance], return_index=True)[1]]
    return np.where(np.isin(np.arange(len(listed)), closest), peaks, -1)


def take_peaks(X: Matrix, peaks: np.ndarray, listed: np.ndarray) -> Matrix:
    """Return those columns, with zeros for −1, and tell of the ones that are empty."""
    is_found = peaks >= 0
    if isinstance(X, np.ndarray):
        taken = X[:, peaks]
        taken[:, ~is_found] = 0
    else:
        ones = np.ones(is_found.sum(), X.dtype)
        places = peaks[is_found], np.flatnonzero(is_found)
        taken = X @ csr_array((ones, places), (X.shape[1], len(peaks)))
        taken.sort_indices()
    lacking = listed[np.ravel(abs(taken).sum(axis=0)) == 0].round(4).tolist()
    told = (
        f"The spectra lack {len(lacking):,} of the {len(listed):,} listed peaks, so "
        f"these are zero: m/z {listing(lacking)}."
    )
    if 2 * len(lacking) > len(listed):
        warn(f"{told} Check the calibration, and that the m/z have all their digits.")
    elif lacking:
        note(told)
    return taken
