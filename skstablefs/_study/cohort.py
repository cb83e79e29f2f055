"""Who was measured where: the classes, groups and batches, and what they lack."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from .._design.sample import Coded
from .._design.strata import holds_several
from .._tables.cells import fold
from .._utils.labels import encode_labels, number_units
from .._utils.messages import listing, setting, term
from .._utils.rules import warn
from .classes import find_class
from .covariates import read_covariates
from .roles import Roles
from .targets import read_target

# A class's share may differ by this much between a file and the whole study.
_UNEVEN = 0.1


@dataclass
class Cohort:
    """A unit is one group's rows of one class, or without groups a single row."""

    roles: Roles
    classes: Coded
    groups: Coded | None
    batches: Coded | None
    files: Coded | None = None  # None for a peak table
    row_noun: str = "pixel"  # what the user calls a row of X
    # A numeric or survival target. The classes then only cut it into a few ranges.
    measured: np.ndarray | None = None
    covariates: np.ndarray | None = None  # a field for each
    row_names: np.ndarray | None = None  # of a table's samples

    @classmethod
    def of(
        cls,
        facts: Mapping[str, np.ndarray],
        roles: Roles,
        decimal: str | None,
        **rest: Any,
    ) -> Self:
        """Read the ``facts``, which are by folded name. ``rest`` are other fields."""
        target = read_target(facts, roles, decimal)
        groups, batches = (
            _combined([facts[fold(name)] for name in names]) if names else None
            for names in ([roles.group] if roles.group else [], roles.batch)
        )
        cohort = cls(
            roles,
            target.classes,
            groups,
            batches,
            measured=target.measured,
            covariates=read_covariates(facts, roles, decimal),
            **rest,
        )
        if cohort.has_classes:
            cohort._check_classes(roles.label)
            _ = cohort.reference  # an unknown one is refused now
        return cohort

    def take(self, rows: np.ndarray) -> Self:
        """Return the cohort of these rows, without the names that none of them has."""
        taken: dict[str, Any] = {}
        for name, part in (
            (each.name, getattr(self, each.name)) for each in fields(self)
        ):
            if isinstance(part, Coded):
                used, codes = np.unique(part.codes[rows], return_inverse=True)
                taken[name] = Coded(part.names[used], codes)
            elif isinstance(part, np.ndarray):
                taken[name] = part[rows]
        return replace(self, **taken)

    @property
    def has_classes(self) -> bool:
        return self.measured is None

    @property
    def reference(self) -> int | None:
        """The code of the class that the user named as the reference."""
        if (name := self.roles.reference) is None:
            return None
        if (found := find_class(str(name), self.class_names)) is None:
            raise ValueError(
                f"{term('reference')} names {name!r}, but the classes that are tested "
                f"are {listing(self.class_names, 20)}. Name one of them."
            )
        return self.class_names.index(found)

    @property
    def class_names(self) -> list[str]:
        return self.classes.names.tolist()

    @cached_property
    def units(self) -> tuple[np.ndarray, ...]:
        """Each row's unit, and each unit's class."""
        codes = self.classes.codes
        if self.groups is None:
            return np.arange(len(codes)), codes
        if self.measured is None:
            return number_units(self.groups.codes, codes)
        values = np.unique(self.measured, return_inverse=True)[1]
        of_row = number_units(self.groups.codes, values)[0]
        return of_row, codes[np.unique(of_row, return_index=True)[1]]

    @property
    def y(self) -> np.ndarray:
        if self.measured is not None:
            return self.measured
        return self.classes.names[self.classes.codes]

    @property
    def metadata(self) -> dict[str, np.ndarray]:
        """What ``fit`` takes beside y. It is by name, so that messages can quote it."""
        coded = {"groups": self.groups, "strata": self.batches}
        found = {name: own.names[own.codes] for name, own in coded.items() if own}
        if self.covariates is not None:
            found["covariates"] = self.covariates
        return found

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


def _combined(columns: list[np.ndarray]) -> Coded:
    """Code the combinations of some columns of text, with names such as "A / F"."""
    values = columns[0]
    if len(columns) > 1:
        # Quotes keep "A / B" with "C" apart from "A" with "B / C".
        cells = ([repr(x) if "/" in x else x for x in each] for each in columns)
        values = np.array(list(map(" / ".join, zip(*cells, strict=True))), object)
    return Coded(*encode_labels(values, "batch", len(values)))
