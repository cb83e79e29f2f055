"""Tell a table of the vertices of polygons from a table of pixels."""

from collections.abc import Iterable, Iterator

import numpy as np

AS_POLYGONS = "Export polygons as GeoJSON, or as a mask."

_MOST_ROWS = 20_000  # the first ones show what a table is
_FEWEST_CORNERS = 3
_LEAST_FILLED = 0.25  # of its bounding box by an outline; a triangle fills up to half
_PIXELS_PER_VERTEX = 1.5  # an outline encloses more, and a list of pixels under 1
_LEAST_SHARE = 0.8  # of the rows must lie in outlines


def are_vertices(places: np.ndarray, columns: Iterable[np.ndarray]) -> bool:
    """Tell whether the rows of each label go around an area, as its outline would."""
    xy = places[:_MOST_ROWS, :2].astype(float)
    is_new = np.zeros(max(len(xy) - 1, 0), bool)
    for column in columns:
        changes = column[1 : len(xy)] != column[: len(is_new)]
        if 2 * changes.sum() < len(changes):  # or else it numbers the rows
            is_new |= changes
    runs = np.split(xy, np.flatnonzero(is_new) + 1)
    sizes = [len(ring) for run in runs for ring in _rings(run) if _is_outline(ring)]
    # Any three pixels are a triangle.
    is_telling = max(sizes, default=0) > _FEWEST_CORNERS
    return is_telling and sum(sizes) >= _LEAST_SHARE * len(xy)


def _rings(run: np.ndarray) -> Iterator[np.ndarray]:
    """Cut the rows after each return to the first one, which closes a polygon."""
    start, points = 0, run.tolist()
    for at, point in enumerate(points):
        if at - start >= _FEWEST_CORNERS and point == points[start]:
            yield run[start : at + 1]
            start = at + 1
    yield run[start:]


def _is_outline(ring: np.ndarray) -> bool:
    if len(ring) < _FEWEST_CORNERS:
        return False
    x, y = (ring - ring[0]).T
    area = abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
    least = max(_PIXELS_PER_VERTEX * len(ring), _LEAST_FILLED * np.ptp(x) * np.ptp(y))
    return area > least and (len(ring) == _FEWEST_CORNERS or not _is_sorted(ring))


def _is_sorted(rows: np.ndarray) -> bool:
    """By either axis and then the other, up or down."""
    steps = (np.diff(np.lexsort(keys)) for keys in (rows.T, rows.T[::-1]))
    return any((np.abs(each) == 1).all() for each in steps)
