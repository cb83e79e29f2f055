"""Read a pandas or polars frame as the table that saving it would give."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._utils.labels import is_missing_value
from .cells import Row, cell_text, tidy

_CELLS_PER_CHUNK = 2**17


def is_frame(given: object) -> bool:
    """Neither library is imported, so a frame is known by what its class offers."""
    kind = type(given)
    return hasattr(kind, "columns") and any(
        hasattr(kind, name) for name in ("iloc", "iter_rows")
    )


def is_anndata(given: object) -> bool:
    return all(hasattr(type(given), name) for name in ("obs", "var", "layers"))


def frame_columns(frame: Any) -> dict[str, list[str]]:
    """Return the cells of a pandas frame by their titles, without the index."""
    return {
        _title(label): [tidy(_cell(value)) for value in values.tolist()]
        for label, values in frame.items()
    }


def frame_rows(frame: Any) -> Iterator[Row]:
    """Yield the header as line 0, so that line 1 is the first row of values."""
    is_pandas = hasattr(type(frame), "iloc")
    titles, rows = (
        _of_pandas(frame) if is_pandas else (frame.columns, frame.iter_rows())
    )
    yield 0, titles
    for line, values in enumerate(rows, start=1):
        yield line, list(map(_cell, values))


def _of_pandas(frame: Any) -> tuple[list[str], Iterator[list[object]]]:
    """The index comes first, unless it only counts the rows."""
    index = frame.index
    is_count = index.names == [None] and index.dtype.kind in "iu"
    index_titles = [] if is_count else index.names

    def rows() -> Iterator[list[object]]:
        step = _CELLS_PER_CHUNK // (frame.shape[1] + 1) + 1
        for start in range(0, len(frame), step):
            chunk = frame.iloc[start : start + step]
            values = chunk.to_numpy(object)
            if not is_count:
                values = np.hstack([chunk.index.to_frame().to_numpy(object), values])
            yield from values.tolist()

    return list(map(_title, [*index_titles, *frame.columns])), rows()


def _title(label: object) -> str:
    """Several levels of labels are joined, as in "Lactate Area"."""
    parts = label if isinstance(label, tuple) else [label]
    return " ".join(filter(None, map(_cell, parts)))


def _cell(value: object) -> str:
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, float):  # an infinity is no gap, and is refused later
        return cell_text(value) if value == value else ""
    return "" if is_missing_value(value) else cell_text(value)
