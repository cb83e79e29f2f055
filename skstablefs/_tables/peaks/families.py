"""Give each sample one column, where a tool writes several, such as "Intensity *"."""

import re
from collections.abc import Callable

from ..._utils.messages import listing, term
from ..cells import fold, n_in_common
from ..layout import Layout
from ..numbers import is_text
from .keys import Key
from .names import Match
from .samples import Query

Matches = dict[int, Match]  # by column

# What the columns of a family share. The rest may vary, as a class after a name does.
_SHARED: list[Callable[[Match], tuple[str, ...]]] = [
    lambda match: (match.before, match.after),
    lambda match: (match.before,),
    lambda match: (match.after,),
]


def choose_columns(key: Key, query: Query) -> tuple[Matches, list[str]]:
    """Return the samples' columns, and the families that lost to bare names."""
    header, matches = _told_apart(key)
    picked = {
        at: match
        for at, match in matches.items()
        if query.picks(header[at]) and not query.excludes(header[at])
    }
    if not picked:
        raise ValueError(
            f"{term('columns')} {listing(query.patterns)} picks no sample. Choose "
            f"among {listing(_families(_of_numbers(matches, key.layout)), 12)}."
        )
    matches = _of_numbers(picked, key.layout)
    exact = {match.name for match in matches.values() if match.is_exact}
    lost = {a: m for a, m in matches.items() if m.name in exact and not m.is_exact}
    matches = {at: match for at, match in matches.items() if at not in lost}
    if _twice(matches):
        matches = _one_family(matches, query)
    if twice := _twice(matches):
        name = key.own.values[matches[twice[0]].name]
        raise ValueError(
            f"the sample {name!r} matches the columns "
            f"{listing(header[at] for at in twice)}. Pick one for each sample with "
            f"{term('columns')}. {_if_replicates()}"
        )
    return matches, list(_families(lost)) if 2 * len(lost) > len(matches) else []


def pattern_of(matches: Matches) -> str:
    """Return the narrowest pattern with one star that picks all these columns."""
    befores = [match.before for match in matches.values()]
    afters = [match.after for match in matches.values()]
    start = befores[0][: n_in_common(befores)]
    n_after = n_in_common(text[::-1] for text in afters)
    return f"{start}*{afters[0][len(afters[0]) - n_after :]}"


def _told_apart(key: Key) -> tuple[list[str], Matches]:
    """Where names repeat under headings, as "Raw abundance", put those before them."""
    header, matches = key.layout.header, key.matches
    if len({header[at] for at in matches}) == len(matches):
        return header, matches
    for cells in key.layout.above:
        headings, latest = [], ""
        for cell in cells:
            headings.append(latest := cell.strip() or latest)
        if len({(headings[at], header[at]) for at in matches}) == len(matches):
            return [f"{a} {b}" for a, b in zip(headings, header, strict=True)], {
                at: match._replace(before=f"{headings[at]} {match.before}")
                for at, match in matches.items()
            }
    return header, matches


def _of_numbers(matches: Matches, layout: Layout) -> Matches:
    """Drop the columns of words, where samples have others."""
    rows = layout.below[len(layout.below) // 2 :]
    kept = {at: m for at, m in matches.items() if not is_text(r[at] for r in rows)}
    return kept if kept and _twice(matches) else matches


def _twice(matches: Matches) -> list[int]:
    """Return the columns of the first sample that has several."""
    columns: dict[int, list[int]] = {}
    for at, match in matches.items():
        columns.setdefault(match.name, []).append(at)
    return next((own for own in columns.values() if len(own) > 1), [])


def _families(matches: Matches) -> dict[str, Matches]:
    """Return the families that cover most of the samples, by their patterns."""
    n_samples = len({match.name for match in matches.values()})
    for shared in _SHARED:
        members: dict[str, Matches] = {}
        for at, match in matches.items():
            members.setdefault(repr(shared(match)), {})[at] = match
        # Tools number their columns, as in "[3] S3.raw.PG.Quantity".
        numbered: dict[str, Matches] = {}
        for text, own in members.items():
            alike = text if len(own) > 1 else re.sub(r"\d+", "0", text)
            numbered.setdefault(alike, {}).update(own)
        large = [own for own in numbered.values() if len(own) > 0.8 * n_samples]
        if large and not any(map(_twice, large)):
            return {pattern_of(own): own for own in large}
    return {}


def _one_family(matches: Matches, query: Query) -> Matches:
    families = _families(matches)
    # "* Intensity" also picks "* MaxLFQ Intensity", but means the one that it names.
    asked = [name for name in families if fold(name) in map(fold, query.patterns)]
    if len(names := asked or list(families)) > 1:
        raise ValueError(
            f"each sample has a column in {len(names)} families: {listing(names, 12)}. "
            f"Pass one of these to {term('columns')}, in quotes. {_if_replicates()}"
        )
    family = families[names[0]] if names else {}
    named = {match.name for match in family.values()}
    return {at: m for at, m in matches.items() if at in family or m.name not in named}


def _if_replicates() -> str:
    return (
        "If they are replicates, give each a row in the sheet, and pass "
        f"{term('group')}."
    )
