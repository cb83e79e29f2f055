"""Remove each core's smooth gain along m/z, as the other ions' peaks show it.

A Gaussian process predicts each peak's log quotient from those of the other ions.
Peaks that it predicts badly, as markers are, lose their say. Peaks that move as one
get an offset of their own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from sklearn.utils import gen_batches

from ..._scale.quotients import scaled_means
from ..._utils.matrices import CELLS_PER_CHUNK, Matrix, dense, divide_rows
from .movers import find_movers
from .pools import at_most

_FEWEST_CORES, _MOST_CORES = 8, 1000
_FEWEST_GUIDES, _MOST_GUIDES = 12, 200
_STEADY_SHARE = 1 / 3  # of the guides keep their full say
_STEEPNESS = 8  # a guide with twice their variance keeps 1 / 2⁸ of it
# The lengths to try in each round, as shares of the range of m/z. The first rounds are
# stiff, so that adjacent markers lose their say before a curve can bend to them.
_LENGTHS = [(3.0,)] * 2 + [(0.07, 0.1, 0.14, 0.2, 0.28, 0.4, 0.8)] * 3
_WORTHWHILE = 0.9  # of the spread that one factor for each core leaves


@dataclass
class _Process:
    """A gain's variance and length, and each guide's own variance around it."""

    positions: np.ndarray
    variance: float
    length: float
    noise: np.ndarray
    moves: np.ndarray  # true for the guides that have a common offset of their own

    def covariance(self, positions: np.ndarray) -> np.ndarray:
        distances = (positions[:, None] - self.positions) / self.length
        return 1 + self.variance * np.exp(-(distances**2) / 2)  # 1 is for the offset

    def precision(self) -> np.ndarray:
        own = np.diag(self.noise) + np.outer(self.moves, self.moves)
        return np.linalg.inv(self.covariance(self.positions) + own)

    def errors(self, logs: np.ndarray) -> np.ndarray:
        """Return the variance of each guide around its prediction from the others."""
        precision = self.precision()
        return np.var(logs @ precision / np.diag(precision), axis=0) + 1e-12


def remove_gain(
    X: Matrix, mz: np.ndarray, ions: np.ndarray, cores: np.ndarray, files: np.ndarray
) -> bool:
    """Divide ``X`` in place if that steadies the peaks, and tell whether it did.

    ``ions`` numbers each peak's isotope group.
    """
    _, first_rows, cores = np.unique(cores, return_index=True, return_inverse=True)
    if len(first_rows) < _FEWEST_CORES:
        return False
    is_sampled = np.isin(cores, at_most(_MOST_CORES, np.arange(len(first_rows))))
    means = dense(scaled_means(X, cores, is_sampled.astype(float)))
    if len(guides := _choose_guides(means, ions)) < _FEWEST_GUIDES:
        return False
    typical = np.median(means[:, guides], axis=0)
    logs = _log_quotients(means[:, guides], typical)[0]
    logs = _without_slide_effects(logs, files[first_rows[np.unique(cores[is_sampled])]])
    positions = (mz - mz[0]) / np.ptp(mz[guides])
    if (process := _fit(logs, positions[guides])) is None:
        return False

    weights = _weights(process, positions, ions, guides)
    means = scaled_means(X, cores, np.ones(len(cores)))
    for rows in gen_batches(len(cores), max(CELLS_PER_CHUNK // len(mz), 1)):
        own, which = np.unique(cores[rows], return_inverse=True)
        logs, offsets = _log_quotients(dense(means[own])[:, guides], typical)
        gains = np.exp(offsets + logs @ weights.T)
        divide_rows(X, gains[which], rows.start)
    return True


def _choose_guides(means: np.ndarray, ions: np.ndarray) -> np.ndarray:
    """Return each ion's strongest peak, if nearly all cores have it."""
    by_strength = np.argsort(-means.mean(axis=0), kind="stable")
    strongest = np.sort(by_strength[np.unique(ions[by_strength], return_index=True)[1]])
    is_common = (means[:, strongest] > 0).mean(axis=0) >= 0.9
    return at_most(_MOST_GUIDES, strongest[is_common])


