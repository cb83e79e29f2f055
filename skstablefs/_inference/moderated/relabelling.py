"""Step 7: check the model against other splits of the same units.

The model takes the units as independent. Real ones share hidden causes, such as a day
of preparation, and any split that follows one has many small p-values. So the true
split must stand out, and no q-value is below the share of others that fit as well.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from .least_squares import LeastSquares, divide
from .logs import Logs, split_gaps
from .prior import prior_fitter
from .terms import Terms

_MOST_SPLITS = 200
# So many shuffles all but surely meet every split, where there are few.
_SHUFFLES_OF_FEW_UNITS = 1500
_FEW_UNITS = 16
# The check guards small studies. Past so many units times classes, it is only slow.
_MOST_CELLS = 10_000
# A split is judged at so many ranks, from its best feature to its median one.
_N_RANKS = 20
# Equal fits, summed in another order, may differ by this share.
_ROUNDING = 1e-9


class Check(NamedTuple):
    """How the true split fared."""

    n_splits: int  # the true one among them
    n_as_good: int  # of the others
    best_labels: np.ndarray

    @property
    def least_qvalue(self) -> float:
        return self.n_as_good / self.n_splits


def check_by_relabelling(logs: Logs, weights: np.ndarray, terms: Terms) -> Check:
    """Compare the splits by a test that treats all alike. ``weights`` saw no label.

    Such weights mute a noisy unit, but also a small class that differs in most
    features. So each split counts as its better fit, with them or without.
    """
    is_large = terms.n_units * terms.n_targets > _MOST_CELLS
    if is_large or not logs.summary.is_tested.any():
        return Check(1, 0, terms.labels)
    orders = _distinct_orders(terms)
    misfits = np.minimum(
        _misfits(logs, weights, terms, orders),
        _misfits(logs, np.ones(terms.n_units), terms, orders),
    )
    as_good = misfits[1:] <= misfits[0] + _ROUNDING * abs(misfits[0])
    best_labels = terms.labels[orders[:, misfits.argmin()]]
    return Check(len(misfits), int(as_good.sum()), best_labels)


def _misfits(
    logs: Logs, weights: np.ndarray, terms: Terms, orders: np.ndarray
) -> np.ndarray:
    """Return for each split Simes's test that no feature differs, at some ranks."""
    axes = _axes(terms.null_model(weights[:, None]), terms, orders)
    chi_squares = _chi_squares(logs, weights, terms, axes)
    chi_squares.sort(axis=1)
    median_rank = max(chi_squares.shape[1] // 2, 1)
    ranks = np.unique(np.geomspace(1, median_rank, _N_RANKS).astype(int))
    misfits = np.min(chdtrc(len(axes), chi_squares[:, -ranks]) / ranks, axis=1)
    # A fit too good for a float has the p-value 0, and would tie with a lesser one.
    return np.where(misfits > 0, misfits, -chi_squares[:, -1])


def _distinct_orders(terms: Terms) -> np.ndarray:
    """Return shuffles within strata as columns, after the true order.

    The generator is fixed, so that the check is the same in every fit.
    """
    n, generator = terms.n_units, np.random.RandomState(0)
    count = _SHUFFLES_OF_FEW_UNITS if n <= _FEW_UNITS else _MOST_SPLITS
    draws = terms.strata[:, None] + generator.random_sample((n, count))
    orders = np.empty((n, count), np.intp)
    orders[np.argsort(terms.strata, kind="stable")] = np.argsort(draws, axis=0)
    orders[:, 0] = np.arange(n)
    # Splits that differ only in the classes' names, or in the target's sign, are one.
    # They explain any feature equally well, so one made-up feature tells.
    made_up = generator.standard_normal(n)
    axes = _axes(terms.null_model(), terms, orders)
    fits = np.sum((made_up @ np.array(axes)) ** 2, axis=0)
    by_fit = np.argsort(fits)
    starts = np.flatnonzero(np.diff(fits[by_fit], prepend=-1) > _ROUNDING * fits.max())
    firsts = np.sort(np.minimum.reduceat(by_fit, starts))
    return orders[:, firsts[:_MOST_SPLITS]]


def _axes(model: LeastSquares, terms: Terms, orders: np.ndarray) -> list[np.ndarray]:
    """Return each split's target, freed of the strata and the covariates."""
    targets = terms.targets(orders)
    if not terms.is_numeric:
        targets = targets[1:]  # the others imply the first class
    return list(model.including(targets).axes[len(model.axes) :])


def _chi_squares(
    logs: Logs, weights: np.ndarray, terms: Terms, axes: list[np.ndarray]
) -> np.ndarray:
    """Return a moderated χ² for each split, in rows, and each tested feature."""
    n_detected, means, is_tested = logs.summary
    places = np.cumsum(is_tested) - 1  # of each column among the tested
    explained = np.empty((axes[0].shape[1], is_tested.sum()))
    squares, freedom = np.empty((2, is_tested.sum()))
    for columns in logs.blocks(terms.n_terms):
        values, detected = split_gaps(logs.take(columns))
        model = terms.null_model(detected * weights[:, None])
        rest, own = model.residuals(values), places[columns]
        squares[own], freedom[own] = model.squares(rest, values), model.freedom()
        explained[:, own] = _explained(axes, model.weights, rest)

    # Each split gets its own prior. One without labels would take markers for noise.
    gaps = 1 - n_detected[is_tested] / terms.n_units
    freedom = np.maximum(freedom - len(axes), 0)
    fit_prior = prior_fitter(squares > 0, freedom, means[is_tested], gaps)
    for row in explained:  # each becomes its χ² in place, by Bartlett's approximation
        unexplained = np.maximum(squares - row, _ROUNDING * squares)
        prior = fit_prior(unexplained)
        ratios = divide(row, unexplained + prior.freedom * prior.variances)
        factors = np.maximum(freedom + prior.freedom + len(axes) / 2 - 1, 0)
        row[:] = factors * np.log1p(ratios)
    if not terms.is_numeric:
        for columns, is_gap in logs.gaps():
            of_gaps = _of_gaps(is_gap - logs.gap_shares[:, None], weights, terms, axes)
            own = places[columns]
            explained[:, own] = np.maximum(explained[:, own], of_gaps)
    return explained


def _explained(
    axes: list[np.ndarray], weights: np.ndarray, rest: np.ndarray
) -> np.ndarray:
    """Return the squares that each split explains. With gaps, that is approximate."""
    weighted, totals = weights * rest, weights.sum(axis=0)
    explained = np.zeros((axes[0].shape[1], rest.shape[1]))
    for axis in axes:
        lengths = axis.T**2 @ weights - (axis.T @ weights) ** 2 / totals
        explained += (axis.T @ weighted) ** 2 / np.maximum(lengths, _ROUNDING)
    return explained


def _of_gaps(
    excess: np.ndarray, weights: np.ndarray, terms: Terms, axes: list[np.ndarray]
) -> np.ndarray:
    """Return the χ² of the gaps that exceed what each unit's own share predicts."""
    model = terms.null_model(weights[:, None])
    rest = model.residuals(excess)
    precisions = divide(model.freedom(), model.squares(rest, excess))
    return _explained(axes, model.weights, rest) * precisions
