"""How alike the units are: principal components and outliers."""

from dataclasses import dataclass

import numpy as np
from sklearn.metrics.pairwise import euclidean_distances
from sklearn.utils.extmath import randomized_svd

from .._study.measurements import Measurements
from .._utils.matrices import dense
from .._utils.messages import listing
from .._utils.rules import warn
from ..plot._charts.marks import evenly
from .analysis import Analysis

MOST_UNITS = 10_000
_MOST_FEATURES = 2000
_MOST_VALUES = 4_000_000  # of all units together, which take a fraction of a second
_MOST_NEIGHBOURS = 300  # the units that each is compared with
_LARGEST_CLIQUE = 0.1  # the share of units that may lie far out together
# An outlier is this many times as remote as a typical unit...
OUTLYING = 2.0
# ...and this many robust standard deviations beyond it, where remoteness varies widely.
_DEVIATIONS = 4.0
_SD_PER_MAD = 1.4826
_FEWEST_FEATURES = 10  # with fewer, some unit is often far from the others by chance
_FEWEST_UNITS = 5


@dataclass
class Likeness:
    units: np.ndarray  # all, or of very many an even draw
    places: np.ndarray  # on the first two principal components
    shares: np.ndarray  # of the variance, which these explain
    remoteness: np.ndarray  # the distance to the neighbours, over a typical unit's
    is_outlier: np.ndarray


def measure_likeness(analysis: Analysis) -> Likeness | None:
    labels = analysis.data.cohort.units[1]
    units = evenly(np.arange(len(labels)), MOST_UNITS)
    n_features = min(_MOST_FEATURES, _MOST_VALUES // len(units))
    columns = evenly(np.sort(analysis.ranked), n_features)
    if min(len(units), len(columns)) < 2:
        return None
    X = comparable(analysis, units, columns)
    X = np.nan_to_num(np.where(np.isnan(X), np.fmin.reduce(X), X))
    X -= X.mean(axis=0)
    X /= np.where(np.ptp(X, axis=0), X.std(axis=0), 1)
    if not X.any():
        return None
    directions, lengths, _ = randomized_svd(X, 2, random_state=0)
    remoteness, is_outlier = _remoteness(X, labels[units])
    is_outlier &= len(columns) >= _FEWEST_FEATURES and len(units) >= _FEWEST_UNITS
    shares = lengths**2 / np.sum(X**2)
    return Likeness(units, directions * lengths, shares, remoteness, is_outlier)


def comparable(
    analysis: Analysis, units: np.ndarray, columns: np.ndarray
) -> np.ndarray:
    """Return the values with amounts as logs, and centred if the test centred them."""
    values = _logs(analysis, units, columns)
    if not analysis.selector._is_scaled:
        return values
    n_features = min(_MOST_FEATURES, _MOST_VALUES // len(units))
    others = _logs(analysis, units, evenly(np.sort(analysis.ranked), n_features))
    known = np.ma.masked_invalid(others)
    return values - np.ma.median(known - known.mean(axis=0), axis=1).filled(0)[:, None]


def _logs(analysis: Analysis, units: np.ndarray, columns: np.ndarray) -> np.ndarray:
    values = dense(analysis.unit_means[:, columns][units]).astype(float)
    values[np.isinf(values)] = np.nan
    own = analysis.are_amounts(values)
    values[:, own] = np.log2(np.where(values[:, own] > 0, values[:, own], np.nan))
    return values


def _remoteness(X: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Go by neighbours, so that no class or batch is an outlier for lying apart."""
    peers = evenly(np.argsort(labels, kind="stable"), _MOST_NEIGHBOURS)
    distances = euclidean_distances(X, X[peers])
    distances[peers, np.arange(len(peers))] = np.inf
    smallest = np.unique(labels[peers], return_counts=True)[1].min()
    rank = max(min(int(_LARGEST_CLIQUE * len(peers)), smallest // 2), 1)
    own = np.partition(distances, rank - 1, axis=1)[:, rank - 1]
    if (typical := np.median(own)) < 1e-3 * own.max():  # most units are copies
        return np.full(len(X), np.nan), np.zeros(len(X), bool)
    spread = _SD_PER_MAD * np.median(np.abs(own - typical))
    is_outlier = own > max(OUTLYING * typical, typical + _DEVIATIONS * spread)
    for label in np.unique(labels):  # a whole class may be noisier than the others
        members = labels == label
        usual = np.quantile(own[members], 0.5, method="lower")
        is_outlier[members] &= own[members] > OUTLYING * usual
    return own / typical, is_outlier


def unit_rows(data: Measurements) -> np.ndarray:
    """Return the first row of each unit."""
    return np.unique(data.cohort.units[0], return_index=True)[1]


def unit_names(data: Measurements, units: np.ndarray) -> list[str]:
    cohort, rows = data.cohort, unit_rows(data)[units]
    if cohort.row_names is not None and len(cohort.units[1]) == len(cohort.row_names):
        return list(map(str, cohort.row_names[rows].tolist()))
    if (groups := cohort.groups) is not None:
        names = groups.names[groups.codes[rows]].tolist()
        if len(groups.names) == len(cohort.units[1]):
            return list(map(str, names))
        own = cohort.classes.names[cohort.classes.codes[rows]].tolist()
        return [f"{name} ({label})" for name, label in zip(names, own, strict=True)]
    assert cohort.files is not None
    assert data.coords is not None
    files = cohort.files.names[cohort.files.codes[rows]].tolist()
    places = data.coords[rows, : 3 if np.ptp(data.coords[:, 2]) else 2].tolist()
    return [f"{file} {tuple(at)}" for file, at in zip(files, places, strict=True)]


def outlier_names(data: Measurements, likeness: Likeness | None) -> list[str]:
    """The most remote comes first."""
    if likeness is None:
        return []
    order = np.argsort(-likeness.remoteness)
    return unit_names(data, likeness.units[order[likeness.is_outlier[order]]])


def warn_of_outliers(data: Measurements, likeness: Likeness | None) -> None:
    if names := outlier_names(data, likeness):
        warn(
            f"These samples are outliers, over {OUTLYING:g} times as far from their "
            f"neighbours as a typical one: {listing(names)}. They were kept. Check "
            "how they were prepared and measured, and leave one out only for a cause "
            "that you find there."
        )
