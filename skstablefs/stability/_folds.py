"""Take the rows of a fold, and check that a selector can be fitted on them."""

from collections.abc import Iterable
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._design.targets import Target, as_target
from .._utils.containers import MatrixLike, count_rows
from .._utils.labels import holds_several
from .._utils.rules import warn

_KEEP_STRATA_WHOLE = (
    "Keep pairs and other small strata whole: give their labels to a group splitter, "
    "as groups=. Spread large batches over the folds with a shuffling splitter."
)

Splits: TypeAlias = Iterable[tuple[np.ndarray, np.ndarray]]


class Splitter(Protocol):
    def split(self, *data: MatrixLike, **metadata: object) -> Splits: ...


def take_rows(data: MatrixLike, rows: np.ndarray) -> MatrixLike:
    """Take rows by position from an array, a frame or a list."""
    if hasattr(data, "iloc"):
        return data.iloc[rows]
    return [data[row] for row in rows] if isinstance(data, list | tuple) else data[rows]


def fold_target(y: ArrayLike, which: str) -> Target:
    """Return a fold's target, if it has two classes or more."""
    target = as_target(y, count_rows(y), "auto")
    if len(target.names) < 2:
        raise ValueError(
            f"{which} holds only one class, {target.name_of(0)}, so no feature can "
            "be ranked on it. Use StratifiedKFold or StratifiedGroupKFold, or fewer "
            "folds."
        )
    return target


def check_folds(
    folds: list[np.ndarray], y: ArrayLike, fit_on: str, replicates: np.ndarray | None
) -> None:
    """Refuse folds that cannot be compared, and warn if they are not independent."""
    if len(folds) < 2:
        raise ValueError(
            f"cv must give at least 2 splits, got {len(folds)}. "
            "Stability compares folds, so raise n_splits."
        )
    for number, rows in enumerate(folds, start=1):
        fold_target(take_rows(y, rows), f"Fold {number} of {len(folds)}")
    if np.bincount(np.concatenate(folds)).max() > 1:
        warn(
            f"The {fit_on} folds overlap, which inflates stability: shared rows "
            "agree even on noise. Use fit_on='test' with a K-fold splitter."
        )
    elif replicates is not None:
        present = np.concatenate([np.unique(replicates[rows]) for rows in folds])
        if n_split := np.count_nonzero(np.bincount(present) > 1):
            warn(
                f"{n_split:,} of the selector's groups have rows in several folds, so "
                "even noise will look stable. Pass groups= too, with an int cv or a "
                "group splitter."
            )


def count_comparable(labels: np.ndarray, strata: np.ndarray, which: str) -> int:
    """Count a fold's rows whose stratum holds another class, and refuse it if none."""
    if not (count := int(holds_several(strata, labels)[strata].sum())):
        raise ValueError(
            f"{which} has no stratum with several classes, so no feature can be "
            f"ranked on it. {_KEEP_STRATA_WHOLE}"
        )
    return count


def check_strata_in_folds(
    folds: list[np.ndarray], labels: np.ndarray, strata: np.ndarray
) -> None:
    """Say so if the folds part rows from the other classes of their strata."""
    is_comparable = holds_several(strata, labels)[strata]
    if not is_comparable.any():
        return  # the folds are not to blame, and the selector names the cause
    before = sum(int(is_comparable[rows].sum()) for rows in folds)
    after = sum(
        count_comparable(labels[rows], strata[rows], f"Fold {number} of {len(folds)}")
        for number, rows in enumerate(folds, start=1)
    )
    if before - after > before / 4:
        warn(
            f"The folds take the strata apart: {before - after:,} of {before:,} rows "
            "lose the other classes of their stratum, and so are left out. "
            + _KEEP_STRATA_WHOLE
        )
