"""Small slides, and the polygons and masks that label them."""

import json
from pathlib import Path

import numpy as np
from PIL import Image

from skstablefs._demo.imzml_writer import write_imzml

WIDTH, HEIGHT = 12, 10


def grid(width=WIDTH, height=HEIGHT):
    """Each pixel's x and y, row by row."""
    return np.indices((height, width)).reshape(2, -1)[::-1].T + 1


def write_slide(name, places=None, X=None, mz=(500.0, 600.0)):
    places = grid() if places is None else places
    X = np.ones((len(places), len(mz))) if X is None else X
    mz = np.asarray(mz)
    pixels = (
        (*at, mz if row.all() else mz[row > 0], row[row > 0])
        for at, row in zip(places, X, strict=True)
    )
    write_imzml(Path(f"{name}.imzML"), pixels, is_centroid=True)
    return f"{name}.imzML"


def box(left, top, right, bottom):
    return [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]]


def feature(region, *rings, kind="Polygon", **properties):
    if region is not None:
        properties["classification"] = {"name": region}
    geometry = {"type": kind, "coordinates": list(rings)}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def write_polygons(name, *features):
    collection = {"type": "FeatureCollection", "features": features}
    Path(f"{name}.geojson").write_text(json.dumps(collection))
    return f"{name}.geojson"


def write_mask(name, values, dtype="u1"):
    Image.fromarray(np.asarray(values, dtype)).save(name)
    return name


def picture(study, column="region"):
    """The labels as an image, with "" for none."""
    image = np.full((HEIGHT, WIDTH), "", object)
    image[study.coords[:, 1] - 1, study.coords[:, 0] - 1] = study[column]
    return image


def painted(*boxes):
    """The same for boxes of a name, left, top, right and bottom. Later ones win."""
    image = np.full((HEIGHT, WIDTH), "", object)
    for name, left, top, right, bottom in boxes:
        image[top:bottom, left:right] = name
    return image
