"""Write a part of several docstrings once."""

import re
from collections.abc import Callable, Mapping
from textwrap import dedent, indent
from typing import TypeVar

_Documented = TypeVar("_Documented")


def filling_in(parts: Mapping[str, str]) -> Callable[[_Documented], _Documented]:
    """Return a decorator that fills in each line with only a part's name, in braces."""

    def fill(text: str) -> str:
        return re.sub(r"(?m)^(?P<margin> *)\{(?P<name>\w+)\}$", part, text)

    def part(line: re.Match[str]) -> str:
        return indent(fill(dedent(parts[line["name"]])), line["margin"])

    def decorate(documented: _Documented) -> _Documented:
        if documented.__doc__:  # python -OO drops it
            documented.__doc__ = fill(documented.__doc__)
        return documented

    return decorate
