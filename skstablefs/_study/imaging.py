"""Read imzML files: their labels first, and then their spectra."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from .._design.sample import Coded
from .._tables.cells import fold
from .._tables.sheet import SLIDE
from .._tables.source import Hints, Source
from .._tables.table import unknown_column
from .._utils.files import existing_file
from .._utils.journal import Journal
from .._utils.matrices import Matrix
from .._utils.messages import counted, note, term
from ..maldi._background import find_dim_kind
from ..maldi._choices import Choices
from ..maldi._peaks.reading import Peaks
from ..maldi._study import Study
from .acquisition import (
    warn_of_background,
    warn_of_shift,
    warn_of_short_list,
    warn_of_uneven_brightness,
    warn_of_uneven_drift,
)
from .classes import choose_classes
from .cohort import Cohort
from .covariates import has_covariates
from .inputs import Inputs
from .measurements import Measurements
from .roles import Roles
from .sections import Section, survey


@dataclass(frozen=True)
class OpenImages:
    """Files whose pixels have their labels, so that the design can be checked."""

    study: Study
    roles: Roles
    choices: Choices
    decimal: str | None

    @classmethod
    def of(
        cls,
        inputs: Inputs,
        hints: Hints,
        roles: Roles,
        choices: Choices,
        journal: Journal,
    ) -> Self:
        study = Study.open(
            [existing_file(path) for path in inputs.data],
            [Source.of(each, "labels", hints) for each in inputs.labels],
            inputs.sheet_source(hints),
            roles.named,
            keep_all=bool(roles.covariate),
            transform=choices.transform,
            shows_progress=journal.has_bars,
            tell_step=journal.step,
        )
        if roles.group is None and (column := study.labelled.default_group):
            roles = replace(roles, group=study.labelled.spelt[column])
        if roles.covariate:
            study = study.take(_has_covariates(study, roles))
        is_kept = choose_classes(study.labelled.columns, roles)
        return cls(study.take(is_kept), roles, choices, hints.decimal)

    @cached_property
    def cohort(self) -> Cohort:
        names = np.array([slide.path.stem for slide in self.study.slides])
        files = Coded(names, self.study.labelled.slides)
        return Cohort.of(
            self.study.labelled.columns, self.roles, self.decimal, files=files
        )

    def read(self) -> Measurements:
        self.choices.warn_of_unused()
        return self._peaks() if self.choices.features == "peaks" else self._bins()

    def _peaks(self) -> Measurements:
        roles, units = self.roles, self.cohort.units[0]
        peaks = self.study.read_peaks(self.choices, roles.core, roles.group, units)
        kept = replace(self, study=self.study.take(peaks.is_kept))
        cohort, ion_count = kept.cohort, peaks.ion_count[peaks.is_kept]
        warn_of_uneven_drift(cohort, peaks.drift_ppm, peaks.tolerance_ppm)
        warn_of_uneven_brightness(cohort, peaks.X, ion_count)
        warn_of_short_list(len(peaks.mz), peaks.n_found)
        if profiles := peaks.mean_profiles(cohort.classes.codes):
            warn_of_shift(cohort, peaks.shifts(profiles[1]), peaks.tolerance_ppm)
        return Measurements(
            peaks.X,
            cohort,
            peaks.mz,
            sample_columns=kept._sample_columns(),
            coords=kept.study.coords,
            feature_noun="peak",
            steps=peaks.steps | self._pixels_in_words(peaks),
            isotope_group=peaks.isotope_group,
            ion_count=ion_count,
            drift_ppm=peaks.drift_ppm,
            profiles=profiles,
            sections=self._sections(peaks, cohort, peaks.X),
        )

    def _bins(self) -> Measurements:
        kept, peaks = self, None
        if self.choices.pixels == "tissue":
            peaks = self.study.find_tissue(self.choices, self.roles.group)
            kept = replace(self, study=self.study.take(peaks.is_kept))
        X, recipe = kept.study.read_bins(self.choices, self.roles.core)
        mz = recipe.mz
        if not isinstance(X, np.ndarray):
            X, mz = _without_empty_bins(X, mz)
        return Measurements(
            X,
            kept.cohort,
            mz,
            sample_columns=kept._sample_columns(),
            coords=kept.study.coords,
            is_profile=not recipe.is_centroid,
            feature_noun="bin" if recipe.grid else "peak",
            steps=recipe.describe(self.roles.core) | self._pixels_in_words(peaks),
            sections=self._sections(peaks, kept.cohort, X),
        )

    def _sections(
        self, peaks: Peaks | None, cohort: Cohort, X: Matrix
    ) -> list[Section]:
        """Show two kinds of pixels if one was left out, or if they get a warning."""
        ion_count = None if peaks is None else peaks.ion_count
        if peaks is not None and self.choices.pixels == "tissue":
            was_sorted = peaks.is_background.any()
            return survey(self.study, ion_count, ~peaks.is_kept if was_sorted else None)
        is_dim = np.ones(len(self.study.labelled.pixels), bool)  # as empty pixels are
        rows = (
            np.arange(len(is_dim)) if peaks is None else np.flatnonzero(peaks.is_kept)
        )
        found = find_dim_kind(X, lambda own: self.study.ion_counts(rows[own]))
        if found is None or not warn_of_background(cohort, found):
            return survey(self.study, ion_count, None)
        is_dim[rows] = found
        return survey(self.study, ion_count, is_dim)

    @staticmethod
    def _pixels_in_words(peaks: Peaks | None) -> dict[str, str]:
        if peaks is None or not (n_left_out := int(peaks.is_background.sum())):
            return {}
        how = "the one with fewer ions of two k-means clusters"
        return {"Background": f"{counted(n_left_out, 'pixel')} left out, as {how}"}

    def _sample_columns(self) -> dict[str, np.ndarray]:
        own = self.study.labelled
        places = dict(zip("xyz", self.study.coords.T, strict=True))
        return places | {own.spelt[name]: each for name, each in own.columns.items()}


def _has_covariates(study: Study, roles: Roles) -> np.ndarray:
    own = study.labelled
    for name in roles.covariate:
        if fold(name) not in own.columns:
            error = unknown_column(name, own.spelt.values())
            raise ValueError(f"Cannot adjust for {name!r}: {error}")
    return has_covariates(own.columns, roles, own.columns[fold(roles.group or SLIDE)])


def _without_empty_bins(X: csr_array, mz: np.ndarray) -> tuple[csr_array, np.ndarray]:
    """Narrow bins are mostly empty, and may outnumber the rows of a spreadsheet."""
    is_hit = np.zeros(len(mz), bool)
    is_hit[X.indices] = True
    if not is_hit.any():
        raise ValueError(
            f"No labelled pixel has a peak in the bins. Widen {term('mz_range')}."
        )
    if n_empty := (~is_hit).sum():
        note(f"Left out, as no ion falls into them: {counted(n_empty, 'bin')}.")
    columns = (np.cumsum(is_hit, dtype=X.indices.dtype) - 1)[X.indices]
    shape = X.shape[0], int(is_hit.sum())
    return csr_array((X.data, columns, X.indptr), shape), mz[is_hit]
