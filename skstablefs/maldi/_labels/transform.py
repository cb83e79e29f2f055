"""The affine maps from the images that were drawn on to the grids of the pixels."""

from os import PathLike
from typing import Any

import numpy as np

from ..._tables.frames import is_frame
from ..._tables.sheet import SLIDE, slide_key
from ..._tables.source import Hints, Source
from ..._tables.table import find_table
from ..._utils.files import naming
from ..._utils.rules import require

_LETTERS = "abcdef"
_FORMULA = "x′ = ax + by + c and y′ = dx + ey + f"


def read_transforms(given: Any, names: list[str], hints: Hints) -> list[np.ndarray]:
    """Return a matrix of shape (2, 3) for each of the slides."""
    if isinstance(given, str | PathLike) or is_frame(given):
        return _from_table(Source.of(given, "transform", hints), names)
    try:
        matrix = np.eye(2, 3) if given is None else np.array(given, float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    require(
        matrix.shape in ((6,), (2, 3)) and _is_usable(matrix.reshape(2, 3)),
        "transform",
        given,
        "a table, or six numbers a to f, where ae differs from bd",
        f"They give {_FORMULA}.",
    )
    return [matrix.reshape(2, 3)] * len(names)


def _from_table(source: Source, names: list[str]) -> list[np.ndarray]:
    wanted = [SLIDE, *_LETTERS]
    table = find_table(source, set(wanted).issubset, "the columns slide and a to f")
    with naming(table.path, "use"):
        slides, *columns = (table.names.index(name) for name in wanted)
        keys = [slide_key(name or "") for name in table.values(slides)]
        numbers = np.column_stack([table.numbers(at) for at in columns])
        matrices = []
        for name in names:
            if (count := keys.count(slide_key(name))) != 1:
                raise ValueError(
                    f"it has {count or 'no'} rows for the slide {name!r}. Give each "
                    "slide with polygons one row."
                )
            row = keys.index(slide_key(name))
            matrices.append(numbers[row].reshape(2, 3))
            if not _is_usable(matrices[-1]):
                raise ValueError(
                    f"line {table.lines[row]} needs six numbers, where ae differs "
                    f"from bd. They give {_FORMULA}."
                )
    return matrices


def _is_usable(matrix: np.ndarray) -> bool:
    """A map that flattens the plane would leave no area."""
    return bool(np.isfinite(matrix).all() and np.linalg.matrix_rank(matrix[:, :2]) == 2)
