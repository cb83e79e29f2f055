"""What the page's script needs to draw any listed marker, as bytes within a budget."""

from base64 import b64encode

import matplotlib
import numpy as np
from matplotlib.colors import to_hex
from sklearn.utils import gen_batches

from ..._analysis.analysis import Analysis
from ..._utils.matrices import dense_columns
from .drawing import colours
from .tissue import Tissue, image_limits

_DOT_BYTES, _IMAGE_BYTES = 400_000, 700_000  # for all markers together
_MOST_DOTS, _FEWEST_DOTS = 200, 9  # for each class; they are evenly spaced in rank
_SIDES = (240, 160, 120, 80, 60, 40, 30, 20, 14, 10, 7, 5, 3)
_STEPS = 254  # a byte of 0 is no value, and 1 to 255 run from the lowest to the highest


def details(analysis: Analysis, columns: np.ndarray) -> dict[str, object]:
    cohort, n = analysis.data.cohort, max(len(columns), 1)
    classes, labels = cohort.class_names, cohort.units[1]
    n_dots = int(np.clip(_DOT_BYTES // (n * len(classes)), _FEWEST_DOTS, _MOST_DOTS))
    tissue = _thinned_tissue(analysis, _IMAGE_BYTES // n)
    markers = []
    for chunk in gen_batches(n, 64):
        own = columns[chunk]
        units = dense_columns(analysis.unit_means, own).T
        entries = [_dots(values, labels, n_dots) for values in units]
        if tissue is not None:
            pixels = dense_columns(analysis.data.X, own).T
            for entry, values in zip(entries, pixels, strict=True):
                entry["image"] = _bytes(tissue.image(values), *image_limits(values))
        markers += entries
    shades = matplotlib.colormaps["viridis"](np.linspace(0, 1, _STEPS + 1))
    return {
        "classes": classes,
        "colours": colours(len(classes)),
        "markers": markers,
        "isThinned": bool(np.bincount(labels).max() > n_dots),
        "shades": [to_hex(shade) for shade in shades] if tissue else [],
        "imageWidth": int(tissue.shape[1]) if tissue else 0,
    }


def _thinned_tissue(analysis: Analysis, most_cells: int) -> Tissue | None:
    if (coords := analysis.data.coords) is None:
        return None
    thinned = (Tissue(analysis.data.cohort, coords, side) for side in _SIDES)
    return next((each for each in thinned if np.prod(each.shape) <= most_cells), None)


def _dots(values: np.ndarray, labels: np.ndarray, most: int) -> dict[str, object]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    dots = []
    for label in range(labels.max() + 1):
        own = values[labels == label]
        own = own[np.argsort(np.where(np.isnan(own), -np.inf, own))]
        places = np.linspace(0, len(own) - 1, min(len(own), most)).round().astype(int)
        dots.append(_bytes(own[places], low, high))
    return {"range": [f"{low:.3g}", f"{high:.3g}"], "dots": dots}


def _bytes(values: np.ndarray, low: float, high: float) -> str:
    steps = np.clip((values - low) / ((high - low) or 1), 0, 1) * _STEPS + 1
    return b64encode(np.nan_to_num(steps).round().astype(np.uint8).tobytes()).decode()
