"""Choose a readout's features, and refuse their bad cells."""

from itertools import chain

import numpy as np

from ..._utils.files import naming
from ..._utils.messages import listing, setting, term
from ..._utils.rules import warn
from ..numbers import TEXT, UNDETECTED, as_number
from ..table import unknown_column
from . import doubts
from .decoys import decoys
from .ids import has_id_name, is_bare
from .ranges import check_cycles, is_above_range, place_above_range
from .readout import Readout
from .samples import Features, Query, Samples, fits
from .telling import (
    BLANK,
    by_reason,
    exclude_if,
    tell,
    warn_of_doubts,
    warn_of_nameless,
)
from .titles import MZ_NAME, masses, titled

_TEXT = "text"
_ID = "an ID or a position"


def read_features(samples: Samples, query: Query) -> Features:
    with naming(samples.layout.raw.path, "use"):
        found = samples.read(samples, query) if samples.read else _read(samples, query)
    if isinstance(found.X, np.ndarray):
        found.X[found.X == UNDETECTED] = np.nan
    return found


def _read(samples: Samples, query: Query) -> Features:
    readout = Readout.read(samples, query)
    _name_the_rest(readout)
    _check_flags(readout, query)
    X = readout.X
    is_whole = ((np.floor(X) == X) | np.isnan(X)).all(axis=0)
    reasons = _reasons_to_leave_out(readout, query, is_whole)
    kept = np.setdiff1d(np.arange(len(readout.names)), list(reasons))
    if not len(kept):
        raise _nothing_left(readout)
    readout.settle_decimal_marks(kept)
    check_cycles(X, lambda: readout.words(kept), query)
    _read_above_range(readout, kept)
    X = X[:, kept] if reasons else X
    _check_cells(readout, X, kept, query)
    names, given = (
        [own[at] for at in kept] for own in (readout.names, readout.given_names)
    )
    tell(readout, names, left_out := by_reason(readout, reasons))
    warn_of_doubts(readout, names, query)
    warn_of_nameless(readout, int(kept[0]))
    if odd := doubts.like_metadata(
        names, X, is_whole[kept], query.label, samples.in_columns
    ):
        warn(
            f"These are tested, but may be facts about the samples: "
            f"{listing(odd, 20)}. {exclude_if('one is no measurement')}"
        )
    described = [(t, [cells[at] for at in kept]) for t, cells in readout.descriptions]
    return Features(
        X,
        names,
        masses(readout.named_by, given, samples.in_columns),
        decoys(given, described),
        titled(described),
        left_out,
        readout.of_samples(
            [at for at in sorted(reasons) if reasons[at] in (_TEXT, _ID)]
        ),
    )


def _read_above_range(readout: Readout, kept: np.ndarray) -> None:
    """Give numbers to the features whose only words say that they are too high."""
    worded, above = kept[(readout.X == TEXT).any(axis=0)[kept]], {}
    for at, text in zip(worded.tolist(), readout.texts(worded), strict=True):
        cells = np.array(text.split("\n"))[readout.X[:, at] == TEXT].tolist()
        if all(map(is_above_range, cells)):
            above[at] = cells
    mark = readout.samples.layout.raw.mark.stated
    place_above_range(readout.X, above, readout.names, mark)


def _nothing_left(readout: Readout) -> ValueError:
    worded = np.argwhere(readout.X == TEXT)[-1:]
    example = "".join(f", as {readout.describe(j, i)}" for i, j in worded)
    return ValueError(
        f"no column of numbers is left to test{example}. It needs plain numbers, with "
        "a row for each sample and a column for each peak, or the reverse."
    )


def _name_the_rest(readout: Readout) -> None:
    """A row needs no name to be a feature. A column without one holds row names."""
    if readout.samples.in_columns:
        pairs = zip(readout.names, readout.places, strict=True)
        readout.names = [name or f"line {line}" for name, line in pairs]


