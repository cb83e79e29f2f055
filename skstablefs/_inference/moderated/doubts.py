"""What the moderated test warns of, with the samples named."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._design.sample import Design
from ..._design.units import Units
from ..._utils.labels import holds_several
from ..._utils.messages import counted, listing, setting, term
from ..._utils.rules import warn
from .centring import LEAST_FEATURES
from .f_test import fit_features
from .logs import Logs
from .terms import Terms
from .twins import find_twins

# The classes' loadings rarely differ by more, in log₂. Those of a pull-down do.
_LARGEST_CLASS_SHIFT = 0.5
# Larger than any rounding error.
_TIE_BREAK = 1e-9
# A unit with less of the median depth costs the others most of their counts.
_SHALLOW_SHARE = 0.25
# A message that names more samples than this is no longer read.
_MOST_NAMED = 12


@dataclass(frozen=True)
class Doubts:
    """Knows the samples of one fit, so that its warnings can name them."""

    design: Design
    units: Units
    terms: Terms
    row_names: Sequence[str] | None

    def warn_of_no_scale(self, n_tested: int) -> None:
        warn(
            "The samples were not put on one scale: that takes "
            f"{LEAST_FEATURES} features, and the data has "
            f"{counted(n_tested, 'usable one')}. If more of one class was loaded, that "
            "passes for a marker. Scale the samples by a standard, and pass "
            f"{setting('center', False)}."
        )

    def warn_of_shifted_classes(self, shifts: np.ndarray) -> None:
        """Warn if centring moved a class, which is wrong where most features differ."""
        if self.terms.is_numeric:
            return
        weights = np.ones(len(shifts))
        moves = fit_features(shifts[:, None], weights, self.terms).effects.ravel()
        # Of two classes, which move alike, this names the higher.
        label = np.nan_to_num(np.abs(moves) + _TIE_BREAK * moves).argmax()
        if not abs(moves[label]) > _LARGEST_CLASS_SHIFT:
            return
        name = self.design.target.names.tolist()[self.units.classes[label]]
        warn(
            f"Most features are {'higher' if moves[label] > 0 else 'lower'} in class "
            f"{name!r} than in the rest, by {abs(moves[label]):.2g} in log₂, and the "
            "test took that for a difference of scale. If it is real, as in a "
            "pull-down, the features that did not change pass for markers. Then pass "
            f"{setting('center', False)}."
        )

    def check_depths(self, depths: np.ndarray) -> None:
        """Refuse a unit without counts, and warn of one that has few."""
        if not depths.all():
            raise ValueError(
                "The values are counts, which are thinned to the depth of the "
                "shallowest sample. But these have no counts to measure a depth by: "
                f"{self._name(depths == 0)}. Drop them, or pass "
                f"{setting('center', False)}."
            )
        if (is_shallow := depths < _SHALLOW_SHARE * np.median(depths)).any():
            warn(
                "The counts were thinned to the depth of the shallowest sample, so a "
                f"typical one kept only {depths.min() / np.median(depths):.1%} of its "
                f"counts. For more power, drop the shallow: {self._name(is_shallow)}."
            )

    def warn_of_empty_units(self, logs: Logs) -> None:
        n_tested = np.count_nonzero(logs.summary.is_tested)
        if n_tested >= LEAST_FEATURES and (is_empty := logs.n_gaps == n_tested).any():
            warn(
                f"No tested feature was detected in {self._name(is_empty)}. Check for "
                "a failed run or a blank, and drop it."
            )

    def warn_of_twins(self, logs: Logs) -> None:
        if (has_twin := find_twins(logs, self.terms)).any():
            warn(
                "Some samples are nearly copies of another in their class: "
                f"{self._name(has_twin)}. If they are replicates of one sample, the "
                f"markers may all be false. Then mark them with {term('groups')}."
            )

    def describe_split(self, labels: np.ndarray) -> str:
        """Say how some labels split the units, in words that follow "The best"."""
        if self.terms.is_numeric:
            by_rank = np.argsort(labels, kind="stable")
            return f"ranks them as {self._name(by_rank)}"
        sides = [self._name(labels == label) for label in np.unique(labels)]
        return "sets " + " against ".join(sides)

    def _name(self, chosen: np.ndarray) -> str:
        """List some units by their groups, or else by their rows."""
        design, of_row = self.design, self.units.of_row
        rows = np.flatnonzero(of_row >= 0)
        rows = rows[np.unique(of_row[rows], return_index=True)[1]][chosen]
        if design.groups is None and self.row_names is not None:
            return listing((self.row_names[row] for row in rows), _MOST_NAMED)
        noun, names = "row", rows.tolist()
        if design.groups is not None:
            noun, groups = "group", design.groups.names[design.groups.codes[rows]]
            names = groups.tolist()
            if holds_several(design.groups.codes, design.target.codes).any():
                values = design.target.names[design.target.codes[rows]].tolist()
                noun, names = "unit", list(zip(names, values, strict=True))
        return (
            f"{noun if len(names) == 1 else noun + 's'} {listing(names, _MOST_NAMED)}"
        )
