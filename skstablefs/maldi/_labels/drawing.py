"""What polygons and masks share: each labels the slide that it is named for."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._tables.cells import fold
from .._files.slide import Slide

_LEAST_HIT = 0.5  # of a drawing's area must lie on measured pixels


@dataclass
class Drawing(ABC):
    """The regions of one slide."""

    paths: list[Path]

    @property
    def name(self) -> str:
        return ", ".join(map(str, self.paths))

    @property
    @abstractmethod
    def header(self) -> list[str]:
        """The names of the columns that it gives."""

    def label(self, slide: Slide) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """Return the pixels that lie in a region, and their columns."""
        if np.ptp(slide.header.coords[:, 2]):
            raise ValueError(
                f"{slide.path.name} has several slices, and a drawing is flat. Export "
                "each slice to a file of its own, or label them by a table with x, y "
                "and z."
            )
        return self._label(slide)

    @abstractmethod
    def _label(self, slide: Slide) -> tuple[np.ndarray, dict[str, np.ndarray]]: ...


def slide_of(path: Path, names: list[str]) -> int | None:
    """Return the longest of the names that starts the file's, before a sign."""
    own = fold(path.name)
    fitting = [
        (len(name), at)
        for at, name in enumerate(map(fold, names))
        if own.startswith(name) and not own[len(name) :][:1].isalnum()
    ]
    return max(fitting)[1] if fitting else None


def check_hit(n_hits: int, area: float, slide: Slide, drawn: str, remedy: str) -> None:
    """Refuse regions that mostly miss the pixels. ``drawn`` says where they lie."""
    xy = slide.header.coords[:, :2]
    # A file may hold every second pixel, say, and then each stands for four.
    steps = np.maximum(np.gcd.reduce(xy - xy[0]), 1)
    if (share := n_hits * steps.prod() / area) < _LEAST_HIT:
        low, high = xy.min(axis=0) - 1, xy.max(axis=0)
        raise ValueError(
            f"the drawing misses the pixels of {slide.path.name}: only {share:.0%} of "
            f"its area lies on them. It covers {drawn}, and they cover "
            f"{in_words(low, high)}. {remedy}"
        )


def in_words(low: np.ndarray, high: np.ndarray) -> str:
    return f"x {low[0]:g} to {high[0]:g} and y {low[1]:g} to {high[1]:g}"
