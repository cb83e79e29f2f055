"""Tables of logs: suspect them, and turn them into amounts for the scale."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._inference.moderated.logs import read_kind
from .._utils.matrices import Matrix
from .._utils.messages import setting
from .._utils.rules import silenced
from .._utils.values import DOUBLINGS

_MOST_DOUBLINGS = 100  # no instrument's values reach 2¹⁰⁰


def check_logs(X: Matrix, values: str | None) -> None:
    if values in DOUBLINGS:
        low, high = _range(X)
        if max(-low, high) * abs(DOUBLINGS[values]) > _MOST_DOUBLINGS:
            raise ValueError(
                f"The values lie from {low:.3g} to {high:.3g}, too far apart for "
                f"{setting('values', values)}. If they are amounts, pass "
                f"{setting('values', 'linear')}. If a number stands for a gap, empty "
                "its cells."
            )


def doubt_of_logs(X: Matrix) -> str | None:
    """Return a warning if the values look like logs, as concentrations can too."""
    low, high = _range(X)
    is_share = 0 <= low <= high <= 1
    with silenced():
        if is_share or read_kind(X, "auto").kind != "logs":
            return None
    return (
        f"The values lie from {low:.3g} to {high:.3g}, as logs do, but were taken as "
        "amounts. If they are logs or Ct values, the fold changes and any scaling are "
        f"wrong: pass {setting('values', 'log2')}, or log10, ln or ct. If not, pass "
        f"{setting('values', 'linear')}."
    )


@dataclass(frozen=True)
class Logs:
    """The way from a matrix to its amounts and back. Both steps work in place."""

    doublings: float | None  # in one unit; None if the values are amounts
    added: int = 0  # before the log was taken, so that a zero stayed zero

    @classmethod
    def of(cls, X: Matrix, values: str | None) -> Self:
        if values not in DOUBLINGS:
            return cls(None)
        has_floor = not isinstance(X, np.ndarray) or _range(X)[0] == 0
        return cls(abs(DOUBLINGS[values]), int(has_floor))

    def undo(self, X: Matrix) -> Matrix:
        if self.doublings:
            stored = _stored(X)
            stored *= self.doublings
            np.exp2(stored, out=stored)
            stored -= self.added
        return X

    def take(self, X: Matrix) -> Matrix:
        if self.doublings:
            stored = _stored(X)
            stored += self.added
            np.log2(stored, out=stored)
            stored /= self.doublings
        return X

    @contextmanager
    def undone(self, X: Matrix) -> Iterator[None]:
        """Lend the amounts to a step that scales them. Logs keep their usual height."""
        if not self.doublings:
            yield
            return
        stored = _stored(self.undo(X))
        total = np.nansum(stored, dtype=float)
        yield
        if self.added and total:  # or what is added would drown shares of a sum
            stored *= total / np.nansum(stored, dtype=float)
        self.take(X)


def _stored(X: Matrix) -> np.ndarray:
    return X if isinstance(X, np.ndarray) else X.data


def _range(X: Matrix) -> tuple[float, float]:
    start = np.nan if isinstance(X, np.ndarray) else 0
    low, high = (f.reduce(_stored(X), None, initial=start) for f in (np.fmin, np.fmax))
    return float(low), float(high)
