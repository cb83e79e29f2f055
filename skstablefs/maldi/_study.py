"""A study's files and their labelled pixels, before any spectrum is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from .._engine.progress import progress
from .._tables.cells import fold
from .._tables.source import Source
from .._utils.files import naming
from .._utils.labels import encode_labels
from .._utils.matrices import Matrix
from .._utils.messages import counted, note
from ._bins.recipe import Choices, Recipe, choose_recipe
from ._bins.spectra import write_spectra
from ._files.kind import is_centroided
from ._files.slide import Slide
from ._labels.annotation import Annotation, Labelled
from ._labels.sample_sheet import SampleSheet
from ._matrix import RowWriter
from ._peaks.coverage import check_fit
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
        tables: Sequence[Source],
        sheet: Source | None,
        needed: Sequence[str],
        *,
        keep_all: bool,
        shows_progress: bool = False,
        tell_step: Callable[[str], None] = note,
    ) -> Self:
        """Keep the pixels that have a value in each of the ``needed`` columns."""
        annotation = (
            Annotation(files, tables, sheet, needed, keep_all=keep_all)
            if tables
            else SampleSheet(files, sheet, needed)
        )
        slides = []
        with progress("files", len(files), shows_progress) as advance:
            for path in files:
                slides.append(Slide.open(path))
                advance(1)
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
        self, choices: Choices, core: str | None, group: str | None
    ) -> Peaks:
        """Find the peaks and measure them. Empty pixels get no row."""
        own, scans = self.labelled, []
        group = group or own.default_group
        for at, slide in enumerate(self.slides):
            (rows,) = np.nonzero(own.slides == at)
            scans.append(Scan(slide, own.pixels[rows], int(rows[0])))
        is_centroid = is_centroided(self.slides, choices.spectra)
        check_fit(scans, choices.mz_range)
        self._tell_reading()
        return read_peaks(
            scans,
            is_centroid=is_centroid,
            mz_range=choices.mz_range,
            groups=self._codes(group, "group"),
            cores=self._codes(core or group, "core"),
            shows_progress=self.shows_progress,
        )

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
