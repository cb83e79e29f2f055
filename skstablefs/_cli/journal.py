"""What the command tells: steps, warnings and notes, in the words of its flags."""

import errno
import logging
import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Self, TextIO

from .._utils.messages import LOGGER, speaking_of

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # the second is Windows's word
# What the command calls the names that the library's messages ask for.
FLAGS = {
    **{
        name: "--" + name.replace("_", "-")
        for name in (
            *("alpha", "missing", "subsample_size", "min_auc"),
            *("labels", "sheet", "core", "group", "spectra", "features", "window"),
            *("bin_width", "bin_unit", "bin_offset", "mz_range", "split"),
        )
    },
    "groups": "--group",
    "strata": "--batch",
    "n_subsamples": "--subsamples",
    "n_permutations": "--permutations",
    "n_jobs": "--jobs",
    "strata=groups": "that column as --batch",
    "SubsampledAUCSelector": "--statistic auc",
    "OmnibusSelector": "--statistic omnibus",
}


def say(text: str, stream: TextIO | None = None) -> None:
    """Print one line that any terminal can take, whatever a table put into it."""
    stream = stream or sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    line = re.sub(r"[\0-\x1f\x7f-\x9f]", " ", text)
    line = line.encode(encoding, "backslashreplace").decode(encoding)
    try:
        print(line, file=stream, flush=True)
    except OSError as error:
        if error.errno not in _CLOSED_PIPE:
            raise
        # The reader has seen enough, as `head` does. Go on, for the files' sake.
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


class Journal(logging.Handler):
    """Gathers the library's warnings and notes, for the terminal and the report.

    They wait for the next step, so that bad input gives its error alone.
    """

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self._n_warnings_shown = self._n_notes_shown = 0
        self._undo = ExitStack()

    def __enter__(self) -> Self:
        self._undo.enter_context(speaking_of(FLAGS))
        self._undo.enter_context(warnings.catch_warnings())
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # some are UserWarnings too
        warnings.showwarning = self._add_warning
        self._undo.callback(LOGGER.setLevel, LOGGER.level)
        self._undo.callback(LOGGER.removeHandler, self)
        LOGGER.setLevel(logging.INFO)
        LOGGER.addHandler(self)
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    def emit(self, record: logging.LogRecord) -> None:
        self.notes.append(record.getMessage())

    def _add_warning(
        self, message: object, category: type, *_: object, **__: object
    ) -> None:
        text = str(message)
        is_for_users = issubclass(category, UserWarning | RuntimeWarning)
        if is_for_users and text not in self.warnings:
            self.warnings.append(text)

    @contextmanager
    def muted(self) -> Iterator[None]:
        """Drop the warnings that come meanwhile, as in the fits of the folds."""
        n_before = len(self.warnings)
        try:
            yield
        finally:
            del self.warnings[n_before:]

    @property
    def has_bars(self) -> bool:
        """Progress bars would only clutter a log."""
        return sys.stderr.isatty()

    def step(self, what: str) -> None:
        self.show()
        say(f"{what} ...", sys.stderr)

    def show(self) -> None:
        """Print what has come since the last step."""
        for text in self.notes[self._n_notes_shown :]:
            say(text)
        for text in self.warnings[self._n_warnings_shown :]:
            say(f"Warning: {text}", sys.stderr)
        self._n_notes_shown = len(self.notes)
        self._n_warnings_shown = len(self.warnings)
