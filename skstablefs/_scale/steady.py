"""Steady features: those that shift between the classes as most features do.

A class that is brighter shifts every feature alike. So the shift that most features
agree on is taken for the scale's, and a feature that stands apart from it for a marker.
"""

from typing import NamedTuple

import numpy as np

from .._utils.matrices import Matrix
from .._utils.messages import in_python, setting
from .._utils.rules import warn
from .quotients import reference_spectrum, row_scales
from .shifts import Cells, class_shifts, scaled_logs

# Each round scales by the last one's steady features, which sharpens the next shifts.
_ROUNDS = 3
# A feature stands apart if it is this many standard errors from the common shift,
_ERRORS_APART = 3
# and this far in its natural log. In a large study, every feature differs a little.
_LOG_APART = 0.1
# A feature in a smaller share of the units has too rough a shift to be judged by.
_LEAST_SHARE_SEEN = 0.5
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
    is_steady: np.ndarray  # for each column; true for all if too few were steady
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
        remedy = in_python("leave the samples unscaled") or (
            f"pass {setting('normalize', 'none')}"
        )
        warn(
            f"The scale is uncertain: only {self.share:.0%} of the features shift "
            f"alike between the classes{fallback}. If most features rise in one class, "
            "as in a pull-down, scaling makes the others seem to fall. In that case, "
            f"{remedy}."
        )


def steady_features(
    X: Matrix, labels: np.ndarray | None, strata: np.ndarray | None = None
) -> np.ndarray:
    """Return a mask of the steady columns. With no labels, that is all of them."""
    if labels is None:
        return np.ones(X.shape[1], bool)
    return judge_features(X, labels, strata).is_steady


def judge_features(
    X: Matrix,
    labels: np.ndarray,
    strata: np.ndarray | None = None,
    reference: np.ndarray | None = None,
) -> Steadiness:
    """Tell which columns stand apart for no class, within strata.

    ``X`` is dense or CSR, with a row for each unit. Only its positive values count.
    With a ``reference``, the result does not depend on how the rows were scaled before.
    """
    is_steady = np.ones(X.shape[1], bool)
    n_seen = np.asarray((X > 0).sum(axis=0)).ravel()
    judged = np.flatnonzero(n_seen >= _LEAST_SHARE_SEEN * X.shape[0])
    cells = Cells.of(labels, np.zeros_like(labels) if strata is None else strata)
    if not len(judged) or not cells.compared:
        return Steadiness(is_steady, 1.0)
    reference = reference_spectrum(X) if reference is None else reference
    width = max(_CELLS_PER_BLOCK // X.shape[0], 1)
    blocks = np.split(judged, range(width, len(judged), width))
    for _ in range(_ROUNDS):
        scales = row_scales(X, reference, is_steady)
        parts = [class_shifts(scaled_logs(X[:, b], scales), cells) for b in blocks]
        is_apart = np.any(
            [_stands_apart(*each[:2]) for each in np.dstack(parts)], axis=0
        )
        if np.array_equal(is_steady[judged], ~is_apart):
            break
        is_steady[judged] = ~is_apart
    if (share := float(is_steady[judged].mean())) < _USELESS_SHARE:
        is_steady[:] = True
    return Steadiness(is_steady, share)


def _stands_apart(shifts: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """Judge one class's shifts. A column that one side lacks wholly stands apart."""
    if not (has_error := np.isfinite(errors)).any():
        return np.zeros(len(shifts), bool)
    distances = np.abs(shifts - _commonest(shifts[has_error], errors[has_error]))
    is_far = (distances > _ERRORS_APART * errors) & (distances > _LOG_APART)
    return is_far | np.isnan(shifts)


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
