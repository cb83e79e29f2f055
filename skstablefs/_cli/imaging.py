"""Read the command's imzML files, checking what is cheap first."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from .._engine.progress import progress
from .._inference.sample import Coded
from .._utils.files import existing_file
from .._utils.messages import counted, note
from ..maldi._annotation import Annotation
from ..maldi._recipe import Choices, Recipe, choose_recipe
from ..maldi._study import Study
from .cohort import Cohort
from .journal import Journal
from .measurements import Measurements
from .options import Options


def read_imaging(
    options: Options, journal: Journal, check: Callable[[Cohort], None]
) -> Measurements:
    choices = Choices(
        options.window,
        options.bin_width,
        options.bin_unit,
        options.mz_range and tuple(options.mz_range),
        offset=options.bin_offset or 0.0,
        split=options.split,
        is_centroid=options.spectra and options.spectra == "centroid",
    )
    files = [existing_file(path) for path in options.files]
    named = (options.label, options.group, options.batch, options.core)
    needed = list(filter(None, named))
    labels = Annotation(files, options.labels, options.sheet, needed, keep_all=False)
    with progress("files", len(files), journal.has_bars) as advance:
        study = Study.open(files, labels, advance)
    slides = Coded(np.array([path.stem for path in files]), study.labelled.slides)
    cohort = Cohort.of(study.labelled.columns, options, slides)
    check(cohort)
    recipe = choose_recipe(study.slides, choices)

    n_pixels = len(slides.codes)
    journal.step(f"Reading {n_pixels:,} spectra from {counted(len(files), 'file')}")
    with progress("spectra", n_pixels, journal.has_bars) as advance:
        X, mz = study.read(recipe, options.core, advance), recipe.mz
    if not isinstance(X, np.ndarray):
        X, mz = _without_empty_bins(X, mz)
    return Measurements(
        X,
        cohort,
        mz,
        coords=study.coords,
        is_profile=not recipe.is_centroid,
        feature_noun="bin" if recipe.grid else "peak",
        steps=_describe(recipe, options.core),
    )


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


def _describe(recipe: Recipe, core: str | None) -> dict[str, str]:
    trend, axis = "none", "the files' own peak list"
    if recipe.window:
        over = "bins" if recipe.grid and recipe.trend_range is None else "channels"
        trend = (
            f"running median over {recipe.window} {over}, for each {core or 'pixel'}"
        )
    if grid := recipe.grid:
        axis = f"bins of {grid.width:.10g} {grid.unit}"
        if grid.offset:
            axis += f", offset by {grid.offset:.10g}"
        if recipe.split:
            axis += ", with channels split by overlap"
    low, high = grid.span if grid else recipe.mz[[0, -1]]
    return {
        "Spectra": "centroided" if recipe.is_centroid else "profile",
        "Trend": trend,
        "Axis": f"{axis}, from m/z {low:.6g} to {high:.6g}",
    }
