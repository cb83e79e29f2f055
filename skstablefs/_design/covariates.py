"""Covariates, such as age and sex: read from any table, and averaged over units."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array, issparse

from .._utils.containers import MatrixLike
from .._utils.labels import encode_labels, is_missing
from .._utils.messages import term
from .._utils.rules import warn
from .targets import Target

# More numerals than this in a column of text are more likely to be measurements.
_MANY_NUMERALS = 10
_NUMERAL = re.compile(r"[-+<>]?[.,]?\d.*")  # also "54 years", and "15/03/2024"
_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:[\d:.]+)?")
_NAMES_A_CODE = re.compile(
    r"(?<![a-z])(batch|plate|site|cent(re|er)|lab|slide)(?![a-z])"
)


class Covariate(NamedTuple):
    """One column, with a value for each row of X."""

    name: str  # "column 2", say, where the table has no names
    values: np.ndarray  # finite floats, or the codes of the categories
    is_categorical: bool


@dataclass(frozen=True)
class UnitCovariates:
    """The covariates as floats, with a row for each unit."""

    numbers: np.ndarray  # a column for each numeric covariate
    shares: np.ndarray  # of a unit's rows, in each category but a covariate's first

    @classmethod
    def of(cls, covariates: tuple[Covariate, ...], unit_of_row: np.ndarray) -> Self:
        """Average over each unit's rows. A row whose unit is −1 is left out."""
        rows = np.flatnonzero(unit_of_row >= 0)
        units = unit_of_row[rows]
        sizes = np.bincount(units)
        firsts = np.unique(units, return_index=True)[1]
        numbers, shares = [np.empty((len(sizes), 0))], [np.empty((len(sizes), 0))]
        for covariate in covariates:
            values = covariate.values[rows]
            if covariate.is_categorical:
                codes = np.unique(values, return_inverse=True)[1]
                counts = csr_array((np.ones(len(rows)), (units, codes))).toarray()
                shares.append(counts[:, 1:] / sizes[:, None])
            else:
                # Counted from a unit's first value, equal values keep their last bits.
                excess = np.bincount(units, values - values[firsts][units])
                numbers.append(values[firsts] + excess / sizes)
        return cls(np.column_stack(numbers), np.column_stack(shares))

    def take(self, units: np.ndarray) -> Self:
        return type(self)(self.numbers[units], self.shares[units])


def read_covariates(table: MatrixLike, target: Target) -> tuple[Covariate, ...]:
    """Return the columns of a frame, a structured array, a matrix or one vector."""
    if table is None:
        return ()
    covariates = tuple(_read_column(*x, len(target.codes)) for x in _columns(table))
    for name, values, is_categorical in covariates:
        if target.is_given_by(values, is_categorical=is_categorical):
            raise ValueError(
                f"The covariate {name!r} gives away the {target.noun} of every row, so "
                "no test can tell their effects apart. Leave it out of "
                f"{term('covariates')}. If it is a real confounder, the study needs "
                f"samples that are alike in it and differ in their {target.noun}."
            )
    return covariates


def _columns(table: MatrixLike) -> list[tuple[str, Any]]:
    if hasattr(type(table), "iloc") and table.ndim == 2:  # pandas' names may repeat
        return [(str(name), column) for name, column in table.items()]
    if hasattr(type(table), "columns"):
        names = getattr(table, "column_names", table.columns)
        return [(str(name), table[name]) for name in names]
    if names := getattr(getattr(table, "dtype", None), "names", None):
        return [(str(name), table[name]) for name in names]
    if issparse(table):
        table = table.toarray()
    if isinstance(table, list | tuple):
        table = np.array(table, dtype=object)  # or numbers beside text would be text
    if np.ndim(table) == 1:
        name = getattr(table, "name", None)
        return [(str(name) if name else "column 0", table)]
    if np.ndim(table) != 2:
        raise ValueError(
            f"{term('covariates')} must be an array or a data frame with a row for "
            f"each row of X, got {type(table).__name__} of shape {np.shape(table)}. "
            "Pass the values themselves, such as frame[['age', 'sex']]."
        )
    columns = np.asanyarray(table).T if not isinstance(table, np.matrix) else table.A.T
    return [(f"column {number}", column) for number, column in enumerate(columns)]


