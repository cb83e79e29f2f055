"""The columns that the tests adjust for: numbers, or else categories."""

from collections.abc import Mapping

import numpy as np

from .._design.covariates import written_dates
from .._tables.cells import fold, is_given
from .._utils.messages import counted, listing
from .._utils.rules import warn
from .numbers import as_numbers, check_numbers
from .roles import Roles


def has_covariates(
    facts: Mapping[str, np.ndarray], roles: Roles, names: np.ndarray
) -> np.ndarray:
    """Tell which rows have a value of each. ``names`` say whose the rows are."""
    is_complete = np.ones(len(names), bool)
    for covariate in roles.covariate:
        is_complete &= (has_value := is_given(facts[fold(covariate)]))
        if not is_complete.any():
            raise ValueError(
                f"No sample has a value in each of {listing(roles.covariate)}. Add "
                "them, or adjust for other columns."
            )
        if lacking := dict.fromkeys(names[~has_value].tolist()):
            warn(
                f"Left out for lack of a value in {covariate!r}: "
                f"{counted(len(lacking), 'sample')}, {listing(lacking, 20)}."
            )
    return is_complete


def read_covariates(
    facts: Mapping[str, np.ndarray], roles: Roles, decimal: str | None
) -> np.ndarray | None:
    """Return a structured array, with a field of floats or of text for each."""
    if not roles.covariate:
        return None
    columns = [_read(name, facts[fold(name)], decimal) for name in roles.covariate]
    fields = list(zip(roles.covariate, (each.dtype for each in columns), strict=True))
    return np.asarray(np.rec.fromarrays(columns, dtype=fields))


def describe_covariates(covariates: np.ndarray) -> str:
    """Say how each was read, as categories that are coded 1, 2, 3 pass for numbers."""
    parts = []
    for name in covariates.dtype.names or ():
        values = np.unique(covariates[name])
        if values.dtype == float:
            parts.append(f"{name} (numbers from {values[0]:g} to {values[-1]:g})")
        elif dates := written_dates(values.tolist()):
            parts.append(
                f"{name} (dates from {min(dates).date()} to {max(dates).date()})"
            )
        else:
            parts.append(f"{name} ({counted(len(values), 'category', 'categories')})")
    return f"Adjusted for {', '.join(parts)}."


def _read(name: str, values: np.ndarray, decimal: str | None) -> np.ndarray:
    numbers = as_numbers(name, values, decimal)
    if np.isfinite(numbers).mean() <= 0.5:
        return values.astype(str)
    check_numbers(name, values, numbers, "For categories, write all of them as words.")
    return numbers
