"""Choose the classes to compare: those asked for, or all but QC samples and blanks."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from .._tables.cells import as_value, fold, spelling, words
from .._tables.numbers import is_text
from .._utils.messages import in_flags, listing, note, setting, term
from .._utils.rules import warn
from .roles import Roles

_NO_CLASSES = {"qc", "qcs", "pool", "pools", "pooled", "blank", "blanks"}
# Only as the whole name, since "empty vector" is a class.
_EMPTY = {"blk", "empty", "empty channel", "empty well"}
_UNKNOWN = {"unknown", "unk", "not known", "unassigned", "missing", "not available"}
_MANY_NUMBERS = 10  # distinct ones; more than a study has doses or visits, as a rule


def choose_classes(
    facts: Mapping[str, np.ndarray], roles: Roles, is_plexed: bool = False
) -> np.ndarray:
    """Tell which rows to keep."""
    labels = facts[fold(roles.label)].tolist()
    if roles.kind != "classes":
        return np.ones(len(labels), bool)
    owners = facts[fold(roles.group)] if roles.group else range(len(labels))
    sizes = Counter(name for name, _ in dict.fromkeys(zip(labels, owners, strict=True)))
    if roles.classes:
        kept = _asked_for(list(sizes), roles)
        if others := [name for name in sizes if name not in kept]:
            note(f"Left out, as {term('classes')} lacks them: {listing(others)}.")
    else:
        kept = _without(
            list(sizes),
            [name for name in sizes if _is_no_class(name, is_plexed)],
            "Left out as QC samples, pools or blanks: {}. To test them, name all the "
            f"classes in {term('classes')}.",
        )
        _check_not_measured(Counter({name: sizes[name] for name in kept}), roles)
        kept = _without(
            kept,
            [name for name in kept if sizes[name] == 1],
            "Left out, as a class needs more than one sample: {}.",
        )
        if unknown := [name for name in kept if _letters(name) in _UNKNOWN]:
            warn(
                f"{listing(unknown)} is tested as a class. If it only means that the "
                f"class is not known, name the others in {term('classes')}."
            )
    return np.fromiter(map(set(kept).__contains__, labels), bool, len(labels))


def _is_no_class(name: str, is_plexed: bool) -> bool:
    """Norm is a plexed run's reference channel, and elsewhere may mean normal."""
    whole = _letters(name)
    is_reference = is_plexed and whole == "norm"
    return is_reference or whole in _EMPTY or not _NO_CLASSES.isdisjoint(words(name))


def _letters(name: str) -> str:
    return " ".join(filter(str.isalpha, words(name)))


def _without(names: list[str], unwanted: list[str], warning: str) -> list[str]:
    if not unwanted or len(names) - len(unwanted) < 2:
        return names
    warn(warning.format(listing(unwanted)))
    return [name for name in names if name not in unwanted]


def find_class(name: str, known: list[str]) -> str | None:
    """Return the class that a user means, in whatever letter case."""
    by_spelling = {spelling(as_value(each) or each): each for each in known}
    return name if name in known else by_spelling.get(spelling(as_value(name) or name))


def _asked_for(known: list[str], roles: Roles) -> list[str]:
    kept = []
    for name in roles.classes:
        if (found := find_class(name, known)) is None:
            hint = ""
            if Path(name).suffix[1:2].isalpha():
                hint = in_flags(f" If {name} is a file, put it before --classes.")
            raise ValueError(
                f"{term('classes')} names {name!r}, but {roles.label!r} holds the "
                f"classes {listing(sorted(known), 20)}.{hint}"
            )
        kept.append(found)
    if len(set(kept)) < 2:
        raise ValueError(
            f"{term('classes')} needs at least two of the classes "
            f"{listing(sorted(known), 20)}."
        )
    return kept


def _check_not_measured(sizes: Counter[str], roles: Roles) -> None:
    is_number = not is_text(sizes)
    is_many = 2 * len(sizes) > sizes.total() + 2
    if 1 in sizes.values() and (is_many or (is_number and len(sizes) > _MANY_NUMBERS)):
        kind = "a name for each sample"
        remedy = f"Name the classes as {term('label')}."
        if is_number:
            kind = "a measurement"
            remedy = (
                f"Pass {setting('target_type', 'continuous')} to test it as numbers, "
                f"or name another column as {term('label')}."
            )
        raise ValueError(
            f"{roles.label!r} is {kind}, and no class: it has {len(sizes):,} values "
            f"in {sizes.total():,} samples, such as {listing(list(sizes)[:3])}. "
            f"{remedy}"
        )
