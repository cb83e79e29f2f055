"""Sort pixels into two kinds by their spectra, as tissue and background are."""

from collections.abc import Callable

import numpy as np

from .._utils.matrices import Matrix, dense, row_chunks
from .._utils.messages import counted, note, setting
from .._utils.rules import silenced, warn

_MOST_PIXELS = 4000  # half of them give the kinds, and the other half test them
_MOST_FEATURES = 300  # the strongest, which hold nearly all of the ions
_FEWEST_OF_A_KIND = 3  # among the testing pixels
# In standard deviations. On a real section, background lay 7 to 10 from the tissue,
# and the two halves of one tissue lay 3 apart.
_LEAST_SEPARATION = 5
# Between the roots of two kinds' shares, which are √2 apart if they share no ion. That
# section's background had 1.0. One marker that parts two classes stays far below.
_LEAST_DISTANCE = 0.3
_DIMMER = 1.5  # its tissue had twice the ions of its background, and two tissues 1.3


def find_dim_kind(
    X: Matrix, count_ions: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray | None:
    """Return which rows are of the kind with fewer ions, if there are two kinds.

    The kinds are two k-means clusters of the square roots of the features' shares.
    ``count_ions`` gives the ion counts of some ascending rows.
    """
    from sklearn.cluster import (
        KMeans,
    )  # read_study seldom needs it, and it loads slowly

    if X.shape[0] < 4 * _FEWEST_OF_A_KIND:
        return None
    rows = np.random.default_rng(0).permutation(X.shape[0])[:_MOST_PIXELS]
    strengths = sum(np.ravel(X[own].sum(axis=0)) for own in np.array_split(rows, 12))
    columns = np.sort(np.argsort(-strengths, kind="stable")[:_MOST_FEATURES])
    sample = np.vstack([_roots(X[own], columns) for own in np.array_split(rows, 12)])
    fitted, tested = np.array_split(sample, 2)
    with silenced():  # of spectra that are all alike
        first, second = KMeans(2, n_init=3, random_state=0).fit(fitted).cluster_centers_
    axis = second - first
    middle = (first + second) @ axis / 2
    if not _are_apart(tested @ axis - middle, np.linalg.norm(axis)):
        return None
    is_second = np.concatenate(
        [_roots(X[own], columns) @ axis > middle for own in row_chunks(X)]
    )
    counts = count_ions(rows := np.sort(rows))
    of_first, of_second = (np.median(counts[is_second[rows] == k]) for k in (0, 1))
    return is_second if of_second < of_first else ~is_second


def find_background(X: Matrix, ion_count: np.ndarray) -> np.ndarray:
    """Return the rows that the user wants left out, and tell of them."""
    asked = setting("pixels", "tissue")
    if (is_dim := find_dim_kind(X, ion_count.__getitem__)) is None:
        warn(
            f"{asked} kept every pixel, as the spectra don't fall into two distinct "
            "kinds. If there is background, draw the tissue's outline."
        )
        return np.zeros(len(ion_count), bool)
    factor = np.median(ion_count[~is_dim]) / np.median(ion_count[is_dim])
    note(
        f"Left out as background: {counted(is_dim.sum(), 'pixel')} of {len(is_dim):,}. "
        f"The others have {factor:.1f} times their ion count."
    )
    if factor < _DIMMER:
        warn(
            f"The pixels that {asked} left out have nearly as many ions as the others, "
            "so they may be a second tissue, and no background. Look at where they lie."
        )
    return is_dim


def tissue_peaks(X: Matrix, is_background: np.ndarray, min_share: float) -> np.ndarray:
    """Return the columns to keep: all but those that only the background made common.

    They would mark the few pixels of background that passed for tissue.
    """
    counts = np.zeros((2, X.shape[1]))
    for rows in row_chunks(X):
        sides = np.array([~is_background[rows], is_background[rows]], float)
        counts += sides @ (X[rows] > 0).astype(float)
    on, off = counts / np.maximum(np.bincount(is_background, minlength=2), 1)[:, None]
    if n_dropped := int(np.sum(is_dropped := (on < min_share) & (off > on))):
        note(f"Left out, as the tissue hardly has them: {counted(n_dropped, 'peak')}.")
    return np.flatnonzero(~is_dropped)


def _roots(X: Matrix, columns: np.ndarray) -> np.ndarray:
    values = np.maximum(dense(X[:, columns]), 0, dtype=float)
    totals = values.sum(axis=1, keepdims=True)
    return np.sqrt(values / np.where(totals > 0, totals, 1))


def _are_apart(sides: np.ndarray, length: np.floating) -> bool:
    """``sides`` are ``length`` times each pixel's distance from the kinds' border."""
    low, high = sides[sides <= 0], sides[sides > 0]
    if min(len(low), len(high)) < _FEWEST_OF_A_KIND:
        return False
    gap = high.mean() - low.mean()
    spread = np.append(low - low.mean(), high - high.mean()).std()
    return bool(gap > max(_LEAST_SEPARATION * spread, _LEAST_DISTANCE * length))
