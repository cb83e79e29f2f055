"""The folder of figures: the pictures of the page, drawn by matplotlib."""

import io
import re
from collections.abc import Iterator
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from .._analysis.run import Results
from .._utils.rules import holding_warnings, warn
from ..plot._charts.marks import Picture, pick
from ..plot._charts.painting import paint_picture
from . import wording
from .feature_names import labels
from .figures.cards import Cards
from .figures.classes import Shown
from .figures.comparison import heat_map, volcano
from .figures.overviews import overviews
from .output import FIGURES

_DPI = 300
_MOST_MARKERS = 30  # each takes a third of a second; the page saves any other
_LONGEST_PART = 40  # letters of a file's name that come from the user
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",  # text stays text
    "pdf.fonttype": 42,  # TrueType, which journals ask for and editors can change
    "svg.hashsalt": "skstablefs",
}
# Without a date, the same run gives the same bytes.
_METADATA: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def figure_files(results: Results, formats: list[str]) -> dict[str, bytes]:
    """Draw the same whatever the user's settings."""
    files = {}
    with matplotlib.style.context(["default", _STYLE]), holding_warnings() as held:
        for name, picture in _pictures(results):
            if picture is None:
                continue
            paint_picture(picture, figure := Figure(layout="constrained"))
            for kind in formats:
                file = io.BytesIO()
                figure.savefig(
                    file, format=kind, dpi=_DPI, metadata=_METADATA.get(kind)
                )
                files[f"{FIGURES}/{name}.{kind}"] = file.getvalue()
    if formats != ["svg"] and any("missing from" in text for text in held):
        warn(
            "Some letters of your names are not in the font of the PDF and PNG "
            "figures, and show as boxes. Export SVG, or save them from the page."
        )
    return files


def _pictures(results: Results) -> Iterator[tuple[str, Picture | None]]:
    """A number keeps the files' names apart, however much of them is left out."""
    whole = results.analysis
    palette = Shown.of(whole.data.cohort.classes).palette
    for number, each in enumerate(results.analyses):
        ending = f"-{number}-{_for_files(wording.subject(each))}" if number else ""
        yield f"volcano{ending}", volcano(each)
        yield f"heat-map{ending}", heat_map(each, palette)
    yield from overviews(results).items()
    if len(columns := whole.markers[:_MOST_MARKERS]):
        cards, names = Cards(whole).picture(columns), labels(whole.data)
        for at, column in enumerate(columns.tolist()):
            yield f"marker-{at + 1:02}-{_for_files(names[column])}", pick(cards, at)


def _for_files(text: str) -> str:
    return re.sub(r"[^\w.]+", "_", text.replace("m/z", "mz"))[:_LONGEST_PART]
