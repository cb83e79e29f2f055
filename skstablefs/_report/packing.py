"""Pack pictures and lists for the page's script. ``templates/data.js`` unpacks them."""

import json
import zlib
from base64 import b64encode
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from .._utils.messages import shorten
from ..plot._charts.marks import Each

_QUICK = 3  # zlib's level: higher ones take several times as long, and save little
_LONGEST_TEXT = 400  # letters


def pack(value: object) -> str:
    """Return base64, in which no text of the user's can end the page's element."""
    text = json.dumps(_plain(value), separators=(",", ":"), allow_nan=False)
    return b64encode(zlib.compress(text.encode(), _QUICK)).decode()


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return shorten(value, _LONGEST_TEXT)
    if isinstance(value, Each):
        return _of_each(value.values)
    if isinstance(value, np.ndarray):
        return _array(value)
    if is_dataclass(value):
        own = {each.name: getattr(value, each.name) for each in fields(value)}
        return {"kind": type(value).__name__} | _plain(own)
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value


def _of_each(values: Any) -> dict[str, Any]:
    if isinstance(values, np.ndarray) and values.ndim > 1:
        # A feature's chart is some 250 pixels high, so a byte places a value in it.
        rows = _steps(values.reshape(len(values), -1), "u1")
        return {"kind": "Rows", "shape": values.shape[1:]} | rows
    return {"kind": "Each", "values": _plain(list(values))}


def _array(values: np.ndarray) -> dict[str, Any]:
    if values.dtype.kind in "biu" and values.min(initial=0) >= 0:
        kind = np.min_scalar_type(int(values.max(initial=0)))
        own = {"bytes": _text(values, f"<u{kind.itemsize}"), "size": kind.itemsize}
        return {"kind": "Whole", "shape": values.shape} | own
    # An image has no more shades than a byte holds. A place may need more.
    steps = _steps(values.reshape(1, -1), "u1" if values.ndim == 2 else "<u2")
    return {"kind": "Numbers", "shape": values.shape} | steps


def _steps(rows: np.ndarray, kind: str) -> dict[str, Any]:
    """0 is no value, and the others run evenly from a row's lowest to its highest."""
    rows = np.where(np.isfinite(rows), rows, np.nan).astype(float)
    low, high = (
        np.nan_to_num(end.reduce(rows, axis=1, initial=np.nan))[:, None]
        for end in (np.fmin, np.fmax)
    )
    shares = (rows - low) / np.where(high > low, high - low, 1)
    steps = np.nan_to_num(shares * (np.iinfo(kind).max - 1) + 1).round()
    return {
        "bytes": _text(steps, kind),
        "size": np.dtype(kind).itemsize,
        "ends": _text(np.hstack([low, high]), "<f8"),
    }


def _text(values: np.ndarray, kind: str) -> str:
    return b64encode(values.astype(kind).tobytes()).decode()
