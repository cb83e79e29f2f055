"""Tell drawings from tables, and deal them out to their slides."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..._tables.source import Source
from ..._utils.messages import listing, note
from .drawing import Drawing, slide_of
from .masks import Mask
from .polygons import Polygons
from .transform import read_transforms

_POLYGONS = re.compile(r"\.(geo)?json(\.gz|\.zip)?$", re.IGNORECASE)
# The lossy kinds are refused as masks, which says more than that they are no tables.
_IMAGE = re.compile(r"\.(png|tiff?|jpe?g|bmp|gif)$", re.IGNORECASE)


def is_drawing(source: Source) -> bool:
    name = source.path.name
    return bool(_POLYGONS.search(name) or _IMAGE.search(name))


def read_drawings(
    sources: Sequence[Source], names: list[str], transform: Any
) -> dict[int, Drawing]:
    """Return the drawing of each slide that has one, by the slide's number."""
    drawings: dict[int, Drawing] = {}
    with_polygons = {}
    for at, paths in _by_slide([each.path for each in sources], names).items():
        if all(_POLYGONS.search(path.name) for path in paths):
            with_polygons[at] = paths
        elif len(paths) == 1:
            drawings[at] = Mask(paths)
        else:
            raise ValueError(
                f"{listing(path.name for path in paths)} all belong to the slide "
                f"{names[at]!r}, but a mask must be its only drawing. Keep one, with "
                "a number for each region."
            )
    if not with_polygons:
        return drawings
    hints = sources[0].hints
    matrices = read_transforms(transform, [names[at] for at in with_polygons], hints)
    for (at, paths), matrix in zip(with_polygons.items(), matrices, strict=True):
        drawings[at] = Polygons.read(paths, matrix)
    return drawings


def _by_slide(paths: list[Path], names: list[str]) -> dict[int, list[Path]]:
    paths = list(dict.fromkeys(paths))
    if len(paths) == len(names) == 1:  # which need no names to find each other
        return {0: paths}
    found, others = dict[int, list[Path]](), []
    for path in paths:
        if (at := slide_of(path, names)) is None:
            others.append(path.name)
        else:
            found.setdefault(at, []).append(path)
    if others:
        note(f"Left out, as no slide's name starts theirs: {listing(others)}.")
    for at, own in found.items():
        if len(own) > 1:
            note(f"{names[at]} is drawn in {listing(path.name for path in own)}.")
    return found
