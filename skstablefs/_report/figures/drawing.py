"""What the report's pictures share: their style, their text and their addresses."""

import io
import re
import warnings
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from ..._utils.messages import shorten

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555"]
INK, WIDTH = "#39434d", 10.0
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",  # the browser draws the text, so that any script shows
    "svg.hashsalt": "skstablefs",
    "font.size": 10,
    "font.sans-serif": ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#aab2ba",
    **dict.fromkeys(
        ("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK
    ),
}


@contextmanager
def style() -> Iterator[None]:
    """Draw the same whatever the user's settings, with no warnings about fonts."""
    with (
        matplotlib.style.context(["default", _STYLE]),
        warnings.catch_warnings(action="ignore"),
    ):
        yield


def colours(count: int) -> list[str]:
    if count <= len(_COLOURS):
        return _COLOURS[:count]
    return [to_hex(c) for c in matplotlib.colormaps["turbo"](np.linspace(0, 1, count))]


def plain(text: str, most: int) -> str:
    """Shorten a user's text, and keep it from being read as mathematics."""
    text = re.sub(
        r"[\0-\x1f\ud800-\udfff\ufffe\uffff]", " ", text
    )  # not allowed in XML
    return shorten(text, most).replace("$", r"\$")


def new_figure(height: float) -> Figure:
    return Figure((WIDTH, height), layout="constrained")


def address(figure: Figure) -> str:
    file = io.BytesIO()
    figure.savefig(file, format="svg", dpi=170, metadata={"Date": None})
    return f"data:image/svg+xml;base64,{b64encode(file.getvalue()).decode()}"
