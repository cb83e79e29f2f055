"""Read the label as each kind of target: classes, numbers or survival."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._design.targets.survival import SURVIVAL, warn_if_turned
from .._tables.cells import fold
from .._utils.labels import Coded, encode_labels
from .._utils.messages import listing, setting, term
from .numbers import as_numbers, check_numbers
from .roles import Roles

Facts = Mapping[str, np.ndarray]

_N_RANGES = 3  # of a numeric target, which are enough to show a trend or a turn
_EVENTS = {"1": True, "true": True, "0": False, "false": False}


class Reading(NamedTuple):
    """Other targets than classes are cut into a few, for pictures and even folds."""

    classes: Coded
    measured: np.ndarray | None  # the target itself, unless it is the classes


def read_target(facts: Facts, roles: Roles, decimal: str | None) -> Reading:
    return _READERS[roles.kind](facts, roles, decimal)


def _classes(facts: Facts, roles: Roles, _: str | None) -> Reading:
    values = facts[fold(roles.label)]
    return Reading(Coded(*encode_labels(values, roles.label, len(values))), None)


def _numbers(facts: Facts, roles: Roles, decimal: str | None) -> Reading:
    remedy = f"For classes, leave out {setting('target_type', 'continuous')}."
    y = _label_as_numbers(facts, roles, decimal, remedy)
    ranges = _cut(y, _N_RANGES)
    names = [f"{roles.label} {each}" for each in ranges.names.tolist()]
    return Reading(Coded(np.array(names), ranges.codes), y)


def _survival(facts: Facts, roles: Roles, decimal: str | None) -> Reading:
    assert roles.event is not None
    cells = facts[fold(roles.event)].tolist()
    if others := [cell for cell in dict.fromkeys(cells) if fold(cell) not in _EVENTS]:
        raise ValueError(
            f"The column {roles.event!r} holds {listing(others, 4)}, but "
            f"{term('event')} takes only 1 or true where the event happened, and 0 or "
            "false where the time is censored. Recode it."
        )
    warn_if_turned(roles.event)
    y = np.empty(len(cells), SURVIVAL)
    y["event"] = [_EVENTS[fold(cell)] for cell in cells]
    rule = f"With {term('event')}, the label is the time to the event or to censoring."
    y["time"] = _label_as_numbers(facts, roles, decimal, rule)
    if not y["event"].any():
        raise ValueError(f"No sample has the event {roles.event!r}. Check its coding.")
    halves, codes = _cut(y["time"][y["event"]], 2), np.full(len(y), 2)
    codes[y["event"]] = halves.codes
    names = [f"event at {each}" for each in halves.names.tolist()]
    names += [] if y["event"].all() else ["censored"]
    return Reading(Coded(np.array(names), np.unique(codes, return_inverse=True)[1]), y)


def _label_as_numbers(
    facts: Facts, roles: Roles, decimal: str | None, rule: str
) -> np.ndarray:
    values = facts[fold(roles.label)]
    numbers = as_numbers(roles.label, values, decimal)
    check_numbers(roles.label, values, numbers, rule)
    if not np.ptp(numbers):
        raise ValueError(
            f"The column {roles.label!r} is {values[0]} for every sample, so no "
            f"feature can depend on it. Name another column as {term('label')}."
        )
    return numbers


def _cut(values: np.ndarray, count: int) -> Coded:
    """Cut numbers into at most ``count`` ranges of like size, such as "20 to 24"."""
    distinct, codes, sizes = np.unique(values, return_inverse=True, return_counts=True)
    middles = (np.cumsum(sizes) - sizes / 2) / len(values)
    _, starts, ranges = np.unique(
        (middles * count).astype(int), return_index=True, return_inverse=True
    )
    names = [
        " to ".join(dict.fromkeys(f"{x:.6g}" for x in distinct[[start, stop - 1]]))
        for start, stop in pairwise([*starts, len(distinct)])
    ]
    return Coded(np.array(names), ranges[codes])


_READERS: dict[str, Callable[[Facts, Roles, str | None], Reading]] = {
    "classes": _classes,
    "continuous": _numbers,
    "survival": _survival,
}
