"""Give each spectrum or sample one scale, without a second matrix."""

import numpy as np

from .._design.sample import Design
from .._design.targets import Classes
from .._scale.quotients import divide_by_scales, row_scales
from .._scale.units import UnitMeans
from .._utils.matrices import Matrix, divide_rows
from .._utils.messages import counted, setting
from .._utils.rules import warn
from ..maldi import QuotientNormalizer
from .cohort import Cohort
from .logs import Logs
from .measurements import Measurements

_FEWEST_FOR_MEDIAN = 3  # peaks; of two, either may be the marker
_FEWEST_FOR_STEADY = 7  # peaks; among fewer, one marker moves the median much
_MOST_CHECKED_FEATURES = 1000  # a scale shows in all features, so these few tell
_LEAST_EXCESS_OF_GAPS = 0.02  # of all values; a smaller one touches few features
_QUOTIENT = "median quotient to the median spectrum"


def scale(data: Measurements, asked: str | None) -> None:
    """Scale ``data.X`` in place. By default, spectra are scaled and tables are not."""
    is_table = data.coords is None
    method = asked or ("none" if is_table else "quotient")
    data.steps["Scale"] = "none"
    if method != "none":
        with Logs.of(data.X, data.values).undone(data.X):
            _warn_of_unequal_gaps(data)
            (_by_quotients if method == "quotient" else _by_ion_counts)(data)


def _by_quotients(data: Measurements) -> None:
    X, cohort, has_peaks = data.X, data.cohort, data.isotope_group is not None
    peaks = counted(X.shape[1], "peak")
    if has_peaks and X.shape[1] < _FEWEST_FOR_MEDIAN:
        warn(
            f"With only {peaks}, a marker can't be told from the scale, so the spectra "
            "were not scaled. A class that is brighter overall will show markers."
        )
        return
    if has_peaks and X.shape[1] < _FEWEST_FOR_STEADY:
        warn(
            f"The scale is the median of only {peaks}, so a marker can make the others "
            f"seem to change. Compare with {setting('normalize', 'none')}."
        )
    # Any other target is cut into a few ranges, which serve as its classes here.
    y = cohort.classes.names[cohort.classes.codes]
    groups, strata = map(cohort.metadata.get, ("groups", "strata"))
    fitted = QuotientNormalizer(exclude_markers=True).fit(X, y, groups, strata)
    data.reference, data.steps["Scale"] = fitted.reference_, _QUOTIENT
    if not fitted.is_steady_.all():
        kept = counted(int(fitted.is_steady_.sum()), data.feature_noun)
        data.steps["Scale"] += (
            f", over the {kept} that shifted alike between the {_compared(cohort)}"
        )
    divide_by_scales(X, row_scales(X, fitted.reference_, fitted.is_steady_))


def _by_ion_counts(data: Measurements) -> None:
    """This is scikit-learn's Normalizer("l1"), which would refuse NaN."""
    data.steps["Scale"] = "total ion count"
    if data.isotope_group is not None:
        data.steps["Scale"] += ", as the sum of the peaks"
        warn(
            f"With {setting('normalize', 'tic')}, peaks that rise push all others "
            "down, and those can pass for markers. Compare with "
            f"{setting('normalize', 'quotient')}."
        )
    X = data.X
    rows = X if isinstance(X, np.ndarray) else np.split(X.data, X.indptr[1:-1])
    divide_by_scales(X, np.array([np.nansum(np.abs(row), dtype=float) for row in rows]))


def warn_of_unequal_scales(data: Measurements) -> None:
    """Warn if a table was tested as it is, though one class is higher throughout."""
    cohort = data.cohort
    if data.coords is not None or data.steps["Scale"] != "none":
        return
    X = Logs.of(data.X, data.values).undo(_some_features(data.X).copy())
    if found := _outlying_class(X, cohort):
        label, factor = found
        warn(
            f"The {_compared(cohort)} differ in scale: a typical feature is "
            f"{factor:.2g} times as high in {cohort.class_names[label]!r} as in the "
            "other samples. If that comes from the depth, the dilution or the amount "
            "loaded, most markers are false. Pass "
            f"{setting('normalize', 'quotient')} to remove it."
        )


def _warn_of_unequal_gaps(data: Measurements) -> None:
    """Warn if the dimmer class has lost more values, which no scale brings back."""
    cohort, X = data.cohort, _some_features(data.X)
    codes, seen = cohort.classes.codes, np.asarray((X > 0).mean(axis=1)).ravel()
    if np.ptp(np.bincount(codes, seen) / np.bincount(codes)) < _LEAST_EXCESS_OF_GAPS:
        return
    if not (found := _outlying_class(X, cohort)):
        return
    label, factor = found
    own, others = seen[codes == label].mean(), seen[codes != label].mean()
    if np.sign(factor - 1) * (own - others) >= _LEAST_EXCESS_OF_GAPS:
        warn(
            f"A typical feature was {factor:.2g} times as high in "
            f"{cohort.class_names[label]!r} as in the other samples, and {own:.0%} of "
            f"the values were detected there, against {others:.0%}. The scale can't "
            "bring back what was too faint to detect. Distrust any marker that is "
            "often not detected, and is higher in the brighter class."
        )


def _compared(cohort: Cohort) -> str:
    return "classes" if cohort.has_classes else "ranges of the target"


def _some_features(X: Matrix) -> Matrix:
    return _by_rows(X[:, :: -(-X.shape[1] // _MOST_CHECKED_FEATURES)])


def _outlying_class(X: Matrix, cohort: Cohort) -> tuple[int, float] | None:
    # Amounts are not negative, and other values have no quotients.
    if (X < 0).sum() or X.shape[1] < _FEWEST_FOR_MEDIAN:
        return None
    return UnitMeans.of(X, _design(cohort), None).outlying_class()


class Rescaler:
    """Scales the data anew, as if only some of its rows' classes were known.

    The reference saw no class, and a median quotient undoes any earlier scale. So what
    the first scale learned from the other rows' classes is gone.
    """

    def __init__(self, data: Measurements) -> None:
        self._X, self._reference, self._units = data.X, data.reference, None
        self._tested, self._logs = data.X, Logs(None)
        if data.reference is not None:
            self._X, self._logs = _by_rows(data.X), Logs.of(data.X, data.values)
            if self._logs.doublings:
                self._X = self._logs.undo(self._X.copy())
            self._units = UnitMeans.of(self._X, _design(data.cohort), data.reference)

    def scales(self, is_known: np.ndarray) -> np.ndarray | None:
        """Return what to divide each row by, or ``None`` if the scale saw no class."""
        if self._units is None or self._reference is None:
            return None
        is_steady = self._units.among(is_known).judge().is_steady
        scales = row_scales(self._X, self._reference, is_steady)
        return np.where(scales > 0, scales, 1)

    def take(self, is_taken: np.ndarray, scales: np.ndarray | None) -> Matrix:
        """Return a copy of some rows, divided by their ``scales``."""
        # A sparse matrix stays by columns, or the selector would copy it once more.
        X = self._logs.undo(self._tested[np.flatnonzero(is_taken)])
        if scales is not None:
            divide_rows(X, scales[is_taken])
        return self._logs.take(X)


def _by_rows(X: Matrix) -> Matrix:
    return X if isinstance(X, np.ndarray) else X.tocsr()


def _design(cohort: Cohort) -> Design:
    return Design(Classes(*cohort.classes), cohort.groups, cohort.batches)
