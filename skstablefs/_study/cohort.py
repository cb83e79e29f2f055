"""Who was measured where: the classes, groups and batches, and what they lack."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from .._design.sample import Coded
from .._design.strata import holds_several
from .._tables.cells import fold
from .._utils.labels import encode_labels, number_units
from .._utils.messages import listing, setting, term
from .._utils.rules import warn
from .roles import Roles

# A class's share may differ by this much between a file and the whole study.
_UNEVEN = 0.1


@dataclass
class Cohort:
    """A unit is one group's rows of one class, or without groups a single row."""

    roles: Roles
    classes: Coded
    groups: Coded | None
    batches: Coded | None
    files: Coded | None  # None for a peak table
    row_noun: str = "pixel"  # what the user calls a row of X
    has_classes: bool = True  # or else `classes` holds bins of another kind of target

    @classmethod
    def of(
        cls,
        columns: Mapping[str, np.ndarray],
        roles: Roles,
        files: Coded | None,
        row_noun: str = "pixel",
    ) -> Self:
        def coded(name: str) -> Coded:
            values = columns[fold(name)]
            return Coded(*encode_labels(values, name, len(values)))

        groups, batches = (name and coded(name) for name in (roles.group, roles.batch))
        cohort = cls(
            roles, coded(roles.label), groups or None, batches or None, files, row_noun
        )
        cohort._check_classes(roles.label)
        return cohort

    @property
    def class_names(self) -> list[str]:
        return self.classes.names.tolist()

    @cached_property
    def units(self) -> tuple[np.ndarray, ...]:
        """Each row's unit, and each unit's class."""
        codes = self.classes.codes
        if self.groups is None:
            return np.arange(len(codes)), codes
        return number_units(self.groups.codes, codes)

    @property
    def fit_arguments(self) -> list[Any]:
        """y, groups and strata, by name, so that the selector's messages quote them."""
        parts = (self.classes, self.groups, self.batches)
        return [None if part is None else part.names[part.codes] for part in parts]

    def counts(self, places: Coded, *, of_units: bool) -> np.ndarray:
        """Count the rows or the units of each class, in each file or batch."""
        cells = places.codes * len(self.class_names) + self.classes.codes
        if of_units:
            cells = number_units(self.units[0], cells)[1]
        size = len(places.names) * len(self.class_names)
        return np.bincount(cells, minlength=size).reshape(len(places.names), -1)

    def warn_of_gaps(self) -> None:
        if self.groups is None:
            warn(
                f"There is no {term('group')}, so every {self.row_noun} counts as an "
                "independent sample. If several come from one patient, the p-values "
                "are far too small and most markers may be false. Name the column of "
                "the patients, even if each has one sample."
            )
        if self.batches is None and self.files is not None:
            self._warn_of_uneven_files(self.files)

    def _warn_of_uneven_files(self, files: Coded) -> None:
        counts = self.counts(files, of_units=True)
        shares = counts / counts.sum(axis=1, keepdims=True)
        gaps = np.abs(shares - counts.sum(axis=0) / counts.sum())
        if (
            self.groups is not None
            and not holds_several(files.codes, self.groups.codes).any()
        ):
            return  # each file is one sample
        if (shares.max(axis=1) == 1).all():
            warn(
                "Each file holds one class, so whatever differs between slides will "
                f"pass for a marker, and not even {term('batch')} can tell the two "
                "apart. Confirm the markers on slides that hold several classes."
            )
        elif gaps.max().round(9) > _UNEVEN:
            worst = int(gaps.max(axis=0).argmax())
            share, names = shares[:, worst], files.names.tolist()
            warn(
                "The classes are spread unevenly over the files: "
                f"{self.class_names[worst]!r} makes up {share.max():.0%} of "
                f"{names[share.argmax()]!r} and {share.min():.0%} of "
                f"{names[share.argmin()]!r}. Differences between slides may pass for "
                f"markers. Pass {setting('batch', 'slide')}."
            )

    def _check_classes(self, column: str) -> None:
        names, sizes = self.class_names, np.bincount(self.classes.codes)
        if len(names) < 2:
            raise ValueError(
                f"The column {column!r} holds only the class {names[0]!r}. Label a "
                f"second class, or name another column as {term('label')}."
            )
        if lone := [name for name, size in zip(names, sizes, strict=True) if size < 2]:
            raise ValueError(
                f"In the column {column!r}, only one {self.row_noun} has the class "
                f"{listing(lone, 5)}. Correct or remove it, or name another column as "
                f"{term('label')}."
            )
