"""Read a peak table: its samples first, and then its numbers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from .._tables.cells import fold
from .._tables.peaks import Query, Samples, find_samples, read_features
from .._tables.source import Hints, Source
from .._utils.rules import require_word
from .classes import choose_classes
from .cohort import Cohort
from .covariates import has_covariates
from .inputs import Inputs
from .measurements import Measurements
from .roles import Roles


@dataclass(frozen=True)
class TableChoices:
    """Which parts of a table to read, and how."""

    columns: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    name_by: str | None = None
    missing: str = "raise"

    def __post_init__(self) -> None:
        require_word("missing", self.missing, "raise", "lowest")


@dataclass(frozen=True)
class OpenTable:
    """A table whose samples are known, so that its design can be checked."""

    samples: Samples
    query: Query
    roles: Roles

    @classmethod
    def of(
        cls, inputs: Inputs, hints: Hints, roles: Roles, choices: TableChoices
    ) -> Self:
        query = Query(
            roles.label,
            roles.group,
            roles.batch,
            patterns=choices.columns,
            excluded=choices.exclude,
            name_by=choices.name_by,
            allows_gaps=choices.missing == "lowest",
            event=roles.event,
            covariates=roles.covariate,
        )
        table = Source.of(inputs.data[0], "data", hints)
        samples = find_samples(table, inputs.sheet_source(hints), query)
        samples = samples.take(
            has_covariates(samples.facts, roles, _names(samples, roles))
        )
        return cls(samples.take(choose_classes(samples.facts, roles)), query, roles)

    @cached_property
    def cohort(self) -> Cohort:
        return Cohort.of(
            self.samples.facts,
            self.roles,
            self.samples.layout.raw.mark.stated,
            row_noun="sample" if self.samples.in_columns else "row",
            row_names=_names(self.samples, self.roles),
        )

    def read(self) -> Measurements:
        cohort, found = self.cohort, read_features(self.samples, self.query)
        return Measurements(
            found.X,
            cohort,
            found.mz,
            sample_columns=self._sample_columns(),
            feature_columns=found.columns,
            features=found.names,
            is_decoy=found.is_decoy,
            left_out=found.left_out,
        )

    def _sample_columns(self) -> dict[str, np.ndarray]:
        """Return the sheet's columns, and those that the table itself has."""
        samples = self.samples
        titles = {fold(title): title for title in [*self.query.named, *samples.listed]}
        own = {titles[name]: values for name, values in samples.facts.items()}
        has_names = "sample" not in titles and any(samples.names)
        return ({"sample": samples.names} if has_names else {}) | samples.listed | own


def _names(samples: Samples, roles: Roles) -> np.ndarray:
    """Name each sample, or else its group, or else say where it stands."""
    groups = samples.facts[fold(roles.group)] if roles.group else samples.names
    own = enumerate(zip(samples.names.tolist(), groups.tolist(), strict=True))
    return np.array(
        [name or group or samples.describe(at) for at, (name, group) in own]
    )
