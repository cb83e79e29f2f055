"""Read a column of facts, such as the samples' ages, as numbers."""

import numpy as np

from .._tables.numbers import DecimalMark, parse_numbers
from .._utils.labels import encode_labels


def as_numbers(name: str, values: np.ndarray, decimal: str | None) -> np.ndarray:
    """Return a float for each cell of text, which is not finite if it is no number."""
    cells, codes = encode_labels(values, name, len(values))
    text = "\n".join(cells.tolist())
    mark = DecimalMark("," if "," in text else ".", decimal)

    def place(at: int) -> str:
        return f"The column {name!r} holds {str(cells[at])!r}"

    return parse_numbers(text, set, mark, place)[codes]


def check_numbers(
    name: str, values: np.ndarray, numbers: np.ndarray, rule: str
) -> None:
    """``rule`` says why the column must hold numbers, and what else to do."""
    if not (is_number := np.isfinite(numbers)).all():
        raise ValueError(
            f"The column {name!r} holds {values[is_number.argmin()]!r}, which is no "
            f"number. Correct that cell, or empty it to leave its sample out. {rule}"
        )
