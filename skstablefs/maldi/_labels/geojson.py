"""Read the annotations of a GeoJSON file (RFC 7946), as QuPath exports them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from ..._tables.cells import as_value
from ..._tables.unpack import pieces, unpacked
from ..._utils.extras import import_extra
from ..._utils.files import naming
from ..._utils.messages import counted, note

# Rounded vertices can cross, and so can a hand that closes an outline. Such a polygon
# is mended if that changes its area by less than this share.
_HARMLESS_CHANGE = 0.01
_FEWEST_CORNERS = 3
_EXPORT_AGAIN = "Export the annotations again, as a FeatureCollection."


@dataclass(frozen=True)
class Outline:
    """One annotation, which may have holes and several parts."""

    shape: Any  # of shapely
    region: str | None
    name: str | None


def import_shapely() -> ModuleType:
    return import_extra("shapely", "regions", "Reading polygons")


def read_outlines(path: Path) -> list[Outline]:
    """Return the annotations that have an area, in the order of the file."""
    outlines, n_others = [], 0
    with naming(path, "use"):
        for number, feature in enumerate(_features(_load(path)), 1):
            properties = feature.get("properties")
            properties = properties if isinstance(properties, dict) else {}
            name = _text(properties.get("name"))
            region = _class_of(properties) or name
            title = f"feature {number}" + (f" ({region!r})" if region else "")
            shape = _shape(feature, title) if _is_annotation(feature) else None
            if shape is None:
                n_others += 1
            else:
                outlines.append(Outline(shape, region, name))
        if not outlines:
            raise ValueError(
                "it holds no annotation with an area, and cells, points and lines "
                "label no pixels. Draw the regions as annotations, and export those."
            )
    if n_others:
        note(
            f"Left out of {path.name}, as only annotations with an area count: "
            f"{counted(n_others, 'object')}."
        )
    return outlines


def _load(path: Path) -> Any:
    text = b"".join(pieces(unpacked(path)))
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as fault:
        raise ValueError(f"it is no whole JSON ({fault}). {_EXPORT_AGAIN}") from None


def _features(content: Any) -> Iterator[dict]:
    """Take a collection, a bare list, one feature, or a geometry without one."""
    if isinstance(content, dict):
        content = content.get("features", [content])
    for each in content if isinstance(content, list) else [content]:
        if not (isinstance(each, dict) and "type" in each):
            raise ValueError(f"it is JSON, but no GeoJSON. {_EXPORT_AGAIN}")
        yield each if each["type"] == "Feature" else {"geometry": each}


def _is_annotation(feature: dict) -> bool:
    """QuPath 0.2 gave the type as the id, and 0.3 as object_type. Others give none."""
    properties = feature.get("properties")
    if isinstance(properties, dict):
        for key in ("objectType", "object_type"):
            if key in properties:
                return properties[key] == "annotation"
    old = str(feature.get("id"))
    is_type = old.startswith(("Path", "TMACore")) and old.endswith("Object")
    return not is_type or old == "PathAnnotationObject"


def _class_of(properties: dict) -> str | None:
    stated = properties.get("classification")
    if isinstance(stated, dict):
        stated = stated.get("names") or stated.get("name")
    if isinstance(stated, list):
        stated = ": ".join(map(str, stated))
    return _text(stated)


def _text(value: object) -> str | None:
    return None if value is None else as_value(str(value))


def _shape(feature: dict, title: str) -> Any:
    """Return the feature's area, or None if it has none."""
    try:
        parts = [_polygon(rings) for rings in _rings(feature.get("geometry"))]
    except (AttributeError, KeyError, TypeError):
        raise ValueError(f"{title} is no GeoJSON geometry. {_EXPORT_AGAIN}") from None
    except ValueError as fault:
        raise ValueError(
            f"{title} is a broken polygon: {fault}. Draw it again, or remove it."
        ) from None
    return import_shapely().union_all(parts) if parts else None


def _rings(geometry: dict | None) -> list:
    """Return the rings of each polygon in a geometry: its outline, then its holes."""
    if geometry is None:
        return []
    if geometry["type"] == "GeometryCollection":
        return [rings for each in geometry["geometries"] for rings in _rings(each)]
    if geometry["type"] == "Polygon":
        return list(filter(None, [geometry["coordinates"]]))
    if geometry["type"] == "MultiPolygon":
        return list(filter(None, geometry["coordinates"]))
    return []


def _polygon(rings: list) -> Any:
    shapely = import_shapely()
    outline, *holes = map(_vertices, rings)
    polygon = shapely.Polygon(outline, holes)
    if polygon.is_valid:
        return polygon
    mended = shapely.make_valid(polygon).buffer(0)  # without the lines that it leaves
    if abs(mended.area - polygon.area) < _HARMLESS_CHANGE * mended.area:
        return mended
    raise ValueError(
        "its lines cross, or enclose nothing, so its inside is unclear "
        f"({shapely.is_valid_reason(polygon)})"
    )


def _vertices(ring: list) -> np.ndarray:
    """Return x and y. The standard allows a third number, for the height."""
    try:
        vertices = np.array([(x, y) for x, y, *_ in ring], float)
    except (OverflowError, TypeError, ValueError):
        vertices = np.array([np.nan])
    if not np.isfinite(vertices).all():
        raise ValueError("a vertex is no pair of numbers")
    if len(set(map(tuple, vertices.tolist()))) < _FEWEST_CORNERS:
        raise ValueError("a ring has fewer than three corners")
    return vertices
