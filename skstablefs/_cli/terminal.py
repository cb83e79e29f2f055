"""What the command says, and how."""

import errno
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from .._utils.messages import printable

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # the second is Windows's word


def say(text: str, stream: TextIO | None = None) -> None:
    """Print one line that any terminal can take, whatever a table put into it."""
    stream = stream or sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    line = printable(text).encode(encoding, "backslashreplace").decode(encoding)
    try:
        print(line, file=stream, flush=True)
    except OSError as error:
        if error.errno not in _CLOSED_PIPE:
            raise
        # The reader has seen enough, as `head` does. Go on, for the files' sake.
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def tell_step(what: str) -> None:
    say(f"{what} ...", sys.stderr)


def tell_warning(message: object, *_: object, **__: object) -> None:
    say(f"Warning: {message}", sys.stderr)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print each warning that concerns the user, without its place in the code."""
    with warnings.catch_warnings(action="ignore"):
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # some are UserWarnings too
        warnings.showwarning = tell_warning
        yield
