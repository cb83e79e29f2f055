"""``MarkerReport``: what ``find_markers`` found."""

from collections.abc import Iterable
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator

from .._analysis.run import Results
from .._report.markers_csv import as_csv, comparison_columns, marker_columns
from .._report.output import (
    COMPARISONS,
    REPORT,
    TABLE,
    WORKBOOK,
    check_export,
    check_output,
    write_together,
)
from .._report.summary import summary
from .._utils.matrices import Matrix
from .._utils.messages import printable
from .._utils.plain import as_plain, from_plain


class MarkerReport:
    """The markers of a study, with all that is needed to check and to repeat them.

    ``find_markers`` makes it. Printing it gives the command's summary, which says what
    was read and what was left out, and a notebook shows the whole page. It can be
    pickled, and then holds the matrix too.

    Attributes
    ----------
    table : dict of ndarray of shape (n_features,)
        The columns of ``markers.csv``, which ``marker_table`` describes. Any data frame
        takes it.
    comparisons : dict of ndarray
        With three classes or more, the columns of ``comparisons.csv``. It has a row for
        each feature and each pair, whose effects set ``class`` against ``against``.
        Each pair has its own false discovery rate. Without pairs, it is empty.
    selector : estimator
        The selector, fitted on ``X`` and ``y``.
    X : ndarray or sparse matrix of shape (n_samples, n_features)
        The values that were tested, after any scaling. NaN is not detected. Ct values
        are negated, so that a higher value is a higher amount.
    y : ndarray of shape (n_samples,)
        The class of each row, its number, or a record of its ``event`` and ``time``.
    samples : dict of ndarray of shape (n_samples,)
        What is known of each row, such as the sheet's columns. They are text, with None
        for an empty cell. Pixels also have their ``x``, ``y`` and ``z``.

    See Also
    --------
    find_markers : Makes a report.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from skstablefs import find_markers
    >>> table = load_iris(as_frame=True).frame.rename_axis("flower")
    >>> report = find_markers(
    ...     table, label="target", group="flower", normalize="tic", values="linear"
    ... )
    >>> report.X.shape, int(report.table["selected"].sum())
    ((150, 4), 4)
    >>> report.samples["flower"][:3].tolist()
    ['0', '1', '2']
    """

    def __init__(self, results: Results) -> None:
        self._results = results

    @cached_property
    def table(self) -> dict[str, np.ndarray]:
        return {name: values.copy() for name, values in self._columns().items()}

    @cached_property
    def comparisons(self) -> dict[str, np.ndarray]:
        return comparison_columns(self._results.comparisons)

    @property
    def selector(self) -> BaseEstimator:
        return self._results.analysis.selector

    @property
    def X(self) -> Matrix:
        return self._results.analysis.data.X

    @property
    def y(self) -> np.ndarray:
        return self._results.analysis.data.cohort.y

    @property
    def samples(self) -> dict[str, np.ndarray]:
        return dict(self._results.analysis.data.sample_columns)

    def write(
        self,
        output: str | PathLike = "output",
        export: str | Iterable[str] | None = None,
    ) -> list[Path]:
        """Write the command's files. This needs the extra ``cli``.

        Parameters
        ----------
        output : path, default="output"
            The folder for ``markers.csv``, ``report.html`` and any ``comparisons.csv``.
            The files of an earlier run are all replaced or removed. If writing fails,
            they all stay.
        export : {"xlsx", "svg", "pdf", "png"} or list of them, default=None
            With "xlsx", also write ``markers.xlsx``, which has a worksheet for each
            table. With the others, also write the pictures into ``figures``.

        Returns
        -------
        paths : list of Path
            The files that were written.
        """
        folder, inputs = Path(output), self._results.inputs.values()
        formats = check_export(export)
        check_output(folder, (Path(name) for own in inputs for name in own), formats)
        files = {TABLE: as_csv(self._columns())}
        if pairs := self._results.comparisons:
            files[COMPARISONS] = as_csv(comparison_columns(pairs))
        files[REPORT] = self._page().encode(errors="replace")
        files |= self._exports(formats)
        write_together(folder, files)
        return [folder / name for name in files]

    def __repr__(self) -> str:
        return "\n".join(map(printable, summary(self._results)))

    def _repr_html_(self) -> str | None:
        """A frame keeps the page's style and script away from the notebook's."""
        try:
            page = escape(self._page())
        except ImportError:  # the notebook then shows the summary
            return None
        look = "width: 100%; height: 80vh; border: 0"
        return f'<iframe srcdoc="{page}" style="{look}" title="Markers"></iframe>'

    def __getstate__(self) -> dict[str, Any]:
        return as_plain(self._results)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._results = from_plain(Results, state)

    def _columns(self) -> dict[str, np.ndarray]:
        return marker_columns(self._results.analysis, self._results.validation)

    def _exports(self, formats: list[str]) -> dict[str, bytes]:
        files = {}
        if "xlsx" in formats:
            from .._report.workbook import as_workbook

            files[WORKBOOK] = as_workbook(self._results)
        if of_figures := [each for each in formats if each != "xlsx"]:
            from .._report.figure_files import figure_files

            files |= figure_files(self._results, of_figures)
        return files

    def _page(self) -> str:
        check_export(None)
        from .._report.page import render

        return render(self._results)
