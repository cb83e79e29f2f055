"""The parts of messages: counts, lists, and the names of parameters.

A message never spells out a parameter. It asks ``term`` or ``setting``, so that it can
use the reader's own word: an estimator's parameter, a keyword of ``find_markers``, or a
flag of the command.
"""

import logging
import re
import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from typing import Literal

LOGGER = logging.getLogger("skstablefs")

Vocabulary = Literal["keywords", "flags"]

# The estimators' parameters that find_markers and the command name otherwise.
_KEYWORDS = {
    "groups": "group",
    "strata": "batch",
    "covariates": "covariate",
    "fdr_method": "fdr",
    "n_subsamples": "subsamples",
    "n_permutations": "permutations",
    "n_jobs": "jobs",
    "random_state": "seed",
}
_STATISTICS = {
    "AdjustedRankSelector": "adjusted",
    "ModeratedSelector": "moderated",
    "OmnibusSelector": "omnibus",
    "SubsampledAUCSelector": "auc",
}
# The keywords that switch off a step of ModeratedSelector.
_SWITCHES = {"center": ("normalize", "none"), "log": ("values", "log2")}

# The marks that turn the direction of the text around them (Unicode annex 9).
BIDIRECTIONAL = (
    "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
)
_CONTROL = re.compile(rf"[\0-\x1f\x7f-\x9f\u2028\u2029{BIDIRECTIONAL}]")
_LONGEST_QUOTE = 100  # letters; a pattern or a path is still whole
_LIKE_A_TYPO = 0.8  # of the letters agree; one wrong letter in five passes

_VOCABULARY = ContextVar[Vocabulary | None]("vocabulary", default=None)
_NOTES = ContextVar[list[str] | None]("notes", default=None)


@contextmanager
def speaking_of(vocabulary: Vocabulary) -> Iterator[None]:
    """Word the messages for a whole analysis. The outermost caller has the say."""
    token = _VOCABULARY.set(_VOCABULARY.get() or vocabulary)
    try:
        yield
    finally:
        _VOCABULARY.reset(token)


def term(name: str) -> str:
    """Return what the reader calls a parameter: ``n_jobs``, ``jobs`` or ``--jobs``."""
    if _VOCABULARY.get() is None:
        return name
    if name in _STATISTICS:
        return setting("statistic", _STATISTICS[name])
    if name == "strata=groups":
        return f"that column as {term('strata')}"
    keyword = _KEYWORDS.get(name, name)
    is_flag = _VOCABULARY.get() == "flags"
    return "--" + keyword.replace("_", "-") if is_flag else keyword


def setting(name: str, value: object) -> str:
    """Return what the reader would type: ``n_jobs=2``, or ``--jobs 2``."""
    if _VOCABULARY.get() is not None and name in _SWITCHES and value is False:
        name, value = _SWITCHES[name]
    if _VOCABULARY.get() != "flags":
        return f"{term(name)}={value!r}"
    words = value if isinstance(value, tuple | list) else [value]
    return " ".join([term(name), *(shlex.quote(str(word)) for word in words)])


def for_estimators(text: str) -> str:
    """Return advice for users of the estimators, or nothing in a whole analysis."""
    return text if _VOCABULARY.get() is None else ""


def for_analyses(text: str) -> str:
    """Return advice for a whole analysis, or nothing for users of the estimators."""
    return "" if _VOCABULARY.get() is None else text


def in_flags(text: str) -> str:
    """Return advice that concerns only a command line."""
    return text if _VOCABULARY.get() == "flags" else ""


def note(message: str) -> None:
    """Tell of a step that is no cause for a warning."""
    LOGGER.info(message)
    if (notes := _NOTES.get()) is not None:
        notes.append(message)


@contextmanager
def collecting_notes() -> Iterator[list[str]]:
    """Yield the list that takes the notes, in place of any that did before."""
    token = _NOTES.set(notes := list[str]())
    try:
        yield notes
    finally:
        _NOTES.reset(token)


def listing(values: Iterable[object], most: int = 8) -> str:
    """Quote the first few values, and count the rest."""
    quoted = [shorten(repr(value), _LONGEST_QUOTE) for value in values]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def near_miss(name: str, known: Iterable[str]) -> str:
    """Suggest the known name that was likely meant, in a sentence after a space."""
    spelt = {each.casefold(): each for each in known if len(each) <= 2 * len(name)}
    close = get_close_matches(name.casefold(), spelt, n=1, cutoff=_LIKE_A_TYPO)
    return f" Did you mean {spelt[close[0]]!r}?" if close else ""


def printable(text: str) -> str:
    """Keep a user's text on one line, and from steering what stands around it."""
    return _CONTROL.sub(" ", text)


def shorten(text: str, most: int = 40) -> str:
    """Return a user's text for display: printable, and without its middle if long."""
    if len(text) > most:
        text = f"{text[: most // 2]}…{text[-most // 2 + 1 :]}"
    return printable(text)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
