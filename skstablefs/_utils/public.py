"""Give public objects their public names."""

import linecache
import sys
from typing import Any


def publish(namespace: dict[str, Any]) -> None:
    """Make pickles name this module, so they still open when private modules move."""
    for name in namespace["__all__"]:
        member = namespace[name]
        home, first_line = member.__module__, vars(member).get("__firstlineno__")
        member.__module__ = namespace["__name__"]
        if isinstance(member, type):
            n_before = _lend_source(vars(sys.modules[home]), namespace)
            if first_line is not None:  # from Python 3.13, inspect goes by this
                member.__firstlineno__ = n_before + first_line  # type: ignore[attr-defined]


def _lend_source(home: dict[str, Any], public: dict[str, Any]) -> int:
    """Append one module's lines to another's, and return how many that had before.

    ``inspect`` looks for a class only in the file of its ``__module__``, which it reads
    through ``linecache``. An entry there that has no time is never read anew.
    """
    path = public["__file__"]
    before = linecache.getlines(path, public)
    lines = before + linecache.getlines(home["__file__"], home)
    linecache.cache[path] = (sum(map(len, lines)), None, lines, path)
    return len(before)
