"""What either kind of input is read into."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from .._utils.matrices import Matrix
from .cohort import Cohort
from .sections import Section


@dataclass
class Measurements:
    X: Matrix  # the analysis's own, which it scales in place
    cohort: Cohort
    mz: np.ndarray | None  # for a peak table, only if its columns are named by m/z
    # What is known of each row and of each column of X, by the user's own titles.
    sample_columns: dict[str, np.ndarray] = field(default_factory=dict)
    feature_columns: dict[str, np.ndarray] = field(default_factory=dict)
    features: list[str] | None = None  # a peak table's names
    is_decoy: np.ndarray | None = None  # or a contaminant, as a peak table marks them
    # The names of a table's features that were not read, by the reason.
    left_out: dict[str, list[str]] = field(default_factory=dict)
    # What a table's numbers are, if that is known. For "ct", X holds their negatives,
    # so that a higher value is a higher amount, here as everywhere.
    values: str | None = None
    coords: np.ndarray | None = None
    is_profile: bool = False
    feature_noun: str = "feature"
    steps: dict[str, str] = field(default_factory=dict)  # for the report
    # Where the scale saw the classes: the median spectrum before any scaling.
    reference: np.ndarray | None = None
    # Only picked peaks have these.
    isotope_group: np.ndarray | None = None  # of each column
    ion_count: np.ndarray | None = None  # of each pixel
    drift_ppm: np.ndarray | None = None  # of each file
    # For peaks from profiles: an m/z axis, and each class's mean spectrum on it.
    profiles: tuple[np.ndarray, np.ndarray] | None = None
    sections: list[Section] = field(default_factory=list)  # of imzML files

    def take(self, rows: np.ndarray) -> Self:
        """Return these rows, as far as a test and a picture of the units need them."""
        return type(self)(
            self.X[rows],
            self.cohort.take(rows),
            self.mz,
            feature_columns=self.feature_columns,
            features=self.features,
            values=self.values,
            coords=None if self.coords is None else self.coords[rows],
            feature_noun=self.feature_noun,
            isotope_group=self.isotope_group,
        )

    def name(self, column: int) -> str:
        if self.features is not None:
            return self.features[column]
        return f"m/z {round(self.positions[column], 4):.12g}"

    @property
    def places(self) -> np.ndarray | None:
        """The selector's ``coords``, with a last axis that keeps the files apart."""
        if self.coords is None or self.cohort.files is None:
            return None
        apart = 10.0 * (np.ptp(self.coords, axis=0).max() + 1)
        return np.column_stack([self.coords, apart * self.cohort.files.codes])

    @property
    def fit_params(self) -> dict[str, np.ndarray]:
        """All that a selector's ``fit`` takes beside X and y."""
        places = {} if self.places is None else {"coords": self.places}
        return self.cohort.metadata | places

    @property
    def positions(self) -> np.ndarray:
        """Each column's m/z, or else its number from 1."""
        return np.arange(1, self.X.shape[1] + 1) if self.mz is None else self.mz
