"""What a fit needs to know about its target."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._engine.mrg32k3a import Stream
from ..._utils.labels import Coded


@dataclass(frozen=True, eq=False)
class Target(ABC):
    """The y of a fit: its distinct values, and each row's position among them."""

    names: np.ndarray
    codes: np.ndarray

    # The checks that set one class against another run only where this is true.
    has_classes: ClassVar[bool]
    # What messages call one of its values, and several.
    noun: ClassVar[str]
    plural: ClassVar[str]
    cohorts_noun: ClassVar[str]  # and the sets of units from `size_cohorts`
    model_noun: ClassVar[str]  # and a model that predicts it

    @property
    def classes(self) -> np.ndarray | None:
        """The selector's ``classes_``."""
        return self.names if self.has_classes else None

    def name_of(self, row: int) -> str:
        return Coded(self.names, self.codes).name_of(row)

    @abstractmethod
    def check(self, target_type: str | None) -> None:
        """Refuse a y that cannot be tested, or that ``target_type`` may misread."""

    @abstractmethod
    def check_groups(self, groups: Coded, strata: Coded | None) -> None:
        """Refuse groups whose rows cannot be joined into units."""

    @abstractmethod
    def is_given_by(self, values: np.ndarray, *, is_categorical: bool) -> bool:
        """Tell whether a covariate is the target under another name."""

    @abstractmethod
    def label_units(
        self, codes: np.ndarray, strata: np.ndarray, *, is_grouped: bool
    ) -> np.ndarray:
        """Turn the units' codes into their labels, which count from 0 with no gaps."""

    @abstractmethod
    def describe_units(self, codes: np.ndarray) -> str:
        """Count the units that have these codes, in words."""

    @abstractmethod
    def size_cohorts(self, labels: np.ndarray) -> np.ndarray:
        """Number the sets of units between which the units' sizes must match."""

    def deal_peers(
        self, peers: np.ndarray, sizes: np.ndarray, cells: np.ndarray, stream: Stream
    ) -> np.ndarray:
        """Return the peers, dealt anew within each cell if their order would tell."""
        return peers

    @abstractmethod
    def fold_labels(self, n_folds: int) -> np.ndarray:
        """Return the labels that this many folds should share evenly."""

    def labels_for_splitters(self) -> np.ndarray:
        """Return what stands for y when the user's own splitter makes the folds."""
        return self.codes
