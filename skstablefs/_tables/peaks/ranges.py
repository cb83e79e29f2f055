"""Values above an assay's range, such as ">5000", ">ULOQ" and "Undetermined"."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from ..._utils.messages import listing, note, setting
from ..cells import fold
from ..numbers import TEXT, as_number
from .samples import Query

# A FASTA header starts with ">" too, so a limit or its name must follow.
_ABOVE = re.compile(
    r"(?:>=?|≥) ?(?:(?P<limit>-?[.,]?\d[\d.,]*(?:e[+-]?\d+)?)(?: ?[^\d\s]\S{0,7})?"
    r"|u?lo[qdl]|max\w*|range)|(?:above|over) ?(?:\w+ ){0,2}(?:range|limit|u?lo[qd])"
    r"|[au]l[o.]?[ql]|oor ?>|saturated"
)
# Enough to rank above the highest value, and too little to change a mean.
_STEP = 1e-9
_NO_CYCLE = re.compile(r"undeterm\w*|no c[tq]")
_MOST_JUDGED = 2**20  # values; so many have the median of all
_CYCLES = (10, 45)  # a table's median Ct lies between these


def is_above_range(cell: str) -> bool:
    return bool(_ABOVE.fullmatch(fold(cell)))


def just_above(value: float) -> float:
    return value + _STEP * (abs(value) or 1)


def check_cycles(
    X: np.ndarray, words: Callable[[], Iterable[str]], query: Query
) -> None:
    """Refuse the words that would put a Ct at the wrong end, and reverse a marker."""
    if query.values not in (None, "ct") or not np.isinf(X).any():
        return
    if query.values == "ct":
        for word in map(fold, words()):
            above = _ABOVE.fullmatch(word)
            if re.match(r"[<≤]=? ?\d", word) or (above and not above["limit"]):
                raise ValueError(
                    f"it has {word!r} among its Ct values, which may mean a very high "
                    "amount. Write the lowest Ct that can be measured in its place."
                )
        return
    some = X[:: X.size // _MOST_JUDGED + 1]
    numbers = some[np.isfinite(some)]
    if len(numbers) and _CYCLES[0] <= np.median(numbers) <= _CYCLES[1]:
        for word in filter(_NO_CYCLE.fullmatch, map(fold, words())):
            raise ValueError(
                f"it has {word!r} among numbers that look like Ct values, where a "
                f"higher number is a lower amount. Pass {setting('values', 'ct')}, or "
                f"else {setting('values', 'linear')}."
            )


def place_above_range(
    X: np.ndarray,
    cells: Mapping[int, Sequence[str]],
    names: Sequence[str],
    mark: str | None,
) -> None:
    """Replace the words of some columns by their limit, or by more than all values.

    ``cells`` has those columns' words. They tie, as none is known to be the higher.
    """
    for column, own in cells.items():
        values = X[:, column]
        stated = (found["limit"] for c in own if (found := _ABOVE.fullmatch(fold(c))))
        limits = [as_number(text, mark) for text in stated if text]
        highest = values[np.isfinite(values)].max(initial=-np.inf)
        known = [*limits, just_above(highest) if highest > -np.inf else 1.0]
        values[values == TEXT] = max(value for value in known if value < TEXT)
    if cells:
        note(
            "Values above the range rank highest, and otherwise count as the limit, "
            f"in {listing(names[column] for column in cells)}."
        )
