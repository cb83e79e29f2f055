"""From the files to the table of markers: read, scale, select and tabulate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sklearn.base import clone

from .. import marker_table
from .._cli.journal import Journal
from .._cli.options import Options
from .._effects.amounts import mean_rows
from .._selectors import Selector
from .._study.acquisition import warn_of_tails
from .._study.cohort import Cohort
from .._study.imaging import read_imaging
from .._study.measurements import Measurements
from .._study.peak_table import read_peak_table
from .._study.scaling import scale
from .._tables.hints import Hints, reading_with
from .._utils.matrices import Matrix
from .._utils.messages import counted, listing
from .._utils.rules import warn
from .selector import make_selector


@dataclass
class Analysis:
    data: Measurements
    selector: Selector
    table: dict[str, np.ndarray]  # from marker_table

    @cached_property
    def n_markers(self) -> int:
        return int(self.table["selected"].sum())

    @cached_property
    def leading(self) -> np.ndarray:
        """For each feature, the class that stands out most, or else the later one."""
        if len(names := self.data.cohort.class_names) == 2:
            return np.ones(self.data.X.shape[1], int)
        aucs = np.array([self.table[f"auc_{name}"] for name in names])
        return np.nan_to_num(np.abs(aucs - 0.5), nan=-1).argmax(axis=0)

    def effect(self, name: str) -> np.ndarray:
        """Return a column of the table, such as "auc", for each one's leading class."""
        if len(names := self.data.cohort.class_names) == 2:
            return self.table[name]
        by_class = np.array([self.table[f"{name}_{each}"] for each in names])
        return by_class[self.leading, np.arange(by_class.shape[1])]

    @cached_property
    def ranked(self) -> np.ndarray:
        """The tested columns by p-value, and equal ones by the size of the effect."""
        table = self.table
        sizes = (
            -np.nan_to_num(np.abs(values)).round(12)
            for values in (self.effect("log2_fold_change"), self.effect("auc") - 0.5)
        )
        order = np.lexsort((table["rank"], *sizes, table["p"], ~table["selected"]))
        return order[~self.selector.is_constant_[order]]

    @cached_property
    def ions(self) -> list[list[int]]:
        """The markers of each isotope group, by mass. The best group comes first."""
        groups, found = self.data.isotope_group, dict[float, list[int]]()
        for column in self.ranked[: self.n_markers].tolist():
            ion = column if groups is None else groups[column]
            found.setdefault(ion, []).append(column)
        return list(map(sorted, found.values()))

    @cached_property
    def unit_means(self) -> Matrix:
        cohort, X = self.data.cohort, self.data.X
        return X if cohort.groups is None else mean_rows(X, cohort.units[0])


def analyse(options: Options, journal: Journal) -> Analysis:
    selector = make_selector(options, verbose=journal.has_bars)

    def check(cohort: Cohort) -> None:
        """Let the selector refuse the design now, on one made-up column."""
        trial = clone(selector).set_params(n_permutations=0, min_pvalue=None, verbose=0)
        column = np.arange(len(cohort.classes.codes))[:, None]
        # The rows that it would cut are told of later, when their places are known.
        with journal.muted():
            trial.fit(column, *cohort.fit_arguments)
        cohort.warn_of_gaps()

    with reading_with(Hints(options.encoding, options.decimal, options.worksheet)):
        if options.is_imaging:
            data = read_imaging(options, journal, check)
        else:
            data = read_peak_table(options, check)
    scale(data, options)
    if not isinstance(data.X, np.ndarray):
        data.X = data.X.tocsc()
    journal.step(f"Testing {counted(data.X.shape[1], data.feature_noun)}")
    y, groups, strata = data.cohort.fit_arguments
    selector.fit(data.X, y, groups, strata, data.places)
    _warn_of_decoys(data, selector.get_support())
    warn_of_tails(data, selector.get_support())
    table = marker_table(selector, data.X, y, groups=groups, strata=strata)
    return Analysis(data, selector, table)


def _warn_of_decoys(data: Measurements, is_selected: np.ndarray) -> None:
    if data.is_decoy is not None and (found := data.is_decoy & is_selected).any():
        names = map(data.name, np.flatnonzero(found).tolist())
        warn(
            "These markers are decoys or contaminants, by the table's own word: "
            f"{listing(names)}. Do not report them."
        )
