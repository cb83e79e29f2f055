"""Choose a readout's features, refuse their bad cells, and tell what was read."""

from collections import Counter
from itertools import chain

import numpy as np

from ..._utils.files import naming
from ..._utils.messages import counted, listing, note, setting, shorten, term
from ..._utils.rules import warn
from ..numbers import TEXT, UNDETECTED, as_number
from ..table import unknown_column
from . import doubts
from .decoys import decoys
from .ids import has_id_name, is_bare
from .ranges import check_cycles, is_above_range, place_above_range
from .readout import Readout
from .samples import Features, Query, Samples, fits
from .titles import MZ_NAME, masses, titled

_BLANK = "blank"  # a column with neither name nor cells, which needs no telling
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
    _tell(readout, names, left_out := _by_reason(readout, reasons))
    _warn_of_doubts(readout, names, query)
    _warn_of_nameless(readout, int(kept[0]))
    if odd := doubts.like_metadata(
        names, X, is_whole[kept], query.label, samples.in_columns
    ):
        warn(
            f"These are tested, but may be facts about the samples: "
            f"{listing(odd, 20)}. {_exclude_if('one is no measurement')}"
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


def _exclude_if(condition: str) -> str:
    return f"If {condition}, pass it to {term('exclude')}."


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
            reasons[at] = "having no name" if n_numbers[at] + n_words[at] else _BLANK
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
            + _exclude_if(f"{readout.names[feature]!r} is no feature")
        )
    raise ValueError(
        f"{readout.describe(feature, sample)}, among the numbers. {remedy}"
    )


def _tell(readout: Readout, names: list[str], left_out: dict[str, list[str]]) -> None:
    samples, layout = readout.samples, readout.samples.layout
    along = "columns" if samples.in_columns else "rows"
    first, last = (shorten(name) for name in (names[0], names[-1]))
    source = f", named by {readout.named_by!r}" if readout.named_by else ""
    note(
        f"Read {layout.raw.name}, with the samples in {along}: "
        f"{counted(len(samples.places), 'sample')} and "
        f"{counted(len(names), 'feature')}{source}, from {first!r} to {last!r}."
    )
    if layout.start:
        line = layout.raw.top[layout.start][0]
        note(f"Its header is line {line}, and the lines above hold no features.")
    if samples.in_columns:
        others = np.delete(layout.header, samples.places).tolist()
        if others := [name for name in others if name not in ("", readout.named_by)]:
            note(f"The other columns were not tested: {listing(others)}.")
    for reason, own in left_out.items():
        note(f"Left out as {reason}: {listing(own, 20)}.")


def _by_reason(readout: Readout, reasons: dict[int, str]) -> dict[str, list[str]]:
    left_out: dict[str, list[str]] = {}
    for at, reason in sorted(reasons.items()):
        name = readout.names[at] or f"column {readout.places[at] + 1}"
        left_out.setdefault(reason, []).append(name)
    left_out.pop(_BLANK, None)
    return left_out


def _warn_of_doubts(readout: Readout, names: list[str], query: Query) -> None:
    layout = readout.samples.layout
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        warn(f"Several features are named {listing(twice)}. Each is tested by itself.")
    if bare := [n for n in names if is_bare(n) and has_id_name(n)]:
        warn(
            f"These are tested, though named like IDs or positions: {listing(bare)}. "
            + _exclude_if("one is no feature")
        )
    if not readout.samples.in_columns and (endings := doubts.shared_endings(names)):
        warn(
            f"Each feature seems to have several columns, and all are tested: "
            f"{listing(f'* {ending}' for ending in endings)}. To test one kind, pass "
            f"it to {term('columns')}, in quotes."
        )
    others = [name for name in names if not MZ_NAME.fullmatch(name)]
    if 0 < len(others) < len(names) / 2 and not readout.samples.in_columns:
        warn(
            f"These columns are tested, though they name no m/z: {listing(others)}. "
            + _exclude_if("one is no feature")
        )
    if layout.next_block:
        warn(
            f"The header repeats in line {layout.next_block}, where another block "
            "starts. Only the first block was read. To read another, save it by itself."
        )
    if query.allows_gaps and layout.short_lines:
        warn(
            f"Line {min(layout.short_lines)} ends before the last column, and the rest "
            f"is read as not detected. Check that {layout.raw.path.name} was saved in "
            "full."
        )


def _warn_of_nameless(readout: Readout, first_kept: int) -> None:
    """Before the features, a column with no name holds row names. Among them, not."""
    nameless = [
        f"column {readout.places[at] + 1}"
        for at in range(first_kept, len(readout.names))
        if not readout.names[at] and np.isfinite(readout.X[:, at]).any()
    ]
    if nameless:
        warn(
            f"These hold numbers, but have no name and are not tested: "
            f"{listing(nameless)}. If they are features, name them in the header."
        )
