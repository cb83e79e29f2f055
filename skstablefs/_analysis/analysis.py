"""A study's markers: the selector's fit, and the table of its features."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._effects.amounts import mean_rows
from .._selectors import Selector
from .._study.measurements import Measurements
from .._utils.matrices import Matrix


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
