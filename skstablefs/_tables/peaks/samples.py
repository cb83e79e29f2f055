"""What the user asks of a peak table, and where its samples turn out to lie."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Self

import numpy as np

from ..._utils.matrices import Matrix
from ..cells import fold
from ..exports import Export
from ..layout import Layout


def fits(name: str, patterns: Sequence[str]) -> bool:
    """Match in any case. Brackets, as in "Area [%]", may stand for themselves."""
    return any(
        fnmatchcase(fold(name), each)
        for pattern in map(fold, patterns)
        for each in (pattern, pattern.replace("[", "[[]"))
    )


@dataclass(frozen=True)
class Query:
    label: str
    group: str | None = None
    batch: Sequence[str] = ()
    patterns: Sequence[str] = ()  # of the columns to read
    excluded: Sequence[str] = ()
    name_by: str | None = None
    allows_gaps: bool = False
    event: str | None = None
    covariates: Sequence[str] = ()  # the caller sees to the samples that lack one
    classes: Sequence[str] = ()  # that were asked for, and so are no words for a gap
    long: tuple[str, ...] = ()  # the columns of the samples, features and values
    layer: str | None = None
    values: str | None = None

    @property
    def needed(self) -> list[str]:
        """The facts that each sample needs."""
        names = (self.label, self.event, self.group, *self.batch)
        return list(dict.fromkeys(filter(None, names)))

    @property
    def named(self) -> list[str]:
        """The facts to read."""
        return list(dict.fromkeys([*self.needed, *self.covariates]))

    def picks(self, column: str) -> bool:
        return not self.patterns or fits(column, self.patterns)

    def excludes(self, name: str) -> bool:
        return fits(name, self.excluded)


@dataclass
class Features:
    X: Matrix  # NaN where not detected
    names: list[str]
    mz: np.ndarray | None  # if the names are masses
    is_decoy: np.ndarray
    columns: dict[str, np.ndarray]  # what the table says of each, by its title
    left_out: dict[str, list[str]]  # the names of the others, by the reason
    of_samples: dict[str, np.ndarray] = field(default_factory=dict)  # its other text


@dataclass
class Samples:
    """The samples are rows or columns, and the features are the other of the two."""

    layout: Layout
    in_columns: bool
    places: np.ndarray  # each sample's column or line, or its number for ``read``
    facts: dict[str, np.ndarray]  # by folded name; None where a value is missing
    taken: set[int]  # the lines, or else the columns, that hold facts and keys
    names: np.ndarray  # "" where the table gives none
    listed: dict[str, np.ndarray] = field(default_factory=dict)  # the sheet's columns
    measured: set[int] = field(default_factory=set)  # columns of any sample's values
    export: Export | None = None
    named_by: str | None = None  # the title of the features' names, if it is declared
    read: Callable[["Samples", Query], Features] | None = None  # for a stored matrix
    # Only the reading that is chosen gets to speak.
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def take(self, is_kept: np.ndarray) -> Self:
        facts, listed = (
            {name: values[is_kept] for name, values in columns.items()}
            for columns in (self.facts, self.listed)
        )
        places, names = self.places[is_kept], self.names[is_kept]
        return replace(self, places=places, facts=facts, names=names, listed=listed)

    def describe(self, sample: int) -> str:
        place = int(self.places[sample])
        if self.read:
            return repr(str(self.names[sample]))
        if self.in_columns:
            return f"the column {self.layout.header[place] or place + 1!r}"
        return f"line {place}"
