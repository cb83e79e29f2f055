"""Independent laws side by side, and their fit to the covariates."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from .law import Cumulants, Law

# On columns of variance 1, this penalty matters only where they separate the outcomes.
RIDGE = 0.2
_MOST_STEPS = 100
# Newton's method can overshoot if a step changes a log-odds by more than this.
_LONGEST_STEP = 2.0
_SETTLED_STEP = 1e-9


@dataclass(frozen=True)
class JointLaw:
    """The laws of consecutive runs of units, such as the pairs and the single units."""

    parts: list[Law]

    def split(self, values: np.ndarray) -> Iterator[tuple[Law, np.ndarray]]:
        """Yield each part, with a view of its own units' values."""
        ends = np.cumsum([part.strata.sizes.sum() for part in self.parts])
        return zip(self.parts, np.split(values, ends[:-1], axis=-1), strict=True)

    @cached_property
    def residuals(self) -> np.ndarray:
        return np.concatenate([part.residuals for part in self.parts])

    @cached_property
    def shortfall(self) -> np.ndarray:
        return np.concatenate([part.shortfall for part in self.parts])

    @cached_property
    def freedom(self) -> float:
        """Kish's effective number of units, less one for each stratum.

        It is below their count where the weights differ, as times at risk do.
        """
        counts = (
            part.strata.sums(part.weights) ** 2 / part.strata.sums(part.weights**2)
            for part in self.parts
        )
        return float(sum(np.sum(each - 1) for each in counts))

    def centred(self, values: np.ndarray) -> np.ndarray:
        return np.hstack(
            [part.strata.centred(own, part.weights) for part, own in self.split(values)]
        )

    def covariance_times(self, centred: np.ndarray) -> np.ndarray:
        return np.hstack([part.covariance_times(x) for part, x in self.split(centred)])

    def cumulants(self, centred: np.ndarray, s: np.ndarray) -> Cumulants:
        terms = [part.cumulants(own, s) for part, own in self.split(centred)]
        return Cumulants(*np.sum(terms, axis=0))

    def fitted(self, basis: np.ndarray) -> Self:
        """Fit a slope for each row of ``basis``, which all parts share."""
        law, slopes = self, np.zeros(len(basis))
        for _ in range(_MOST_STEPS if len(basis) else 0):
            centred = law.centred(basis)
            information = centred @ law.covariance_times(centred).T
            step = np.linalg.solve(
                information + RIDGE * np.eye(len(basis)),
                centred @ law.residuals - RIDGE * slopes,
            )
            if (length := np.abs(step @ basis).max()) < _SETTLED_STEP:
                break
            slopes += step * min(1, _LONGEST_STEP / length)
            effects = self.split(slopes @ basis)
            law = type(self)([part.given(own) for part, own in effects])
        return law
