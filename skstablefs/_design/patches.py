"""Which pixels a unit keeps when it is cut: a patch that is shaped like its peer.

Neighbouring pixels are alike, so the mean of a compact patch varies more than that of a
band or of a scatter. Shapes that differ between the classes would pass for a marker.
"""

import numpy as np
from scipy.spatial import KDTree
from scipy.stats import mannwhitneyu

from .._utils.rules import warn
from .sample import Design
from .units import Units

# A disc stands in for a peer whose pixels have up to this many times its variance.
_TOLERATED_SPREAD = 1.25
# The classes' spacings may differ by this factor. These few units and pixels tell.
_TOLERATED_SPACING = 1.2
_NEIGHBOURS, _MOST_UNITS, _MOST_PIXELS = 4, 24, 64


def order_by_place(
    places: np.ndarray, sizes: np.ndarray, peers: np.ndarray
) -> np.ndarray:
    """Order the rows so that each unit starts with the patch that it should keep.

    ``places`` lists them unit by unit, and those of a unit in a seeded order. The patch
    is a disc around the first of them, unless the peer is spread more widely than that.
    """
    firsts = np.cumsum(sizes) - sizes
    starts = np.repeat(firsts, sizes)
    offsets = places - places.take(starts, axis=0)
    order = np.lexsort((np.einsum("ij,ij->i", offsets, offsets), starts))

    kept = sizes[peers]
    discs = order[np.arange(len(order)) - starts < np.repeat(kept, sizes)]
    limits = _TOLERATED_SPREAD * _spreads(offsets.take(discs, axis=0), kept)
    is_unlike = (kept < sizes) & (_spreads(offsets, sizes)[peers] > limits)
    for unit in np.flatnonzero(is_unlike):
        own, peer = (
            slice(firsts[x], firsts[x] + sizes[x]) for x in (unit, peers[unit])
        )
        order[own] = own.start + _order_by_pattern(offsets[own], offsets[peer])
    return order


def _spreads(offsets: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Return the mean squared distance from its centre for each run of rows."""
    firsts = np.cumsum(sizes) - sizes
    centres = np.add.reduceat(offsets, firsts) / sizes[:, None]
    squares = np.add.reduceat(np.einsum("ij,ij->i", offsets, offsets), firsts)
    return squares / sizes - np.square(centres).sum(axis=1)


def _order_by_pattern(own: np.ndarray, pattern: np.ndarray) -> np.ndarray:
    """Lay the pattern over a unit, shrunk and moved as far as it must be to fit.

    Each row belongs to the pattern's nearest point. The points then take turns to give
    their nearest rows, so that a point off the tissue does not draw a clump.
    """
    room, extent = np.ptp(own, axis=0), np.ptp(pattern, axis=0)
    pattern = pattern * np.divide(room, extent, np.ones_like(room), where=extent > room)
    pattern += np.maximum(own.min(axis=0) - pattern.min(axis=0), 0)
    pattern -= np.maximum(pattern.max(axis=0) - own.max(axis=0), 0)
    distances, points = KDTree(pattern).query(own)
    by_point = np.lexsort((distances, points))
    turns = np.arange(len(own)) - np.searchsorted(points[by_point], points[by_point])
    return by_point[np.lexsort((distances[by_point], turns))]


def warn_of_shapes(design: Design, units: Units) -> None:
    """Warn if the kept pixels still lie further apart in one class than in another."""
    if design.coords is None or not units.is_grouped or not design.target.has_classes:
        return
    rows = np.flatnonzero(units.of_row >= 0)
    places, owners = design.coords[rows], units.of_row[rows]
    is_large = np.bincount(owners) > _NEIGHBOURS
    spacings = {}
    for label, name in enumerate(design.target.names[units.classes].tolist()):
        if len(own := np.flatnonzero(is_large & (units.labels == label))):
            some = own[:: -(-len(own) // _MOST_UNITS)]
            spacings[name] = [_spacing(places[owners == x]) for x in some]
    if len(spacings) < 2:
        return
    tight, *_, loose = sorted(spacings, key=lambda name: np.median(spacings[name]))
    least, most = np.median(spacings[tight]), np.median(spacings[loose])
    is_sure = mannwhitneyu(spacings[tight], spacings[loose]).pvalue < 0.001
    if most > _TOLERATED_SPACING * least and is_sure:
        warn(
            f"P-values may be too small: the tested pixels lie {most:.2g} from their "
            f"neighbours in class {loose!r}, but {least:.2g} in class {tight!r}. Close "
            "pixels are alike, so the regions' shapes can pass for a marker. Annotate "
            "regions of like shape, or keep one pixel of each."
        )


def _spacing(places: np.ndarray) -> float:
    """Return the mean distance from some pixels to their nearest neighbours."""
    some = places[:: -(-len(places) // _MOST_PIXELS)]
    return float(KDTree(places).query(some, _NEIGHBOURS + 1)[0][:, 1:].mean())
