"""Rows that say something of each sample, where the samples are columns."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..cells import Row, as_values, fold, is_given
from ..exports.declaration import add_pairs
from ..headings import headings_alone
from ..raw import RawTable


@dataclass
class LabelRow:
    lines: set[int]
    title: int  # the column of its name, or else the one before its first value
    cells: list[str]  # empty where they hold no value, as at the title

    def values(self, columns: Iterable[int]) -> np.ndarray:
        cells = self.cells
        own = [cells[at] if at < len(cells) else "" for at in columns]
        return as_values(own, keeps_words=True)


def find_label_row(
    raw: RawTable, name: str, *, anywhere: bool = False
) -> LabelRow | None:
    """Find a row with this title, or cells such as "gender: Male".

    It is sought among the top rows. With ``anywhere``, it may also start a later row.
    """
    key = bare_title(name)
    rows = [row for row in raw.top if key in fold(" ".join(row[1]))]
    if not rows and anywhere:
        rows = [row for row in raw.rows() if bare_title(row[1][0]) == key]
    rows = [(line, headings_alone(cells)) for line, cells in rows]
    return _titled(rows, key) or _in_pairs(rows, key)


def holds_classes(row: LabelRow, raw: RawTable) -> bool:
    """Tell a row of classes from a header, which has the classes below the title."""
    across = _given(row.cells)
    shares = [count / len(across) for _, count in Counter(across).most_common(2)]
    if len(set(across)) > 0.75 * len(across) or not across:
        return False
    later = (cells for line, cells in raw.top if line > max(row.lines))
    down = _given([cells[row.title] for cells in later if len(cells) > row.title])
    n_alike = max(map(down.count, down[:3]), default=0)
    return n_alike < 2 or (len(shares) > 1 and n_alike / len(down) < shares[1] / 2)


def _given(cells: list[str]) -> list[str]:
    values = as_values(cells)
    return values[is_given(values)].tolist()


def bare_title(cell: str) -> str:
    return fold(cell).lstrip("#!").removesuffix(":").strip()


def _titled(rows: list[Row], key: str) -> LabelRow | None:
    for line, cells in rows:
        at = next(
            (at for at, cell in enumerate(cells) if bare_title(cell) == key), None
        )
        if at is None:
            continue
        if len(_given(cells[at + 1 :])) > 1:
            return LabelRow({line}, at, [""] * (at + 1) + cells[at + 1 :])
        if not _given(cells[at + 1 :]) and len(_given(cells[:at])) > 1:
            return LabelRow({line}, at, cells[:at])  # the titles are the last column
    return None


def _in_pairs(rows: list[Row], key: str) -> LabelRow | None:
    """Find cells such as "sex: F | dose: 5", on one line or on several."""
    stated: dict[int, dict[int, str]] = {}
    for line, cells in rows:
        add_pairs(facts := dict[str, list[str]](), cells)
        for title, values in facts.items():
            if fold(title) == key:
                stated[line] = {at: value for at, value in enumerate(values) if value}
    # A column of such cells has one in each line, and is no row of facts.
    titles = {cells[0] for line, cells in rows if len(stated.get(line, ())) > 1}
    lines = [line for line, cells in rows if line in stated and cells[0] in titles]
    if not (found := {at: v for line in lines for at, v in stated[line].items()}):
        return None
    cells = [found.get(at, "") for at in range(max(found) + 1)]
    return LabelRow(set(lines), max(min(found) - 1, 0), cells)
