"""What a table says of its features, as far as it helps a reader to know them."""

import re

import numpy as np

from .._study.measurements import Measurements

_GENE = re.compile(r"\bgenes?\b(?!.?(id|ontology))|symbol|^assay$", re.IGNORECASE)
_MZ = re.compile(r"m/z|(?<![a-z])mz|mass.to.charge", re.IGNORECASE)
_TELLING = re.compile(r"name|descr|formula|retention|(?<![a-z])rt", re.IGNORECASE)
_MOST_COLUMNS = 4  # markers.csv has them all
_LONGEST_CELL = 120  # letters


def descriptions(data: Measurements) -> dict[str, list[str]]:
    """Return the most telling of the features' own columns. A gene comes first."""
    found: dict[str, list[str]] = {}
    for pattern in (_GENE, _MZ, _TELLING, re.compile("")):
        for title in filter(pattern.search, data.feature_columns):
            if title not in found and len(found) < _MOST_COLUMNS:
                cells = _cells(data, title)
                if cells != data.features and len(set(cells)) > 1:
                    found[title] = list(map(_cut, cells))
    return found


def labels(data: Measurements) -> list[str]:
    """Return a name for a picture: the first gene if there is one."""
    return [gene or data.name(column) for column, gene in enumerate(_genes(data))]


def full_names(data: Measurements) -> list[str]:
    names = map(data.name, range(data.X.shape[1]))
    return [
        _cut(name) if gene in ("", name) else f"{gene} ({_cut(name)})"
        for name, gene in zip(names, _genes(data), strict=True)
    ]


def masses(data: Measurements) -> np.ndarray | None:
    """Return each feature's m/z, from its name or from a column of its own."""
    title = next(filter(_MZ.search, data.feature_columns), None)
    if data.mz is not None or title is None:
        return data.mz
    cells = (cell.strip().replace(",", ".") for cell in _cells(data, title))
    return np.array(
        [x if re.fullmatch(r"[0-9]+\.?[0-9]*", x) else "nan" for x in cells], float
    )


def _genes(data: Measurements) -> list[str]:
    title = next(filter(_GENE.search, data.feature_columns), None)
    if title is None:
        return [""] * data.X.shape[1]
    return [_cut(cell.partition(";")[0].strip()) for cell in _cells(data, title)]


def _cells(data: Measurements, title: str) -> list[str]:
    cells = data.feature_columns[title].tolist()
    return ["" if cell is None or cell != cell else str(cell) for cell in cells]


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"
