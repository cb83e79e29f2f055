"""What the command tells: steps, warnings and notes, in the words of its flags."""

import logging
import re
import sys
import warnings
from contextlib import ExitStack
from typing import Self, TextIO

from .._utils.messages import LOGGER

# The library's messages name its parameters. Each phrase is long enough, or odd
# enough, not to occur in a user's text.
_PHRASES = {
    r" A classifier after this step will fail;.*": "",
    r", so not even min_features can keep one": "",
    r" unit_indices_ is -1 for them\.": "",
    r"\bPass strata=groups too,": "Name that column as --batch too,",
    r"^strata must include": "--batch must include",
    r"\bpass them as groups\b": "pass them as --group",
    r"\bthat groups (names|defines)": r"that --group \1",
    r"\bpass subsample_size=None, or use \w+": "or use --statistic auc",
    r"\bcorrect the declaration\b": "pass --spectra",
    r"^window must": "--window must",
    r"^offset must": "--bin-offset must",
    r"^alpha must": "--alpha must",
    r"\balpha=": "--alpha ",
    r"\bRaise alpha\b": "Raise --alpha",
    r"\bPass \(800, 4000\)": "Pass 800 4000",
    r"=10_000\b": "=10000",
    r"\bbe None(, or| or) ": "be ",
    **{
        rf"(?<![\w'/\\]){name}{end}(?![\w'/\\]|\.\w)": flag
        for name, start in [
            ("bin_width", "--bin-width"),
            ("mz_range", "--mz-range"),
            ("subsample_size", "--subsample-size"),
            ("n_subsamples", "--subsamples"),
            ("n_permutations", "--permutations"),
            ("n_jobs", "--jobs"),
        ]
        for end, flag in [(r"='?([\w.,+-]*\w)'?", rf"{start} \1"), ("", start)]
    },
}


def in_flags(message: str) -> str:
    for phrase, replacement in _PHRASES.items():
        message = re.sub(phrase, replacement, message)
    return message


def say(text: str, stream: TextIO | None = None) -> None:
    """Print one line that any terminal can take, whatever a table put into it."""
    stream = stream or sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    line = re.sub(r"[\0-\x1f\x7f-\x9f]", " ", text)
    print(line.encode(encoding, "backslashreplace").decode(encoding), file=stream)
    stream.flush()


class Journal(logging.Handler):
    """Gathers the library's warnings and notes, for the terminal and the report.

    Warnings wait for the next step, so that bad input gives its error alone.
    """

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self._n_shown = 0
        self._undo = ExitStack()

    def __enter__(self) -> Self:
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
        text = in_flags(str(message))
        is_for_users = issubclass(category, UserWarning | RuntimeWarning)
        if is_for_users and text not in self.warnings:
            self.warnings.append(text)

    @property
    def has_bars(self) -> bool:
        """Progress bars would only clutter a log."""
        return sys.stderr.isatty()

    def step(self, what: str) -> None:
        self.show_warnings()
        say(f"{what} ...", sys.stderr)

    def show_warnings(self) -> None:
        for text in self.warnings[self._n_shown :]:
            say(f"Warning: {text}", sys.stderr)
        self._n_shown = len(self.warnings)