def _read_column(name: str, column: Any, n: int) -> Covariate:
    # pandas' categories may be numbers, such as those of sites.
    is_declared = str(getattr(column, "dtype", "")) == "category"
    values = np.asarray(column.tolist() if np.ma.is_masked(column) else column)
    if values.shape != (n,):
        raise ValueError(
            f"{term('covariates')} must have one entry for each of the {n:,} rows of "
            f"X, but {name!r} has the shape {values.shape}. Subset the covariates "
            "together with X, and give each its own column."
        )
    is_blank = np.array([isinstance(x, str) and not x.strip() for x in values.tolist()])
    if len(gaps := np.flatnonzero(is_missing(values) | is_blank)):
        raise ValueError(
            f"{term('covariates')} must have no missing values and no infinity, but "
            f"{name!r} has {len(gaps):,}, the first in row {gaps[0]}. Fill them in, or "
            "drop those rows."
        )
    if not is_declared and (numbers := _as_numbers(name, values)) is not None:
        _warn_of_codes(name, numbers)
        return Covariate(name, numbers, is_categorical=False)
    categories, codes = encode_labels(values, "covariates", n)
    if len(categories) > max(n / 2, 2):
        raise ValueError(
            f"The covariate {name!r} has {len(categories):,} categories"
            f" in {n:,} rows, which leaves nothing to compare. If it holds numbers, "
            "convert them from text, with no unit. Dates must be like 2024-03-15. If "
            "it names the samples, leave it out."
        )
    are_numerals = all(_NUMERAL.fullmatch(str(x)) for x in categories.tolist())
    if are_numerals and not is_declared and len(categories) > _MANY_NUMERALS:
        warn(
            f"The covariate {name!r} holds numbers as text, which are taken as "
            f"{len(categories):,} categories with no order. If they are measurements, "
            "such as ages, convert them to numbers with no unit, or to dates such as "
            "2024-03-15."
        )
    return Covariate(name, codes, is_categorical=True)


def written_dates(cells: list[Any]) -> list[datetime]:
    """Read text such as 2024-03-15, or return nothing. A few dates name batches."""
    are_dates = all(isinstance(x, str) and _DATE.fullmatch(x) for x in cells)
    if are_dates and len(set(cells)) > _MANY_NUMERALS:
        with suppress(ValueError):  # such as a thirteenth month
            return list(map(datetime.fromisoformat, cells))
    return []


def _warn_of_codes(name: str, numbers: np.ndarray) -> None:
    count = len(np.unique(numbers))
    are_codes = 2 < count <= len(numbers) / 2 and not np.any(numbers % 1)
    if are_codes and _NAMES_A_CODE.search(name.casefold()):
        warn(
            f"The covariate {name!r} is read as an amount, so that 2 lies between 1 "
            f"and 3. If its {count} values are only names, their effects may pass for "
            f"markers. Pass it as {term('strata')}, or write its values as words."
        )


def _as_numbers(name: str, values: np.ndarray) -> np.ndarray | None:
    """Return numbers, dates and durations as floats, and ``None`` for categories."""
    if values.dtype.kind in "mM":
        return (values - values.min()).astype(float)
    if values.dtype.kind in "biuf":
        return values.astype(float)
    cells = values.tolist()
    cells = written_dates(cells) or cells
    if all(isinstance(x, date | timedelta) for x in cells):
        return np.array([(x - cells[0]).total_seconds() for x in cells])
    is_number = np.array([isinstance(x, Real | Decimal | np.bool_) for x in cells])
    if is_number.any() and not is_number.all():
        number, other = values[is_number][0], values[~is_number][0]
        raise ValueError(
            f"The covariate {name!r} mixes numbers, such as {number}, with {other!r}. "
            "Make all its values numbers, or all of them text for categories."
        )
    return values.astype(float) if is_number.all() else None
