"""Read the command's imzML files, checking what is cheap first."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from .._cli.journal import Journal
from .._cli.options import Options, spectra
from .._design.sample import Coded
from .._utils.files import existing_file
from .._utils.messages import counted, note
from ..maldi import read_study
from ..maldi._bins.recipe import Choices
from ..maldi._study import Study
from .acquisition import warn_of_shift, warn_of_uneven_brightness, warn_of_uneven_drift
from .classes import choose_classes
from .cohort import Cohort
from .measurements import Measurements


def read_imaging(
    options: Options, journal: Journal, check: Callable[[Cohort], None]
) -> Measurements:
    steps = spectra.chosen_steps(options)
    Choices(**steps)  # refuses a bad flag before any file is opened
    named = (options.label, options.group, options.batch, options.core)
    study = Study.open(
        [existing_file(path) for path in options.files],
        options.labels or [],
        options.sheet,
        list(filter(None, named)),
        keep_all=False,
        shows_progress=journal.has_bars,
    )
    if options.group is None and (column := study.labelled.default_group):
        options.group = study.labelled.spelt[column]
    study.keep(choose_classes(study.labelled.columns, options))
    cohort = _cohort(study, options)
    check(cohort)

    study.tell_step = journal.step
    found = read_study(study, core=options.core, group=options.group, **steps)
    if (peaks := study.peaks) is not None:
        if not peaks.is_kept.all():
            cohort = _cohort(study, options)
        warn_of_uneven_drift(cohort, found.drift_ppm, peaks.tolerance_ppm)
        warn_of_uneven_brightness(cohort, found.X, found.ion_count)
        if profiles := peaks.mean_profiles(cohort.classes.codes):
            warn_of_shift(cohort, peaks.shifts(profiles[1]), peaks.tolerance_ppm)
        return Measurements(
            found.X,
            cohort,
            found.mz,
            coords=found.coords,
            feature_noun="peak",
            steps=peaks.steps,
            isotope_group=found.isotope_group,
            ion_count=found.ion_count,
            drift_ppm=found.drift_ppm,
            profiles=profiles,
        )
    X, mz, recipe = found.X, found.mz, study.recipe
    assert recipe is not None
    if not isinstance(X, np.ndarray):
        X, mz = _without_empty_bins(X, mz)
    return Measurements(
        X,
        cohort,
        mz,
        coords=found.coords,
        is_profile=not recipe.is_centroid,
        feature_noun="bin" if recipe.grid else "peak",
        steps=recipe.describe(options.core),
    )


def _cohort(study: Study, options: Options) -> Cohort:
    names = np.array([slide.path.stem for slide in study.slides])
    files = Coded(names, study.labelled.slides)
    return Cohort.of(study.labelled.columns, options, files)


def _without_empty_bins(X: csr_array, mz: np.ndarray) -> tuple[csr_array, np.ndarray]:
    """Narrow bins are mostly empty, and may outnumber the rows of a spreadsheet."""
    is_hit = np.zeros(len(mz), bool)
    is_hit[X.indices] = True
    if not is_hit.any():
        raise ValueError("No labelled pixel has a peak in the bins. Widen --mz-range.")
    if n_empty := (~is_hit).sum():
        note(f"Left out, as no ion falls into them: {counted(n_empty, 'bin')}.")
    columns = (np.cumsum(is_hit, dtype=X.indices.dtype) - 1)[X.indices]
    shape = X.shape[0], int(is_hit.sum())
    return csr_array((X.data, columns, X.indptr), shape), mz[is_hit]
