"""The book-keeping of chains."""

import numpy as np

from ..interface import States
from .compile import compiled, inlined


@compiled
def accept_moves(
    chains: States,
    proposals: States,
    bar: float,
    tolerance: float,
    labels: np.ndarray,
    n_checked: int,
) -> tuple[int, int, int]:
    n_accepted = n_changed = n_relabelled = 0
    for lane, value in enumerate(proposals.values):
        if value <= bar:
            continue
        n_accepted += 1
        if abs(value - chains.values[lane]) > tolerance:
            n_changed += 1
            if n_changed <= n_checked:
                before, after = chains.orders[lane], proposals.orders[lane]
                n_relabelled += _differ_in_a_label(before, after, labels)
        _copy_state(proposals, lane, chains, lane)
    return n_accepted, n_changed, n_relabelled


def keep_leaders(leaders: States, chains: States) -> None:
    values = np.concatenate([chains.values, leaders.values])
    values.sort()
    _keep_leaders(leaders, chains, values[len(chains.values) :])


@compiled
def _keep_leaders(leaders: States, chains: States, best: np.ndarray) -> None:
    """``best`` holds the values that are to lead, from the least up."""
    least, n_tied = best[0], 0
    for value in best:
        n_tied += value == least
    n_chains = len(chains.values)
    is_best = np.empty(n_chains + len(best), np.bool_)
    for i in range(len(is_best)):
        value = chains.values[i] if i < n_chains else leaders.values[i - n_chains]
        is_best[i] = (value > least) | ((value == least) & (n_tied > 0))
        n_tied -= value == least
    ousted = 0
    for lane in range(n_chains):
        if is_best[lane]:
            while is_best[n_chains + ousted]:
                ousted += 1
            _copy_state(chains, lane, leaders, ousted)
            ousted += 1


@inlined
def _differ_in_a_label(one: np.ndarray, other: np.ndarray, labels: np.ndarray) -> bool:
    slot = 0
    while slot < len(one) and labels[one[slot]] == labels[other[slot]]:
        slot += 1
    return slot < len(one)


@inlined
def _copy_state(source: States, lane: int, target: States, place: int) -> None:
    target.values[place] = source.values[lane]
    for slot in range(np.uint64(source.orders.shape[1])):
        target.orders[place, slot] = source.orders[lane, slot]
