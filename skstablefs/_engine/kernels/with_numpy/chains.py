"""The book-keeping of chains."""

import numpy as np

from ..interface import States

_FIRST_SLOTS = 256


def accept_moves(
    chains: States,
    proposals: States,
    bar: float,
    tolerance: float,
    labels: np.ndarray,
    n_checked: int,
) -> tuple[int, int, int]:
    accepted = np.flatnonzero(proposals.values > bar)
    changed = accepted[abs(proposals.values - chains.values)[accepted] > tolerance]
    alike = checked = changed[:n_checked]
    # A long stride shows in the first few slots, which spares a look at the rest.
    for slots in (slice(_FIRST_SLOTS), slice(_FIRST_SLOTS, None)):
        before, after = chains.orders[alike, slots], proposals.orders[alike, slots]
        alike = alike[(labels.take(before) == labels.take(after)).all(axis=1)]
    for own, proposed in zip(chains, proposals, strict=True):
        own[accepted] = proposed[accepted]
    return len(accepted), len(changed), len(checked) - len(alike)


def keep_leaders(leaders: States, chains: States) -> None:
    values, count = np.concatenate([chains.values, leaders.values]), len(chains.values)
    is_best = np.zeros(len(values), bool)
    is_best[(-values).argsort(kind="stable")[: len(leaders.values)]] = True
    for own, new in zip(leaders, chains, strict=True):
        own[~is_best[count:]] = new[is_best[:count]]
