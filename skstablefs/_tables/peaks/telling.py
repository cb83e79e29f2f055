"""Tell what was read of a table, what was left out, and what is doubtful."""

from collections import Counter

import numpy as np

from ..._utils.messages import counted, listing, note, shorten, term
from ..._utils.rules import warn
from . import doubts
from .ids import has_id_name, is_bare
from .readout import Readout
from .samples import Query
from .titles import MZ_NAME

BLANK = "blank"  # a column with neither name nor cells, which needs no telling


def exclude_if(condition: str) -> str:
    return f"If {condition}, pass it to {term('exclude')}."


def tell(readout: Readout, names: list[str], left_out: dict[str, list[str]]) -> None:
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


def by_reason(readout: Readout, reasons: dict[int, str]) -> dict[str, list[str]]:
    left_out: dict[str, list[str]] = {}
    for at, reason in sorted(reasons.items()):
        name = readout.names[at] or f"column {readout.places[at] + 1}"
        left_out.setdefault(reason, []).append(name)
    left_out.pop(BLANK, None)
    return left_out


def warn_of_doubts(readout: Readout, names: list[str], query: Query) -> None:
    layout = readout.samples.layout
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        warn(f"Several features are named {listing(twice)}. Each is tested by itself.")
    if bare := [n for n in names if is_bare(n) and has_id_name(n)]:
        warn(
            f"These are tested, though named like IDs or positions: {listing(bare)}. "
            + exclude_if("one is no feature")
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
            + exclude_if("one is no feature")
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


def warn_of_nameless(readout: Readout, first_kept: int) -> None:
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
