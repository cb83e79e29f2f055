"""Read a peak table: its samples first, and then its numbers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from .._tables.cells import fold, words
from .._tables.exports import Export
from .._tables.peaks import Query, Samples, find_samples, read_features
from .._tables.source import Hints, Source
from .._utils.messages import note
from .._utils.rules import require, require_word
from .._utils.values import check_values
from .classes import choose_classes
from .cohort import Cohort
from .covariates import has_covariates
from .inputs import Inputs
from .logs import check_logs
from .measurements import Measurements
from .roles import Roles

_PLEX_WORDS = {"channel", "plex", "mixture", "tmt", "itraq", "reporter"}


@dataclass(frozen=True)
class TableChoices:
    """Which parts of a table to read, and how."""

    columns: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    name_by: str | None = None
    missing: str = "raise"
    long: tuple[str, ...] = ()
    layer: str | None = None
    values: str | None = None

    def __post_init__(self) -> None:
        require_word("missing", self.missing, "raise", "lowest")
        if self.values is not None:
            check_values(self.values)
        require(
            len(set(map(fold, self.long))) == len(self.long) in (0, 3),
            "long",
            self.long,
            "three different columns",
            "Name those of the samples, the features and the values, in this order.",
        )


@dataclass(frozen=True)
class OpenTable:
    """A table whose samples are known, so that its design can be checked."""

    samples: Samples
    query: Query
    roles: Roles
    choices: TableChoices  # with what the table itself declares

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
            classes=roles.classes,
            long=choices.long,
            layer=choices.layer,
            values=choices.values,
        )
        table = Source.of(inputs.data[0], "data", hints)
        samples = find_samples(table, inputs.sheet_source(hints), query)
        samples = samples.take(
            has_covariates(samples.facts, roles, _names(samples, roles))
        )
        is_kept = choose_classes(samples.facts, roles, _is_plexed(samples))
        choices = _as_declared(choices, samples.export)
        query = replace(query, values=choices.values)
        return cls(samples.take(is_kept), query, roles, choices)

    @cached_property
    def cohort(self) -> Cohort:
        return Cohort.of(
            self.samples.facts,
            self.roles,
            self.samples.layout.raw.mark.stated,
            row_noun="sample"
            if self.samples.in_columns or self.samples.read
            else "row",
            row_names=_names(self.samples, self.roles),
        )

    def read(self) -> Measurements:
        cohort, found = self.cohort, read_features(self.samples, self.query)
        check_logs(found.X, self.choices.values)
        if self.choices.values == "ct":
            found.X *= -1
        return Measurements(
            found.X,
            cohort,
            found.mz,
            sample_columns=self._sample_columns(found.of_samples),
            feature_columns=found.columns,
            features=found.names,
            is_decoy=found.is_decoy,
            left_out=found.left_out,
            values=self.choices.values,
        )

    def _sample_columns(self, others: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Return the sheet's columns, and those that the table itself has."""
        samples = self.samples
        titles = {fold(title): title for title in [*self.query.named, *samples.listed]}
        own = {titles[name]: values for name, values in samples.facts.items()}
        has_names = "sample" not in titles and any(samples.names)
        names = {"sample": samples.names} if has_names else {}
        known = names | samples.listed | own
        return known | {t: cells for t, cells in others.items() if t not in known}


def _as_declared(choices: TableChoices, export: Export | None) -> TableChoices:
    """A pair that a long table lacks was not detected, nor was an undetermined Ct."""
    if export and export.values and not choices.values:
        note(f"Its values are taken as {export.values}, as the export has them.")
        choices = replace(choices, values=export.values)
    if choices.values == "ct" or (export and export.long):
        choices = replace(choices, missing="lowest")
    return choices


def _is_plexed(samples: Samples) -> bool:
    """Tell whether the samples are channels that share their runs, as with TMT."""
    titles = [*samples.listed, *samples.names[:1].tolist()]
    is_declared = samples.export is not None and samples.export.is_plexed
    return is_declared or any(_PLEX_WORDS.intersection(words(t)) for t in titles)


def _names(samples: Samples, roles: Roles) -> np.ndarray:
    """Name each sample, or else its group, or else say where it stands."""
    groups = samples.facts[fold(roles.group)] if roles.group else samples.names
    own = enumerate(zip(samples.names.tolist(), groups.tolist(), strict=True))
    return np.array(
        [name or group or samples.describe(at) for at, (name, group) in own]
    )
