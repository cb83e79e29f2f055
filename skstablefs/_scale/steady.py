"""Steady features: those that shift between the classes as most features do.

A class that is brighter shifts every feature alike. So the shift that most features
agree on is taken for the scale's, and a feature that stands apart from it for a marker.
"""

from typing import NamedTuple

import numpy as np

from .._utils.matrices import Matrix
from .._utils.messages import for_estimators, setting
from .._utils.rules import warn
from .quotients import reference_spectrum, row_scales
from .shifts import class_shifts, layouts_of, scaled_logs

# Each round scales by the last one's steady features, which sharpens the next shifts.
_ROUNDS = 3
# A feature stands apart if it is this many standard errors from the common shift,
_ERRORS_APART = 3
# and this far in its natural log. In a large study, every feature differs a little.
_LOG_APART = 0.1
# A feature in a smaller share of the units has a rough shift, which can hide a marker.
_LEAST_SHARE_SEEN = 0.5
# Yet rarer ones serve too, until a typical unit has this many values for its median.
_ENOUGH_SEEN = 30
# Below this share of steady features, they may be the markers and the rest the scale.
_DOUBTFUL_SHARE = 2 / 3
# Below this one, no shift is common, and the median over all is the safer guess.
_USELESS_SHARE = 1 / 3
# The common shift is sought among this many candidates, far closer than any error.
_CANDIDATES = 400
# This many features place the common shift as well as more would.
_MOST_VOTERS = 2000
# The columns are judged in blocks of this many values, to bound the memory.
_CELLS_PER_BLOCK = 2**20


class Steadiness(NamedTuple):
    """A column that is too rare to be judged is neither steady nor apart."""

    is_steady: np.ndarray  # for each column; true for all if too few were steady
    is_apart: np.ndarray
    share: float  # of the judged columns that did not stand apart

    @property
    def is_doubtful(self) -> bool:
        return self.share < _DOUBTFUL_SHARE

    def warn_of_doubt(self) -> None:
        if not self.is_doubtful:
            return
        fallback = ""
        if self.share < _USELESS_SHARE:
            fallback = ", so the median over all features was taken"
        remedy = for_estimators("leave the samples unscaled") or (
            f"pass {setting('normalize', 'none')}"
        )
        warn(
            f"The scale is uncertain: only {self.share:.0%} of the features shift "
            f"alike between the classes{fallback}. If most features rise in one class, "
            "as in a pull-down, scaling makes the others seem to fall. In that case, "
            f"{remedy}."
        )


def judge_features(
    X: Matrix,
    labels: np.ndarray,
    strata: np.ndarray | None = None,
    reference: np.ndarray | None = None,
    groups: np.ndarray | None = None,
) -> Steadiness:
    """Tell which columns stand apart for no class, within strata and within groups.

    ``X`` is dense or CSR, with a row for each unit. Only its positive values count.
    With a ``reference``, the result does not depend on how the rows were scaled before.
    """
    everything = np.ones(X.shape[1], bool)
    shares_seen = np.asarray((X > 0).sum(axis=0)).ravel() / max(X.shape[0], 1)
    judged = _most_seen(shares_seen)
    layouts = layouts_of(labels, strata, groups)
    if not len(judged) or not layouts:
        return Steadiness(everything, ~everything, 1.0)
    reference = reference_spectrum(X) if reference is None else reference
    width = max(_CELLS_PER_BLOCK // X.shape[0], 1)
    blocks = np.split(judged, range(width, len(judged), width))
    is_steady, is_apart = np.zeros((2, X.shape[1]), bool)
    is_steady[judged] = True
    for _ in range(_ROUNDS):
        scales = row_scales(X, reference, is_steady)
        parts = [class_shifts(scaled_logs(X[:, b], scales), layouts) for b in blocks]
        found = np.dstack(parts)
        is_far = lie_far(found)
        # Such a column tells nothing of the scale. If it is rare, that may be chance.
        is_lacking = np.isnan(found[: len(layouts[0].compared), 0]).any(axis=0)
        is_common = shares_seen[judged] >= _LEAST_SHARE_SEEN
        is_apart[judged] = is_far | (is_lacking & is_common)
        if np.array_equal(is_steady[judged], is_kept := ~is_far & ~is_lacking):
            break
        is_steady[judged] = is_kept
    n_counted = np.count_nonzero(is_steady | is_apart)
    share = float(is_steady.sum() / n_counted) if n_counted else 1.0
    if share < _USELESS_SHARE or not n_counted:
        return Steadiness(everything, ~everything, share)
    return Steadiness(is_steady, is_apart, share)


def _most_seen(shares_seen: np.ndarray) -> np.ndarray:
    """Return the common columns, and the next ones until a typical unit has enough."""
    ordered = np.sort(shares_seen)[::-1]
    last = np.searchsorted(ordered[:-1].cumsum(), _ENOUGH_SEEN)
    least = min(ordered[last], _LEAST_SHARE_SEEN)
    return np.flatnonzero((shares_seen >= least) & (shares_seen > 0))


def lie_far(shifts: np.ndarray) -> np.ndarray:
    """Tell which columns of ``class_shifts`` are far from the others, for any class."""
    return np.logical_or.reduce([_is_far(*each[:2]) for each in shifts])


def _is_far(shifts: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """Tell which of one class's shifts lie far from the commonest."""
    if not (has_error := np.isfinite(errors)).any():
        return has_error
    distances = np.abs(shifts - _commonest(shifts[has_error], errors[has_error]))
    return (distances > _ERRORS_APART * errors) & (distances > _LOG_APART)


def _commonest(shifts: np.ndarray, errors: np.ndarray) -> float:
    """Return the top of the shifts' density. A precise column has the louder voice."""
    voters = np.argsort(shifts)[:: -(-len(shifts) // _MOST_VOTERS)]
    # An error that is small by luck must not win the vote by itself.
    widths = np.maximum(errors[voters], max(np.median(errors) / 2, 1e-9))
    low, high = np.quantile(shifts, [0.05, 0.95])
    candidates = np.linspace(low, high, _CANDIDATES)
    distances = (shifts[voters] - candidates[:, None]) / widths
    return float(
        candidates[(np.exp(-(distances**2) / 4) / widths).sum(axis=1).argmax()]
    )