def _check_flags(readout: Readout, query: Query) -> None:
    layout = readout.samples.layout
    for pattern in query.excluded:
        known = [*layout.header, *readout.names, *readout.given_names]
        starts = (cell for _, cells in layout.body() for cell in cells[:3])
        if not any(fits(name, [pattern]) for name in chain(known, starts)):
            raise unknown_column(pattern, known, "column or row")
    if not readout.samples.in_columns and not any(map(query.picks, readout.names)):
        raise ValueError(
            f"{term('columns')} {listing(query.patterns)} picks no feature. They are "
            f"named {listing(filter(None, readout.names), 12)}."
        )


def _reasons_to_leave_out(
    readout: Readout, query: Query, is_whole: np.ndarray
) -> dict[int, str]:
    X, in_columns = readout.X, readout.samples.in_columns
    n_numbers, n_words = np.isfinite(X).sum(axis=0), (X == TEXT).sum(axis=0)
    is_undetected = (X == UNDETECTED).any(axis=0)
    among_fractions = doubts.have_fractions(is_whole[n_numbers > 0])
    is_picking = bool(query.patterns) and not in_columns
    reasons = {}
    for at, name in enumerate(readout.names):
        both = (name, readout.given_names[at])
        if any(map(query.excludes, both)) or (
            is_picking and not any(map(query.picks, both))
        ):
            reasons[at] = "asked"
        elif not name:
            reasons[at] = "having no name" if n_numbers[at] + n_words[at] else BLANK
        elif not n_numbers[at] and not n_words[at]:
            # A row keeps its place in the results, as does a peak below its limit.
            if not (query.allows_gaps and (in_columns or is_undetected[at])):
                reasons[at] = "never detected" if is_undetected[at] else "empty"
        elif both[1].startswith("__"):
            reasons[at] = "reads of no gene, as HTSeq counts them"
        elif doubts.is_total(both[1], at, X) and len(readout.names) > 2:
            reasons[at] = "the sum of the others"
        elif is_whole[at] and not is_picking:
            values = X[:, at]
            if has_id_name(name) and (
                not is_bare(name) or doubts.looks_like_ids(values, among_fractions)
            ):
                reasons[at] = _ID
            elif n_numbers[at] == len(X) and doubts.is_row_number(
                name, values, at, among_fractions
            ):
                reasons[at] = "a row number"
    worded = [at for at in np.flatnonzero(n_words).tolist() if at not in reasons]
    return reasons | dict.fromkeys(_of_text(readout, worded, n_numbers), _TEXT)


def _of_text(readout: Readout, worded: list[int], n_numbers: np.ndarray) -> list[int]:
    """A few numbers among many names are names. One word, however often, is none."""
    if not readout.samples.in_columns:  # there, a mass as a name leaves no doubt
        worded = [at for at in worded if not MZ_NAME.fullmatch(readout.names[at])]
    mixed = [at for at in worded if n_numbers[at]]
    n_distinct = (
        sum(
            as_number(c) == TEXT and not is_above_range(c)
            for c in set(text.split("\n"))
        )
        for text in readout.texts(mixed)
    )
    pairs = zip(mixed, n_distinct, strict=True)
    of_names = [at for at, count in pairs if count > max(n_numbers[at], 3)]
    return [at for at in worded if not n_numbers[at]] + of_names


def _check_cells(
    readout: Readout, X: np.ndarray, kept: np.ndarray, query: Query
) -> None:
    has_text = (X == TEXT).any()
    is_bad = X == TEXT if has_text or query.allows_gaps else ~np.isfinite(X)
    if query.values == "ct":  # "Undetermined" then needs no more explaining
        is_bad &= X != UNDETECTED
    if not is_bad.any():
        return
    column = int(is_bad.any(axis=0).argmax())
    feature, sample = kept[column], int(is_bad[:, column].argmax())
    lowest = setting("missing", "lowest")
    remedy = f"If that means not detected, pass {lowest}."
    if has_text:
        remedy = (
            f"Correct the cell. If it means not detected, empty it and pass {lowest}. "
            "If it means too high to measure, write '>ULOQ'. "
            + exclude_if(f"{readout.names[feature]!r} is no feature")
        )
    raise ValueError(
        f"{readout.describe(feature, sample)}, among the numbers. {remedy}"
    )
