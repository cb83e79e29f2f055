"""Give each spectrum or sample one scale, without a second matrix."""

import warnings
from collections.abc import Callable

import numpy as np

from .._utils.matrices import Matrix, row_chunks
from .._utils.messages import counted, note, setting, term
from .._utils.rules import warn
from ..maldi import QuotientNormalizer
from .batch_effects import without_batch_effects
from .measurements import Measurements

_FEWEST_FOR_MEDIAN, _FEWEST_FOR_STEADY = 3, 7  # peaks; a third of 7 is taken as 3
_LARGEST_LOGARITHM = 45  # no instrument counts to 2 ** 45
_IN_WORDS = {
    "quotient": "median quotient to the median spectrum",
    "tic": "total ion count",
    "none": "none",
}


def scale(data: Measurements, asked: str | None) -> None:
    """Scale ``data.X`` in place. By default, spectra are scaled and tables are not."""
    is_table, has_peaks = data.coords is None, data.isotope_group is not None
    method = asked or ("none" if is_table else "quotient")
    data.steps["Scale"] = _IN_WORDS[method]
    if is_table:
        _tell_of_logarithms(data.X, method)
    if method == "quotient" and has_peaks:
        _scale_peaks(data)
    elif method == "quotient":
        _in_place(data.X, QuotientNormalizer().fit(data.X).transform)
    elif method == "tic":
        if has_peaks:
            data.steps["Scale"] += ", as the sum of the peaks"
            warn(
                f"With {setting('normalize', 'tic')}, peaks that rise push all others "
                "down, and those can pass for markers. Compare with "
                f"{setting('normalize', 'quotient')}."
            )
        _in_place(data.X, _per_ion_count)


def _tell_of_logarithms(X: Matrix, method: str) -> None:
    """The tests and the AUC use ranks, and don't mind."""
    low, high = np.fmin.reduce(X, axis=None), np.fmax.reduce(X, axis=None)
    if not (low < 0 or (low > 0 and high < _LARGEST_LOGARITHM)):
        return
    cause = f"The values lie from {low:.3g} to {high:.3g}. If they are logarithms"
    note(f"{cause}, the fold changes mean nothing: subtract the medians instead.")
    if method != "none":
        warn(f"{cause}, leave out {term('normalize')}, which divides them.")


def _scale_peaks(data: Measurements) -> None:
    n_peaks = data.X.shape[1]
    peaks = counted(n_peaks, "peak")
    if n_peaks < _FEWEST_FOR_MEDIAN:
        data.steps["Scale"] = _IN_WORDS["none"]
        warn(
            f"With only {peaks}, a marker can't be told from the scale, so the spectra "
            "were not scaled. A class that is brighter overall will show markers."
        )
    elif n_peaks < _FEWEST_FOR_STEADY:
        warn(
            f"The scale is the median of only {peaks}, so a marker can make the others "
            f"seem to change. Compare with {setting('normalize', 'none')}."
        )
        _in_place(data.X, QuotientNormalizer().fit(data.X).transform)
    else:
        data.steps["Scale"] += ", over the steadiest third of the peaks"
        # Not by group: a patient's mean over both classes makes a marker look steady.
        # Exchanging the units' classes leaves the units, and so the scale, as they are.
        units = data.cohort.units[0]
        with without_batch_effects(data.X, data.cohort):
            normalizer = QuotientNormalizer(steady_share=1 / 3)
            _in_place(data.X, normalizer.fit(data.X, groups=units).transform)


def _in_place(X: Matrix, transform: Callable[[Matrix], Matrix]) -> None:
    is_empty = np.zeros(X.shape[0], bool)
    for rows in row_chunks(X):
        is_empty[rows] = (X[rows] > 0).sum(axis=1) == 0
        with warnings.catch_warnings(action="ignore"):  # they count within the chunk
            scaled = transform(X[rows])
        if isinstance(X, np.ndarray):
            X[rows] = scaled
        else:
            X.data[X.indptr[rows.start] : X.indptr[rows.stop]] = scaled.data
    if is_empty.any():
        warn(
            f"{is_empty.sum():,} of {len(is_empty):,} spectra have no positive value "
            f"to be scaled by. The first is row {is_empty.argmax()}. Leave out empty "
            "spectra."
        )


def _per_ion_count(X: Matrix) -> Matrix:
    """This is scikit-learn's Normalizer("l1"), which would refuse NaN."""
    X = X.copy()
    for row in X if isinstance(X, np.ndarray) else np.split(X.data, X.indptr[1:-1]):
        if (total := np.nansum(np.abs(row), dtype=float, keepdims=True)) > 0:
            row /= total
    return X
