"""The command ``skstablefs markers``. Nothing in this folder is public."""

import sys
from collections.abc import Sequence
from importlib import import_module

from .journal import Journal, say
from .options import parse

_EXTRA = ("jinja2", "matplotlib")  # the other parts of it serve only some tables
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = parse(arguments)
    try:
        with Journal() as journal:
            _check_extra()
            from .markers import run

            run(options, journal)
    except KeyboardInterrupt:
        say("Interrupted.", sys.stderr)
        return _INTERRUPTED
    except MemoryError:
        cause = "There is not enough memory. Pass a narrower --mz-range, or wider bins."
    except OSError as error:
        cause = str(error)
        if error.strerror:
            name = error.filename2 or error.filename or options.output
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


def _check_extra() -> None:
    for name in _EXTRA:
        try:
            import_module(name)
        except ImportError as error:
            raise ImportError(
                f"The command needs {name}. Install skstablefs with the extra 'cli': "
                'pip install ".[cli]" in its folder.'
            ) from error
