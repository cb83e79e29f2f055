"""Simulated studies whose design can pass for markers. The tests use them too."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

# Each kind of patient: how many there are, and the classes that each one gives.
COHORTS = [(20, [0, 1, 2]), (20, [3, 4, 5])]
TISSUES = [(20, [0, 1]), (50, [2])]


class Study(NamedTuple):
    X: np.ndarray
    y: np.ndarray
    kinds: np.ndarray  # of each feature: 0 for noise, and from 1 for markers
    groups: np.ndarray | None = None
    strata: np.ndarray | None = None
    coords: np.ndarray | None = None


def with_zeros(X: np.ndarray, share: float) -> np.ndarray:
    return np.maximum(X - np.quantile(X, share), 0) if share else X


def regions(
    rng: np.random.Generator,
    zeros: float = 0,
    has_coords: bool = True,
    n_pairs: int = 40,
    p: int = 1000,
) -> Study:
    """Noise in regions of 11 × 16 and 4 × 4 pixels. Half its variance is smooth."""
    parts, places = [], []
    for shape in ((11, 16), (4, 4)):
        pixels = _block(*shape)
        white = rng.standard_normal((n_pairs, len(pixels), p), np.float32)
        parts += [*(_smoother(pixels) @ white)]
        places += [pixels] * n_pairs
    groups = np.repeat(np.arange(2 * n_pairs), [*map(len, places)])
    X, coords = with_zeros(np.vstack(parts), zeros), np.vstack(places)
    kinds = np.zeros(p, int)
    return Study(
        X, groups < n_pairs, kinds, groups, coords=coords if has_coords else None
    )


def _block(height: int, width: int) -> np.ndarray:
    return np.argwhere(np.ones((height, width)))


SHAPES: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
    "20 scattered": lambda rng: rng.permutation(_block(20, 20))[:20],
    "20 scattered widely": lambda rng: rng.permutation(_block(60, 60))[:20],
    "a band of 20": lambda _: _block(1, 20),
    "a band of 20, in any direction": lambda rng: _ray(20, rng.uniform(0, np.pi)),
    "a band of 60": lambda _: _block(1, 60),
    "two patches of 9": lambda _: np.vstack([_block(3, 3), _block(3, 3) + 50]),
}


def _ray(length: int, angle: float) -> np.ndarray:
    step = np.array([np.cos(angle), np.sin(angle)])
    return np.rint(np.outer(np.arange(length), step / np.abs(step).max()))


def shaped_regions(
    rng: np.random.Generator, shape: str, has_coords: bool = True, p: int = 1000
) -> Study:
    """Smooth noise with 80% zeros, in 20 squares of 400 pixels and 20 of a shape."""
    square = _block(20, 20)
    places = [square] * 20 + [SHAPES[shape](rng) for _ in range(20)]
    roots = [_smoother(square)] * 20 + [*map(_smoother, places[20:])]
    X = np.vstack([x @ rng.standard_normal((len(x), p), np.float32) for x in roots])
    groups = np.repeat(np.arange(40), [*map(len, places)])
    coords = np.vstack(places) if has_coords else None
    return Study(
        with_zeros(X, 0.8), groups < 20, np.zeros(p, int), groups, None, coords
    )


def _smoother(pixels: np.ndarray) -> np.ndarray:
    """Return the matrix that turns white noise into that of these pixels."""
    squares = np.square(pixels[:, None] - pixels).sum(axis=2)
    covariance = 0.04 + (np.exp(-squares / 8) + (squares == 0)) / 2
    return np.linalg.cholesky(covariance).astype(np.float32)


def visits(
    rng: np.random.Generator,
    kinds: Sequence[tuple[int, Sequence[int]]],
    missing: float = 0,
    memory: float = 0,
    p: int = 2000,
) -> Study:
    """Patients who differ twice as much as their visits, with 2% markers of each kind.

    The first kind rises at each patient's second visit, and the second is higher in
    the last kind of patient. ``memory`` correlates the noise of successive visits.
    """
    held = [classes for count, classes in kinds for _ in range(count)]
    groups, y = np.repeat(np.arange(len(held)), [*map(len, held)]), np.concatenate(held)
    visit = np.concatenate([np.arange(len(classes)) for classes in held])
    X = rng.normal(size=(len(y), p))
    for row in np.flatnonzero(visit):
        X[row] = memory * X[row - 1] + np.sqrt(1 - memory**2) * X[row]
    X += 2 * rng.normal(size=(len(held), p))[groups]
    kind = np.repeat([1, 2, 0], [p // 50, p // 50, p - 2 * (p // 50)])
    X += 2 * np.outer(visit == 1, kind == 1)
    X += 4 * np.outer(np.isin(y, kinds[-1][1]), kind == 2)
    is_kept = rng.random(len(y)) >= missing
    return Study(X[is_kept], y[is_kept], kind, groups[is_kept])


def uneven_strata(
    rng: np.random.Generator,
    counts: tuple[int, int],
    zeros: float = 0,
    shift: float = 0,
    p: int = 1000,
) -> Study:
    """Four strata with these units of each class, of log-uniformly 1 to 100 rows."""
    labels = np.tile(np.repeat([1, 0], counts), 4)
    sizes = np.rint(100 ** rng.random(len(labels))).astype(int)
    groups = np.repeat(np.arange(len(labels)), sizes)
    y, strata = labels[groups], groups // sum(counts)
    X = rng.standard_normal((len(y), p), np.float32)
    X += 0.2 * rng.normal(size=(len(labels), p)).astype(np.float32)[groups]
    X += 0.3 * rng.normal(size=(4, p)).astype(np.float32)[strata]
    kinds = (np.arange(p) < (p // 20 if shift else 0)).astype(int)
    X[np.ix_(y == 1, kinds == 1)] += shift
    return Study(with_zeros(X, zeros), y, kinds, groups, strata)


def cells(
    rng: np.random.Generator,
    factor: float = 1.6,
    n_donors: int | None = None,
    remedy: Callable[[Study, np.random.Generator], Study] | None = None,
    n: int = 1200,
    p: int = 1000,
) -> Study:
    """Counts, with ``factor`` times the depth in one class, scaled by their totals.

    A twentieth of the genes are markers. They come in pairs that trade a threefold
    level between the classes, which leaves the other genes' shares as they are.
    """
    donors = np.arange(n) % (n_donors or n)
    y, kinds = donors % 2, (np.arange(p) < p // 40 * 2).astype(int)
    levels = np.repeat(rng.lognormal(-1, 1.2, p // 2), 2)
    rates = levels * np.where(kinds & (y[:, None] == np.arange(p) % 2), 3, 1)
    rates *= rng.lognormal(0, 0.2, (n_donors or n, p))[donors]
    depths = rng.lognormal(0, 0.3, n) * np.where(y, factor, 1)
    counts = rng.poisson(depths[:, None] * rates)
    study = Study(counts, y, kinds, donors if n_donors else None)
    return remedy(study, rng) if remedy else scaled(study)


def scaled(study: Study) -> Study:
    return study._replace(X=study.X / study.X.sum(axis=1, keepdims=True))


def thinned(study: Study, rng: np.random.Generator) -> Study:
    totals = study.X.sum(axis=1)
    depth = np.quantile(totals, 0.05)
    rows = totals >= depth
    X = rng.binomial(study.X[rows], depth / totals[rows, None])
    groups = None if study.groups is None else study.groups[rows]
    return Study(X, study.y[rows], study.kinds, groups)


def summed(study: Study, _: np.random.Generator) -> Study:
    donors, firsts = np.unique(study.groups, return_index=True)
    sums = np.array([study.X[study.groups == each].sum(axis=0) for each in donors])
    return scaled(Study(sums, study.y[firsts], study.kinds))


def in_strata_of_depth(study: Study, _: np.random.Generator) -> Study:
    places = study.X.sum(axis=1).argsort().argsort()
    return study._replace(strata=places * 20 // len(places))


REMEDIES = {
    "cells": {"thinned": thinned, "in 20 strata of depth": in_strata_of_depth},
    "donors": {"thinned": thinned, "summed": summed},
}
