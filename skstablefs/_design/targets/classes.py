"""A target of classes, which have no order."""

import numpy as np

from ..._utils.labels import Coded, holds_several
from ..._utils.messages import setting, term
from ..._utils.rules import warn
from .base import Target
from .numeric import fractions

# More whole numbers than this, each in few rows, are more likely to be measurements.
_MANY_CLASSES = 20
_FEW_ROWS = 5  # for each of those numbers, on average


class Classes(Target):
    """Its names are the classes, sorted if they can be."""

    has_classes = True
    noun = "class"
    plural = "classes"
    cohorts_noun = "classes"
    model_noun = "classifier"

    def check(self, target_type: str | None) -> None:
        if len(self.names) < 2:
            raise ValueError(
                f"y must hold at least two classes, but has only one class: "
                f"{self.name_of(0)}. In cross-validation, use a stratified splitter."
            )
        if target_type != "classes":
            _check_for_measurements(self.names, len(self.codes), target_type)

    def check_groups(self, groups: Coded, strata: Coded | None) -> None:
        """Take any groups. One that holds several classes gives a unit of each."""

    def is_given_by(self, values: np.ndarray, *, is_categorical: bool) -> bool:
        distinct, codes = np.unique(values, return_inverse=True)
        # Each value of a measurement may well belong to one row, and so to one class.
        is_like_classes = is_categorical or len(distinct) == len(self.names)
        return is_like_classes and not holds_several(codes, self.codes).any()

    def label_units(
        self, codes: np.ndarray, strata: np.ndarray, *, is_grouped: bool
    ) -> np.ndarray:
        labels = np.unique(codes, return_inverse=True)[1]
        if is_grouped and np.bincount(labels).min() < 2:
            raise ValueError(
                "Each class needs at least 2 units, but these groups give "
                f"{self.describe_units(codes)}. A unit is one group's rows of one "
                f"class. Check that {term('groups')} names the replicates, such as "
                "patients. If it does, drop the class that is too small, or add groups."
            )
        return labels

    def describe_units(self, codes: np.ndarray) -> str:
        """Return a count for each class in words, such as "3 of class 'a'"."""
        present, counts = np.unique(codes, return_counts=True)
        pairs = zip(counts.tolist(), self.names[present].tolist(), strict=True)
        return ", ".join(f"{count} of class {name!r}" for count, name in pairs)

    def size_cohorts(self, labels: np.ndarray) -> np.ndarray:
        return labels

    def fold_labels(self, n_folds: int) -> np.ndarray:
        return self.codes


def _check_for_measurements(
    values: np.ndarray, n: int, target_type: str | None
) -> None:
    numeric = setting("target_type", "continuous")
    remedy = (
        f"For a numeric target, pass {numeric}. For classes, pass "
        f"{setting('target_type', 'classes')}."
    )
    if target_type in (None, "survival"):
        remedy = (
            "For a numeric target, use OmnibusSelector or SubsampledXiSelector with "
            f"{numeric}, or omnibus_regression or xi_regression. For classes, pass the "
            "labels as strings."
        )
    count, broken = len(values), fractions(values)
    is_whole = values.dtype.kind in "iuf"
    if broken or (is_whole and count > max(n / 2, 10)):
        sign = f"the value {broken[0]}" if broken else f"{count} values"
        raise ValueError(
            f"Unknown label type: y must hold classes, but looks continuous, with "
            f"{sign} in {n} rows. {remedy}"
        )
    if is_whole and count > _MANY_CLASSES and n < _FEW_ROWS * count:
        warn(
            f"y holds {count:,} whole numbers in {n:,} rows, which are tested as "
            f"{count:,} classes with no order. {remedy}"
        )
