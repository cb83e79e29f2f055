"""Each section whole: its regions over its ion count, and its two kinds of pixels."""

from collections.abc import Iterator

import numpy as np

from ..._study.measurements import Measurements
from ..._study.sections import Section
from ...plot._charts.marks import Image, Picture, evenly, key
from .classes import Shown
from .tissue import Tissue

_MOST_SLICES = 3  # of one file
_MOST_CELLS = 500_000  # of all sections together
_KINDS = {"more ions: tissue?": "#39434d", "fewer ions: background?": "#f0c96b"}


def regions(data: Measurements) -> Picture | None:
    """A drawing that is flipped or shifted shows here, against the tissue."""
    charts, classes = [], Shown.of(data.cohort.classes)
    for section, tissue in _tissues(data):
        counts = tissue.mosaic([section.ion_count])
        # The 99th percentile, so that no hot pixel darkens the rest.
        top = np.quantile(np.append(counts[counts > 0], 0), 0.99) or 1
        image = Image(counts.clip(0, top), ["#000000", "#ffffff"], np.array([0, top]))
        charts.append(tissue.chart([image, *tissue.outlines(2), classes.key]))
    what = (
        "The tested pixels of each class are outlined. White is a section's most ions."
    )
    return Picture("Regions over the ion count", what, charts) if charts else None


def kinds(data: Measurements) -> Picture | None:
    """Draw the two kinds, if they got a warning or one of them was left out."""
    charts, colours = [], list(_KINDS.values())
    for section, tissue in _tissues(data):
        if section.kinds is not None:
            image = Image(tissue.mosaic([section.kinds]), colours, np.arange(2))
            charts.append(tissue.chart([image, key(list(_KINDS), colours)]))
    what = "The labelled pixels, by the kind of their spectrum."
    return Picture("Two kinds of pixels", what, charts) if charts else None


def _tissues(data: Measurements) -> Iterator[tuple[Section, Tissue]]:
    files = np.array([section.file for section in data.sections])
    own = (evenly(np.flatnonzero(files == x), _MOST_SLICES) for x in np.unique(files))
    shown = [data.sections[at] for slices in own for at in slices]
    for section in shown:
        yield section, Tissue(data, [section], _MOST_CELLS // len(shown))
