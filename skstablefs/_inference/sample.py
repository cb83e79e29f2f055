"""A checked sample, as the statistics take it."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Sample:
    """Finite features, with classes and groups as integer codes."""

    X: Any  # the user's own array, or a CSR or CSC matrix; never written to
    labels: np.ndarray
    classes: np.ndarray
    groups: np.ndarray | None

    def describe(self, class_sizes: np.ndarray) -> str:
        """Return a count for each class in words, such as "3 of 'a', 5 of 'b'"."""
        pairs = zip(class_sizes.tolist(), self.classes.tolist(), strict=True)
        return ", ".join(f"{size} of class {name!r}" for size, name in pairs)
