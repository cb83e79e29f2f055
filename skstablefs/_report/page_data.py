"""What the page's script gets: the lists and the pictures, within a limit of size."""

from collections.abc import Iterator

import numpy as np

from .._analysis.analysis import Analysis
from .._analysis.run import Results
from .._analysis.validation import Validation
from .._study.measurements import Measurements
from ..plot._charts.marks import Picture, evenly
from . import lists
from .feature_names import masses
from .figures.cards import Cards
from .figures.classes import Shown
from .figures.comparison import heat_map, volcano
from .packing import pack

MOST_LISTED_UNITS = 20_000
_N_PICTURED = 6  # the best markers, whose pictures are open from the start
_N_STAND_INS = 10  # the best features, which are listed if none is a marker
_N_DETAILED = 12  # the best markers, which are never thinned for the sake of others
# A mail server takes 10 MB. Base64 adds a third, and the page's own text a little.
_MOST_LETTERS = 8_500_000
_BYTES_PER_LETTER = 0.72
_MOST_FOR_OTHERS = 1_500_000  # bytes, for the pictures of features that are no markers


def packed_parts(results: Results, overviews: dict[str, Picture]) -> dict[str, str]:
    """The lists are whole. The features' pictures get the room that is left."""
    data, n_units = results.analysis.data, len(results.analysis.data.cohort.units[1])
    mz = masses(data)
    units = evenly(np.arange(n_units), MOST_LISTED_UNITS)
    study = {
        "names": lists.name_columns(data),
        "noun": data.feature_noun,
        "mz": None if mz is None else mz.round(5).tolist(),
        "reach": _reach(data),
        "tests": [_test(results, each) for each in results.analyses],
        "samples": lists.sample_columns(lists.sample_table(results, units)),
        "pictures": overviews,
    }
    packed = pack(study)
    room = int(_BYTES_PER_LETTER * (_MOST_LETTERS - len(packed)))
    return {"study": packed, "cards": pack(list(_cards(results, room)))}


def _reach(data: Measurements) -> float:
    """Return how far from its centre a typical bin holds masses, in Da."""
    if data.feature_noun != "bin" or len(data.positions) < 2:
        return 0.0
    return float(np.median(np.diff(data.positions))) / 2


def _test(results: Results, analysis: Analysis) -> dict[str, object]:
    whole = results.analysis
    validation = results.validation if analysis is whole else Validation()
    return {
        "columns": lists.test_columns(analysis, whole.data, validation),
        "order": lists.listed_order(analysis, whole.data),
        "nMarkers": analysis.n_markers,
        "nListed": analysis.n_markers or _N_STAND_INS,
        "pictured": _pictured(analysis),
        "volcano": volcano(analysis),
        "heatMap": heat_map(analysis, Shown.of(whole.data.cohort.classes).palette),
    }


def _pictured(analysis: Analysis) -> list[int]:
    """Return the lightest marker of each of the best isotope groups."""
    lightest = [ion[0] for ion in analysis.ions[:_N_PICTURED]]
    return lightest or analysis.ranked[:2].tolist()


def _cards(results: Results, room: int) -> Iterator[dict[str, object]]:
    """Yield sets of features: the best, the other markers, and as many more as fit."""
    whole, cards = results.analysis, Cards(results.analysis)
    pictured = [x for each in results.analyses for x in _pictured(each)]
    markers = [x for each in results.analyses for x in each.markers.tolist()]
    columns = np.array(
        list(dict.fromkeys([*pictured, *markers, *whole.ranked.tolist()])), int
    )
    n_markers, cost = len({*pictured, *markers}), cards.full_cost
    n_detailed = min(_N_DETAILED, n_markers)
    if n_markers * cost <= room:
        spare = min(room - n_markers * cost, _MOST_FOR_OTHERS)
        sets = [(columns[: n_markers + spare // cost], 2 * cost)]
    else:
        share = (room - n_detailed * cost) // max(n_markers - n_detailed, 1)
        sets = [
            (columns[:n_detailed], 2 * cost),
            (columns[n_detailed:n_markers], share),
        ]
    for own, most_bytes in sets:
        if len(own):
            yield {"columns": own, "picture": cards.picture(own, most_bytes)}
