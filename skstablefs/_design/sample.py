"""A sample and its design: what is known of each row, as passed and once checked."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._utils.containers import MatrixLike
from .._utils.labels import Coded, encode_labels
from .covariates import Covariate, read_covariates
from .targets import Target


@dataclass(frozen=True)
class Design:
    """What is known of each row, checked."""

    target: Target
    groups: Coded | None = None
    strata: Coded | None = None
    coords: np.ndarray | None = None  # finite floats, with a row for each of X's
    covariates: tuple[Covariate, ...] = ()


@dataclass(frozen=True)
class Sample:
    """Features with no infinity, and what is known of each row."""

    X: MatrixLike  # the user's own array, or a CSR or CSC matrix; never written to
    design: Design


@dataclass(frozen=True)
class RawDesign:
    """The same as the user passed it. The fields are named as ``fit`` names them."""

    y: ArrayLike
    groups: ArrayLike | None = None
    strata: ArrayLike | None = None
    coords: ArrayLike | None = None
    covariates: MatrixLike | None = None

    @property
    def metadata(self) -> dict[str, ArrayLike]:
        """All that was passed beside y."""
        return {
            name: values
            for name, values in vars(self).items()
            if name != "y" and values is not None
        }

    def check(self, target: Target) -> Design:
        """Check the metadata against the target that y was read as."""
        n = len(target.codes)
        return Design(
            target,
            _code(self.groups, "groups", n),
            _code(self.strata, "strata", n),
            None if self.coords is None else _check_coords(self.coords, n),
            read_covariates(self.covariates, target),
        )


def _code(values: ArrayLike | None, name: str, n: int) -> Coded | None:
    return None if values is None else Coded(*encode_labels(values, name, n))


def _check_coords(coords: ArrayLike, n: int) -> np.ndarray:
    """Return the place of each of ``n`` rows as floats."""
    try:
        places: np.ndarray = np.ma.array(coords, dtype=float).filled(np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"coords must be a table of numbers, with none missing ({error}). Pass "
            "each row's position, such as its x and y."
        ) from None
    if places.ndim != 2 or len(places) != n or not places.size:
        raise ValueError(
            f"coords must have the shape ({n}, d), with a row for each row of X and a "
            f"column for each axis, got {places.shape}. Subset coords together with X, "
            "and join the axes as np.column_stack([x, y]) does."
        )
    if len(bad := np.flatnonzero(~np.isfinite(places).all(axis=1))):
        raise ValueError(
            f"coords must be finite, but NaN or infinity is in {len(bad):,} of its "
            f"rows, first in row {bad[0]}. Give those rows a position, or drop them."
        )
    return places
