"""Keep a run's warnings and notes for its report, and pass the warnings on."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import Self

from .messages import collecting_notes
from .rules import holding_warnings, warn


class Journal:
    """Warnings wait for the next step, so that bad input gives its error alone."""

    def __init__(self, progress: Callable[[str], object] | None = None) -> None:
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self._progress = progress
        self._listening = ExitStack()

    def __enter__(self) -> Self:
        self._listen()
        return self

    def __exit__(self, error: type | None, *_: object) -> None:
        if error is None:
            self._pass_on()
        self._listening.close()

    @property
    def has_bars(self) -> bool:
        """Progress bars would only clutter a log."""
        return self._progress is not None and sys.stderr.isatty()

    def step(self, what: str) -> None:
        self._pass_on()
        if self._progress is not None:
            self._progress(what)
        self._listen()

    def _listen(self) -> None:
        self._new_notes = self._listening.enter_context(collecting_notes())
        self._new_warnings = self._listening.enter_context(holding_warnings())

    def _pass_on(self) -> None:
        self._listening.close()
        self.notes += self._new_notes
        for text in self._new_warnings:
            if text not in self.warnings:
                self.warnings.append(text)
                warn(text)
