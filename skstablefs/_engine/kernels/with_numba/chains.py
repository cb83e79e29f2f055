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


@compiled
def keep_leaders(leaders: States, chains: States) -> None:
    n_chains, n_leaders = len(chains.values), len(leaders.values)
    values = np.concatenate((chains.values, leaders.values))
    ousted = 0
    for lane in range(n_chains):
        if _place(values, lane) < n_leaders:
            while _place(values, n_chains + ousted) < n_leaders:
                ousted += 1
            _copy_state(chains, lane, leaders, ousted)
            ousted += 1


@inlined
def _place(values: np.ndarray, own: int) -> int:
    """Count the values that come first. With no branch, it beats a sort of so few."""
    value, count = values[own], 0
    for i in range(len(values)):
        count += (values[i] > value) | ((values[i] == value) & (i < own))
    return count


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
