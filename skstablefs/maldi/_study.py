"""A study's files and their labelled pixels, before any spectrum is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Self

import numpy as np

from .._engine.progress import progress
from .._tables.cells import fold
from .._utils.files import naming
from .._utils.labels import encode_labels
from .._utils.matrices import Matrix
from .._utils.messages import counted, note
from ._annotation import Annotation, Labelled
from ._matrix import RowWriter
from ._recipe import Choices, Recipe, choose_recipe
from ._slide import Slide
from ._spectra import write_spectra


@dataclass
class Study:
    """``read_study`` opens one and reads it.

    The command opens its own, to check the design before the long part, and hands that
    to ``read_study``.
    """

    slides: list[Slide]
    labelled: Labelled
    shows_progress: bool = False
    tell_step: Callable[[str], None] = note
    recipe: Recipe | None = None  # by which it was read

    @classmethod
    def open(
        cls,
        files: list[Path],
        tables: Sequence[str | PathLike],
        sheet: str | PathLike | None,
        needed: Sequence[str],
        *,
        keep_all: bool,
        shows_progress: bool = False,
    ) -> Self:
        """Keep the pixels that have a value in each of the ``needed`` columns."""
        annotation = Annotation(files, tables, sheet, needed, keep_all=keep_all)
        slides = []
        with progress("files", len(files), shows_progress) as advance:
            for path in files:
                slides.append(Slide.open(path))
                advance(1)
        return cls(slides, annotation.place(slides), shows_progress)

    def keep(self, is_kept: np.ndarray) -> None:
        """Leave out the other pixels, and the files that then have none."""
        own = self.labelled
        used, owners = np.unique(own.slides[is_kept], return_inverse=True)
        columns = {name: values[is_kept] for name, values in own.columns.items()}
        self.slides = [self.slides[at] for at in used]
        self.labelled = Labelled(owners, own.pixels[is_kept], columns, own.spelt)

    @property
    def coords(self) -> np.ndarray:
        own = self.labelled
        return np.vstack(
            [
                s.header.coords[own.pixels[own.slides == at]]
                for at, s in enumerate(self.slides)
            ]
        )

    def read(self, choices: Choices, core: str | None) -> tuple[Matrix, np.ndarray]:
        """Return a row for each labelled pixel, and the m/z of the columns."""
        recipe = self.recipe = choose_recipe(self.slides, choices)
        pixels, n = self.labelled.pixels, len(self.labelled.pixels)
        cores = np.arange(n)
        if core is not None:
            cores = encode_labels(self.labelled.columns[fold(core)], "core", n)[1]
        dtype = np.result_type(*(slide.dtype for slide in self.slides))
        matrix = RowWriter(n, len(recipe.mz), dtype, recipe.is_sparse)
        self.tell_step(
            f"Reading {n:,} spectra from {counted(len(self.slides), 'file')}"
        )
        with progress("spectra", n, self.shows_progress) as advance:
            for at, slide in enumerate(self.slides):
                (rows,) = np.nonzero(self.labelled.slides == at)
                with naming(slide.path):
                    for _ in write_spectra(
                        slide, pixels[rows], cores[rows], recipe, matrix, rows[0]
                    ):
                        advance(1)
        return matrix.finish(), recipe.mz
