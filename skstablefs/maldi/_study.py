"""A study's files and their labelled pixels, before any spectrum is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from .._engine.progress import progress
from .._tables.cells import fold
from .._tables.source import Source
from .._utils.files import naming
from .._utils.labels import encode_labels
from .._utils.matrices import Matrix
from .._utils.messages import counted, note, term
from .._utils.rules import warn
from ._bins.recipe import Recipe, choose_recipe
from ._bins.spectra import write_spectra
from ._choices import Choices
from ._files.kind import check_same_ions, is_centroided
from ._files.slide import Slide
from ._labels.annotation import Annotation, Labelled
from ._labels.sample_sheet import SampleSheet
from ._matrix import RowWriter
from ._peaks.clustering import MIN_SHARE
from ._peaks.coverage import check_fit
from ._peaks.finder import Search
from ._peaks.listed import read_masses
from ._peaks.reading import Peaks, read_peaks
from ._peaks.scan import Scan


@dataclass(frozen=True)
class Study:
    """Opening one is quick, so a design can be checked before the long reading."""

    slides: list[Slide]
    labelled: Labelled
    shows_progress: bool = False
    tell_step: Callable[[str], None] = note

    @classmethod
    def open(
        cls,
        files: list[Path],
        labels: Sequence[Source],
        sheet: Source | None,
        needed: Sequence[str],
        *,
        keep_all: bool,
        transform: Any = None,
        shows_progress: bool = False,
        tell_step: Callable[[str], None] = note,
    ) -> Self:
        """Keep the pixels that have a value in each of the ``needed`` columns."""
        annotation: Annotation | SampleSheet
        if labels:
            annotation = Annotation(
                files, labels, sheet, needed, keep_all=keep_all, transform=transform
            )
        else:
            annotation = SampleSheet(files, sheet, needed)
        if transform is not None and not annotation.has_polygons:
            warn(f"{term('transform')} has no effect, as it is for GeoJSON polygons.")
        slides = []
        with progress("files", len(files), shows_progress) as advance:
            for path in files:
                slides.append(Slide.open(path))
                advance(1)
        check_same_ions(slides)
        return cls(slides, annotation.place(slides), shows_progress, tell_step)

    def take(self, is_kept: np.ndarray) -> Self:
        """Return the study of these pixels, without the files that then have none."""
        own = self.labelled
        used, owners = np.unique(own.slides[is_kept], return_inverse=True)
        columns = {name: values[is_kept] for name, values in own.columns.items()}
        labelled = replace(
            own, slides=owners, pixels=own.pixels[is_kept], columns=columns
        )
        return replace(self, slides=[self.slides[at] for at in used], labelled=labelled)

    @property
    def coords(self) -> np.ndarray:
        own = self.labelled
        return np.vstack(
            [
                s.header.coords[own.pixels[own.slides == at]]
                for at, s in enumerate(self.slides)
            ]
        )

    def read_peaks(
        self,
        choices: Choices,
        core: str | None,
        group: str | None,
        units: np.ndarray | None = None,
    ) -> Peaks:
        """Find the peaks and measure them. Empty pixels get no row.

        ``units`` numbers the parts of the groups, such as each one's regions.
        """
        own, scans, listed = self.labelled, [], None
        if choices.peaks is not None:
            listed = read_masses(choices.peaks, choices.mz_range)
        group = group or own.default_group
        for at, slide in enumerate(self.slides):
            (rows,) = np.nonzero(own.slides == at)
            scans.append(Scan(slide, own.pixels[rows], int(rows[0])))
        is_centroid = is_centroided(self.slides, choices.spectra)
        check_fit(scans, choices.mz_range)
        self._tell_reading()
        groups = self._codes(group, "group")
        search = Search(
            groups,
            None if group is None else groups if units is None else units,
            MIN_SHARE if choices.min_share is None else choices.min_share,
            listed,
        )
        return read_peaks(
            scans,
            search,
            choices,
            is_centroid=is_centroid,
            cores=self._codes(core or group, "core"),
            shows_progress=self.shows_progress,
        )

    def find_tissue(self, choices: Choices, group: str | None) -> Peaks:
        """For bins, whose trend must not see the background, peaks tell it first."""
        own = replace(choices, peaks=None, min_share=None)
        return self.read_peaks(own, None, group)

    def ion_counts(self, rows: np.ndarray) -> np.ndarray:
        """Read the ion counts of some labelled pixels, given in their order."""
        files, pixels = self.labelled.slides[rows], self.labelled.pixels[rows]
        own = (s.ion_counts(pixels[files == at]) for at, s in enumerate(self.slides))
        return np.concatenate(list(own))

    def read_bins(self, choices: Choices, core: str | None) -> tuple[Matrix, Recipe]:
        """Return a row for each labelled pixel, and the steps that gave it."""
        recipe = choose_recipe(self.slides, choices)
        pixels, n = self.labelled.pixels, len(self.labelled.pixels)
        cores = self._codes(core, "core")
        dtype = np.result_type(*(slide.dtype for slide in self.slides))
        matrix = RowWriter(n, len(recipe.mz), dtype, recipe.is_sparse)
        self._tell_reading()
        with progress("spectra", n, self.shows_progress) as advance:
            for at, slide in enumerate(self.slides):
                (rows,) = np.nonzero(self.labelled.slides == at)
                with naming(slide.path):
                    for _ in write_spectra(
                        slide, pixels[rows], cores[rows], recipe, matrix, rows[0]
                    ):
                        advance(1)
        return matrix.finish(), recipe

    def _codes(self, column: str | None, name: str) -> np.ndarray:
        """Number the values of a column. Without one, each pixel has its own."""
        n = len(self.labelled.pixels)
        if column is None:
            return np.arange(n)
        return encode_labels(self.labelled.columns[fold(column)], name, n)[1]

    def _tell_reading(self) -> None:
        n, files = len(self.labelled.pixels), counted(len(self.slides), "file")
        self.tell_step(f"Reading {n:,} spectra from {files}")
