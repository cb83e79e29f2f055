"""Find a sample's name in a cell, however the tool has dressed it.

Names are compared word by word, so "S1" is in "D:/raw/S1.raw" and not in "S10". Signs
between the words do not count, which undoes R's ``make.names``.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..cells import as_value, n_in_common, spelling, tidy
from ..numbers import TEXT, as_number

Words = tuple[str, ...]

_WORD = re.compile(r"[^\W_]+")
_FOLDER = re.compile(r".*[/\\]")
_EXTENSION = re.compile(r"(\.[a-z]\w{0,6})?\.[a-z]\w{0,6}$", re.IGNORECASE)
_POSITION = re.compile(r"(\[\d+\] ?)?")  # of a run, in Spectronaut's "[3] S8.raw"
_R_PREFIX = re.compile(r"X(?=[\d._])")  # before a name that starts with no letter


class Match(NamedTuple):
    name: int  # its position among the names
    before: str = ""  # the cell's other text
    after: str = ""
    rival: int | None = None  # another name that the cell holds further on

    @property
    def is_exact(self) -> bool:
        return not (self.before or self.after)


class Names:
    """One column of a sheet. Of a name that repeats, the first is found."""

    def __init__(self, names: Sequence[str | None]) -> None:
        given = {at: name for at, name in enumerate(names) if name}
        self._exact: dict[str, int] = {}
        for at, name in given.items():
            self._exact.setdefault(spelling(name), at)
        given = {at: given[at] for at in self._exact.values()}
        files = {at: _FOLDER.sub("", name) for at, name in given.items()}
        stems = {at: _EXTENSION.sub("", name) for at, name in files.items()}
        self._within = _unique(stems) | _unique(files) | _unique(given)
        self._lengths = sorted(set(map(len, self._within)), reverse=True)
        self._cores = _cores(_unique(stems))
        lost = given.keys() - self._within.values()
        longest_first = sorted(lost, key=lambda at: -len(given[at]))
        self._signed = {given[at]: at for at in longest_first}

    def find(self, cell: str) -> Match | None:
        text = tidy(cell)
        if (name := self._exact.get(spelling(as_value(cell) or text))) is not None:
            return Match(name)
        if as_number(text) != TEXT:  # the sample 5 is not in the mass 900.5
            return None
        # A folder may bear another sample's name, so try the file's name first.
        file = len(text) - len(_FOLDER.sub("", text))
        first = len(text) - len(_POSITION.sub("", text, count=1))
        starts = [max(file, first), first, *([1] if _R_PREFIX.match(text) else [])]
        found = (self._find_from(text, start) for start in dict.fromkeys(starts))
        best = max(filter(None, found), key=lambda each: each[0], default=None)
        if best is not None:
            return best[1]
        if (name := self._cores.get(_words(text))) is not None:
            return Match(name)
        return self._find_signed(text, file)

    def _find_signed(self, text: str, start: int) -> Match | None:
        """Find names that only their signs tell apart, as "CD4+" and "CD4-"."""
        for name, at in self._signed.items():
            if found := re.search(rf"(?i)(?<![^\W_]){re.escape(name)}", text[start:]):
                begin, end = (start + each for each in found.span())
                if not (name[-1].isalnum() and text[end : end + 1].isalnum()):
                    return Match(at, text[:begin], text[end:])
        return None

    def _find_from(self, text: str, start: int) -> tuple[int, Match] | None:
        """Return the name with the most words. Of two, one must start the text."""
        spans = list(_WORD.finditer(text, start))
        words = tuple(spelling(span[0]) for span in spans)
        for length in self._lengths:
            found = {
                self._within[key]: at
                for at in range(len(words) - length + 1)
                if (key := words[at : at + length]) in self._within
            }
            if len(found) == 1 or 0 in found.values():
                name, at = min(found.items(), key=lambda each: each[1])
                begin, end = spans[at].start(), spans[at + length - 1].end()
                rival = next((other for other in found if other != name), None)
                return length, Match(name, text[:begin], text[end:], rival)
            if found:
                break
        return None


def _words(text: str) -> Words:
    return tuple(map(spelling, _WORD.findall(text)))


def _unique(names: dict[int, str]) -> dict[Words, int]:
    """Index the names by their words, without those that these do not tell apart."""
    owners: dict[Words, list[int]] = {}
    for at, name in names.items():
        owners.setdefault(_words(name), []).append(at)
    return {words: own[0] for words, own in owners.items() if words and len(own) == 1}


def _cores(names: dict[Words, int]) -> dict[Words, int]:
    """Drop the words that all names start or end with, if more than a number stays."""
    lead = n_in_common(names)
    tail = n_in_common(words[::-1] for words in names)
    cores = {words[lead : len(words) - tail]: at for words, at in names.items()}
    return {words: at for words, at in cores.items() if _has_letter(words)}


def _has_letter(words: Words) -> bool:
    return any(map(str.isalpha, "".join(words)))
