"""What a picture is made of.

A picture is described once, in these terms. ``painting.py`` draws it with matplotlib,
and ``_report/templates/charts.js`` in a browser. Neither knows what it shows.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np

from .colours import INK

Part = TypeVar("Part")


@dataclass(frozen=True)
class Each:
    """A value for each of many features, so that one description serves them all."""

    values: Any  # a list, or an array with the features along its first axis


Numbers: TypeAlias = np.ndarray | Each


@dataclass(frozen=True)
class Dots:
    """A dot with a NaN is not drawn."""

    x: Numbers
    y: Numbers
    colours: Sequence[str]
    codes: np.ndarray | None = None  # into the colours; by default all have the first
    labels: Sequence[str] = ()  # of the colours, for the legend
    names: Sequence[str] = ()  # of the dots, which the page shows under the pointer
    are_features: bool = False  # all of them, so the page can name and open each
    shape: Literal["dot", "tick", "bar"] = "dot"  # a bar lies across one category


@dataclass(frozen=True)
class Line:
    """A NaN breaks the line."""

    x: Numbers
    y: Numbers
    colour: str = INK
    label: str | Each = ""
    width: float = 1.5  # in pixels of a screen
    is_dashed: bool = False


@dataclass(frozen=True)
class Texts:
    """Each starts just above its point. One that would hide an earlier is left out."""

    x: np.ndarray
    y: np.ndarray
    texts: Sequence[str]


@dataclass(frozen=True)
class Image:
    """Row i and column j lie at y = top + i and x = j. NaN is transparent."""

    values: Numbers
    colours: Sequence[str]  # evenly spaced between the limits, and blended
    limits: Numbers
    label: str = ""  # of a colour bar; without it there is none
    top: float = 0.0
    step: int = 1  # the side of a cell, if it is larger


@dataclass(frozen=True)
class Axis:
    title: str = ""
    limits: tuple[float, float] | None = None  # by default, those of the marks
    is_log: bool | Each = False  # the marks then hold log₁₀ of the values
    names: Sequence[str] = ()  # of categories, which lie at 0, 1, 2 and on
    is_whole: bool = False
    is_hidden: bool = False
    # What has no place on the axis lies at the floor, below where the numbers start.
    floor: float | Each | None = None
    floor_name: str = ""


Mark: TypeAlias = Dots | Line | Texts | Image

# The floor lies this far below the lowest value, as a share of the values' range.
FLOOR_DEPTH = 0.15


@dataclass(frozen=True)
class Chart:
    marks: Sequence[Mark]
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    title: str = ""
    height: int = 220  # between the axes, in pixels of a screen
    width: int = 280  # the least that it reads well in; it grows to fill its row
    aspect: float | None = None  # the length of a step in y over one in x, if fixed


@dataclass(frozen=True)
class Picture:
    """Charts that stand alone together, with a name and a legend."""

    title: str | Each
    subtitle: str | Each
    charts: Sequence[Chart]


def legend_of(charts: Sequence[Chart]) -> dict[str, Line | str]:
    """Return the line that each label stands for, or the colour of its dots."""
    found: dict[str, Line | str] = {}
    for mark in (mark for chart in charts for mark in chart.marks):
        if isinstance(mark, Dots):
            found.update(zip(mark.labels, mark.colours, strict=False))
        elif isinstance(mark, Line):
            found[str(mark.label)] = mark
    found.pop("", None)
    return found


def key(labels: Sequence[str], colours: Sequence[str]) -> Dots:
    """Return a mark that only adds to the legend."""
    return Dots(np.empty(0), np.empty(0), colours, labels=labels)


def pick(part: Part, at: int) -> Part:
    """Return a picture, or a part of one, for a single one of its features."""
    if isinstance(part, Each):
        return part.values[at]
    if isinstance(part, list):
        return [pick(each, at) for each in part]  # type: ignore[return-value]
    if is_dataclass(part) and not isinstance(part, type):
        own = {each.name: pick(getattr(part, each.name), at) for each in fields(part)}
        return replace(part, **own)
    return part


def segments(*ends: Any) -> np.ndarray:
    """Join one coordinate of many short lines into that of a single broken line."""
    points = np.stack(np.broadcast_arrays(*ends, np.nan), axis=-1)
    return points.reshape(*points.shape[:-2], -1)


def log10(values: np.ndarray) -> np.ndarray:
    """Return the places on a log axis, with NaN where there is none."""
    return np.log10(np.where(values > 0, values, np.nan))


def evenly(values: np.ndarray, most: int) -> np.ndarray:
    """Return at most so many of the values, spread from the first to the last."""
    places = np.linspace(0, len(values) - 1, min(len(values), most))
    return values[places.round().astype(int)]
