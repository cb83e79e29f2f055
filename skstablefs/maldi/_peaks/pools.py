"""Pool spectra by group, so that a small class has its say in which peaks there are."""

import numpy as np

from ..._utils.matrices import rows_of_each

_FEWEST_POOLS, _MOST_POOLS = 32, 256
_MOST_CELLS = 2**24  # in the mean spectra of all pools
FEWEST_UNITS = 3  # must have a peak that is rare in the study
_SMALL_SHARE = 1 / 8  # of its group's rows; a smaller unit drowns in the group's pool
_ROWS_PER_SMALL_UNIT = 32


def split_into_pools(groups: np.ndarray, n_channels: int = 1) -> list[np.ndarray]:
    """Return each pool's rows: a group's, a part of them, or several groups'.

    Groups are split if too few to show the noise, and joined if too many to hold.
    """
    members = rows_of_each(groups)
    most = int(np.clip(_MOST_CELLS // n_channels, 16, _MOST_POOLS))
    if len(members) > most:
        runs = np.array_split(np.arange(len(members)), most)
        return [np.sort(np.concatenate([members[at] for at in run])) for run in runs]
    n_parts = max(min(_FEWEST_POOLS, most) // len(members), 1)
    return [
        part
        for rows in members
        for part in np.array_split(rows, min(n_parts, len(rows)))
    ]


def small_units(groups: np.ndarray, units: np.ndarray | None) -> list[np.ndarray]:
    """Return some rows of each small unit, such as an islet in one animal's section."""
    if units is None:
        return []
    is_small = np.bincount(units)[units] < _SMALL_SHARE * np.bincount(groups)[groups]
    (rows,) = np.nonzero(is_small)
    # One spectrum alone can't tell a peak from noise.
    members = [rows[own] for own in rows_of_each(units[rows]) if len(own) > 1]
    if len(members) < FEWEST_UNITS:
        return []
    chosen = at_most(_MOST_POOLS, np.arange(len(members)))
    return [at_most(_ROWS_PER_SMALL_UNIT, members[at]) for at in chosen]


def at_most(count: int, rows: np.ndarray) -> np.ndarray:
    """Return up to ``count`` of the rows, spread evenly over them."""
    if len(rows) <= count:
        return rows
    return rows[(2 * np.arange(count) + 1) * len(rows) // (2 * count)]