def _log_quotients(means: np.ndarray, typical: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the log quotients less each core's median, or 0 if absent, and that."""
    logs = np.ma.log(means.astype(float) / typical)
    offsets = np.ma.median(logs, axis=1)[:, None].filled(0)
    return (logs - offsets).filled(0), offsets


def _without_slide_effects(logs: np.ndarray, files: np.ndarray) -> np.ndarray:
    """Shrink the files' means to what chance gives, lest they hide the steady peaks."""
    logs = logs - logs.mean(axis=0)
    found, files = np.unique(files, return_inverse=True)
    if not 1 < len(found) <= len(logs) / 4:
        return logs
    between = dense(scaled_means(logs, files, np.ones(len(logs))))[files]
    within = logs - between
    by_chance = _roughness(within) * (len(found) - 1) / (len(logs) - len(found))
    return within + between * np.sqrt(by_chance / max(_roughness(between), by_chance))


def _roughness(logs: np.ndarray) -> float:
    """Return the usual variance of a peak that its neighbour doesn't share."""
    return float(np.median(np.diff(logs, axis=1).var(axis=0))) / 2 + 1e-12


def _fit(logs: np.ndarray, positions: np.ndarray) -> _Process | None:
    """Return the gain's process, unless a flat one does nearly as well."""
    total = float(np.median(logs.var(axis=0)))
    if total < 1e-8:
        return None
    usual = float(np.clip(_roughness(logs), 1e-3 * total, 0.9 * total))
    noise, moves = np.full(len(positions), usual), np.zeros(len(positions), bool)
    start = _Process(positions, total - usual, np.inf, noise, moves)
    curved = _refine(start, logs, _LENGTHS)
    flat = _refine(start, logs, [(np.inf,)] * len(_LENGTHS))
    # A gain also unsettles the steadiest peaks, which a run of markers doesn't.
    own, other = (
        np.quantile(each.errors(logs), _STEADY_SHARE) for each in (curved, flat)
    )
    if np.sqrt(own / other) >= _WORTHWHILE:
        return None
    moves = find_movers(logs, _likeliest(start, logs).precision())
    return _refine(replace(start, moves=moves), logs, _LENGTHS)


def _likeliest(process: _Process, logs: np.ndarray) -> _Process:
    """Fit length and variance to all of the gain, lest a wave of it pass for movers."""
    covariance = np.cov(logs, rowvar=False)

    def likelihood(each: _Process) -> float:
        precision = each.precision()
        return np.linalg.slogdet(precision)[1] - (precision * covariance).sum()

    choices = (
        replace(process, length=length, variance=factor * process.variance)
        for length in _LENGTHS[-1]
        for factor in (1, 3, 10)
    )
    return max(choices, key=likelihood)


def _refine(
    process: _Process, logs: np.ndarray, rounds: Sequence[Sequence[float]]
) -> _Process:
    """In each round, take the best length, and then weigh the guides anew."""
    usual = process.noise[0]
    for lengths in rounds:
        process = min(
            (replace(process, length=length) for length in lengths),
            key=lambda each: np.log(each.errors(logs)).sum(),
        )
        # A guide far from all others is hard to predict, and no less steady for that.
        uncertainty = 1 / np.diag(process.precision()) - process.noise
        variances = process.errors(logs) / (1 + uncertainty / usual)
        steady = max(np.quantile(variances, _STEADY_SHARE), 1e-3 * process.variance)
        process.noise = steady * np.clip(variances / steady, 1, 3) ** _STEEPNESS
    return process


def _weights(
    process: _Process, positions: np.ndarray, ions: np.ndarray, guides: np.ndarray
) -> np.ndarray:
    """Return what each guide adds to each peak's log gain. Its own ion adds nothing."""
    precision = process.precision()
    weights = process.covariance(positions) @ precision
    peaks, own = np.nonzero(ions[:, None] == ions[guides])
    shares = weights[peaks, own] / precision[own, own]
    weights[peaks] -= shares[:, None] * precision[own]
    return weights
