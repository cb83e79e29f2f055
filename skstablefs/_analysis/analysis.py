"""A study's markers: the selector's fit, and the table of its features."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._effects.amounts import mean_rows
from .._pvalues.fdr import Fdr
from .._selectors import Selector
from .._study.measurements import Measurements
from .._utils.matrices import Matrix

# For each kind of target, the effects that order equal p-values, with neutral values.
_EFFECTS = {
    "classes": {"auc": 0.5, "log2_fold_change": 0.0},
    "continuous": {"rho": 0.0},
    "survival": {"concordance": 0.5},
}
# When two classes swap sides, a column becomes a constant less a column.
_TURNED = {
    "auc": ("auc", 1.0),
    "ci_low": ("ci_high", 1.0),
    "ci_high": ("ci_low", 1.0),
    "log2_fold_change": ("log2_fold_change", 0.0),
    "fold_low": ("fold_high", 0.0),
    "fold_high": ("fold_low", 0.0),
}


@dataclass
class Analysis:
    data: Measurements
    selector: Selector
    table: dict[str, np.ndarray]  # from marker_table
    why: str = ""  # this test ran, unless it is the usual one or was asked for
    advice: str = ""  # on a test that may find more

    @cached_property
    def n_markers(self) -> int:
        return int(self.table["selected"].sum())

    @property
    def sides(self) -> tuple[str, str]:
        """Of two classes, the one whose effects the files give, and its baseline."""
        first, second = self.data.cohort.class_names
        return (first, second) if self.data.cohort.reference == 1 else (second, first)

    @cached_property
    def signed_table(self) -> dict[str, np.ndarray]:
        """The table as the files give it, with the effects against the reference."""
        table, cohort = self.table, self.data.cohort
        if len(cohort.class_names) != 2 or cohort.reference != 1:
            return table
        turned = {
            name: constant - table[source]
            for name, (source, constant) in _TURNED.items()
            if name in table
        }
        return table | turned

    @cached_property
    def bh_qvalues(self) -> np.ndarray | None:
        """The same p-values under Benjamini–Hochberg, unless that is the rule."""
        selector = self.selector
        if selector.fdr_method == "bh":
            return None
        qvalues, is_tested = selector.pvalues_.copy(), ~selector.is_constant_
        qvalues[is_tested] = Fdr(selector.alpha, "bh").adjust(qvalues[is_tested])
        return np.maximum(qvalues, selector._least_qvalue)

    @cached_property
    def leading(self) -> np.ndarray:
        """Of three classes or more, the one that stands out most in each feature."""
        return self.selector._leading_classes(self.table)

    def effect(self, name: str) -> np.ndarray:
        """Return a column of the table, such as "auc", for each one's leading class."""
        if name in self.table:
            return self.table[name]
        names = self.data.cohort.class_names
        by_class = np.array([self.table[f"{name}_{each}"] for each in names])
        return by_class[self.leading, np.arange(by_class.shape[1])]

    def signed(self, name: str) -> np.ndarray:
        """Return ``effect``, with the sign that the files give it."""
        return self.signed_table[name] if name in self.table else self.effect(name)

    @cached_property
    def ranked(self) -> np.ndarray:
        """The tested columns by p-value, and equal ones by the size of the effect."""
        table, effects = self.table, _EFFECTS[self.data.cohort.roles.kind]
        sizes = (
            -np.nan_to_num(np.abs(self.effect(name) - neutral)).round(12)
            for name, neutral in reversed(effects.items())
        )
        order = np.lexsort((table["rank"], *sizes, table["p"], ~table["selected"]))
        return order[~self.selector.is_constant_[order]]

    @property
    def markers(self) -> np.ndarray:
        """The selected columns, from the best."""
        return self.ranked[: self.n_markers]

    @property
    def lacking(self) -> dict[int, np.ndarray]:
        """By a class's code, what has no fold change as that class lacks it wholly."""
        cohort, table, found = self.data.cohort, self.table, {}
        for code, name in enumerate(cohort.class_names if cohort.has_classes else ()):
            own = f"_{name}" if len(cohort.class_names) > 2 else ""
            has_no_fold = np.isnan(table[f"log2_fold_change{own}"])
            is_lacking = has_no_fold & (table[f"detected_{name}"] == 0)
            found[code] = self.ranked[is_lacking[self.ranked]]
        return {code: columns for code, columns in found.items() if len(columns)}

    @property
    def n_unused_rows(self) -> int:
        """The rows that the test cut, or left out with their batch."""
        return int(np.sum(self.selector._row_weights(len(self.data.cohort.y)) == 0))

    @property
    def has_logs(self) -> bool:
        """The values are logarithms, by the user's word or by the test's."""
        is_said = self.data.values not in (None, "linear")
        return is_said or self.selector._params_as_settled().get("log") is False

    def are_amounts(self, values: np.ndarray) -> np.ndarray:
        """Tell which of some columns of the data are best seen as logarithms."""
        return np.logical_and(~(values < 0).any(axis=0), not self.has_logs)

    @cached_property
    def ions(self) -> list[list[int]]:
        """The markers of each isotope group, by mass. The best group comes first."""
        groups, found = self.data.isotope_group, dict[float, list[int]]()
        for column in self.markers.tolist():
            ion = column if groups is None else groups[column]
            found.setdefault(ion, []).append(column)
        return list(map(sorted, found.values()))

    @cached_property
    def unit_means(self) -> Matrix:
        cohort, X = self.data.cohort, self.data.X
        return X if cohort.groups is None else mean_rows(X, cohort.units[0])
