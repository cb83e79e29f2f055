"""The command ``skstablefs markers``. Nothing in this folder is public."""

import gc
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from .._utils.errors import UsageError
from .._utils.messages import speaking_of
from .parser import HELP, parse
from .terminal import plain_warnings, say

_INTERRUPTED = 130  # the status that shells give after Ctrl-C


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    try:
        with plain_warnings(), speaking_of("flags"):
            flags = parse(arguments)
            with _loading():  # this takes a while, so it comes after the flags
                from .markers import run

            run(flags)
    except KeyboardInterrupt:
        say("Interrupted.", sys.stderr)
        return _INTERRUPTED
    except UsageError as error:
        say(f"Error: {error} {HELP}", sys.stderr)
        raise SystemExit(2) from None  # as argparse does
    except MemoryError:
        cause = "There is not enough memory. Pass a narrower --mz-range, or wider bins."
    except OSError as error:
        cause = str(error)
        if error.strerror:
            name = error.filename2 or error.filename or "the results"
            cause = (
                f"Cannot use {name}: {error.strerror}. Close it in other programs, and "
                "check its permissions and the free space."
            )
    except (ImportError, ValueError) as error:
        cause = str(error)
    else:
        return 0
    say(f"Error: {cause}", sys.stderr)
    return 1


@contextmanager
def _loading() -> Iterator[None]:
    """Keep the garbage collector from searching the modules, which stay to the end."""
    if f"{__name__}.markers" in sys.modules or not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
