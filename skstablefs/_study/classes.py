"""Choose the classes to compare: those asked for, or all but QC samples and blanks."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from .._cli.options import Options
from .._tables.cells import as_value, fold, spelling, words
from .._tables.numbers import is_text
from .._utils.messages import listing, note
from .._utils.rules import warn

_NO_CLASSES = {"qc", "qcs", "pool", "pools", "pooled", "blank", "blanks"}
_MANY_NUMBERS = 10  # distinct ones; more than a study has doses or visits, as a rule


def choose_classes(facts: Mapping[str, np.ndarray], options: Options) -> np.ndarray:
    """Tell which rows to keep."""
    labels = facts[fold(options.label)].tolist()
    owners = facts[fold(options.group)] if options.group else range(len(labels))
    sizes = Counter(name for name, _ in dict.fromkeys(zip(labels, owners, strict=True)))
    if options.classes:
        kept = _asked_for(list(sizes), options)
        if others := [name for name in sizes if name not in kept]:
            note(f"Left out, as --classes does not name them: {listing(others)}.")
    else:
        kept = _without(
            list(sizes),
            [name for name in sizes if _NO_CLASSES.intersection(words(name))],
            "Left out as QC samples, pools or blanks: {}. To test them, name all the "
            "classes in --classes.",
        )
        _check_not_measured(Counter({name: sizes[name] for name in kept}), options)
        kept = _without(
            kept,
            [name for name in kept if sizes[name] == 1],
            "Left out, as a class needs more than one sample: {}.",
        )
    return np.fromiter(map(set(kept).__contains__, labels), bool, len(labels))


def _without(names: list[str], unwanted: list[str], warning: str) -> list[str]:
    if not unwanted or len(names) - len(unwanted) < 2:
        return names
    warn(warning.format(listing(unwanted)))
    return [name for name in names if name not in unwanted]


def _asked_for(known: list[str], options: Options) -> list[str]:
    by_spelling, kept = {spelling(name): name for name in known}, []
    for name in options.classes:
        if (found := by_spelling.get(spelling(as_value(name) or name))) is None:
            hint = ""
            if Path(name).suffix[1:2].isalpha():
                hint = f" If {name} is a file, put it before --classes."
            raise ValueError(
                f"--classes names {name!r}, but {options.label!r} holds the classes "
                f"{listing(sorted(known), 20)}.{hint}"
            )
        kept.append(found)
    if len(set(kept)) < 2:
        raise ValueError(
            f"--classes needs at least two of the classes {listing(sorted(known), 20)}."
        )
    return kept


def _check_not_measured(sizes: Counter[str], options: Options) -> None:
    is_number = not is_text(sizes)
    is_many = 2 * len(sizes) > sizes.total() + 2
    if 1 in sizes.values() and (is_many or (is_number and len(sizes) > _MANY_NUMBERS)):
        kind, remedy = "a name for each sample", "Name the classes as --label."
        if is_number:
            kind = "a measurement"
            remedy = "Cut it into classes, or name another column as --label."
        raise ValueError(
            f"{options.label!r} is {kind}, and no class: it has {len(sizes):,} values "
            f"in {sizes.total():,} samples, such as {listing(list(sizes)[:3])}. "
            f"{remedy}"
        )
