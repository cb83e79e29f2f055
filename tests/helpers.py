"""Data and assertions that several test files use."""

import warnings
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.testing import assert_array_equal

ROOT = Path(__file__).parents[1]


def make_data(n=60, p=40, *, classes=2, markers=4, shift=2.5, zeros=0.0, seed=0):
    """Gaussian columns, of which the first ``markers`` are shifted in class 1.

    ``zeros`` is the largest share of a column that is cut to zero.
    """
    rng = np.random.default_rng(seed)
    y = rng.permutation(np.arange(n) % classes)
    X = rng.normal(size=(n, p))
    X[y == 1, :markers] += shift
    if zeros:
        for column, share in zip(X.T, np.linspace(0, zeros, p), strict=True):
            column[:] = np.maximum(column - np.quantile(column, share), 0).round(1)
    return X, y


@contextmanager
def empty_selections_allowed():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No features were selected")
        warnings.filterwarnings("ignore", ".*ξ is likely to miss its markers")
        warnings.filterwarnings("ignore", "Features may have been missed")
        yield


def fit(selector, X, y, groups=None, strata=None, **parameters):
    """Fit a selector class with a seed, whether or not it finds anything."""
    with empty_selections_allowed():
        return selector(**{"random_state": 0} | parameters).fit(X, y, groups, strata)


def assert_same_fit(a, b, columns=slice(None)):
    """Assert that ``b`` holds the bits of ``a``'s ``columns``."""
    for name in ("scores_", "pvalues_", "qvalues_", "pvalue_is_bound_"):
        assert_array_equal(getattr(a, name)[columns], getattr(b, name), err_msg=name)
    assert a.n_permutations_ == b.n_permutations_


def margin(samples):
    """3.5 standard errors of the mean of independent runs."""
    return 3.5 * np.std(samples, axis=0, ddof=1) / np.sqrt(len(samples))


def assert_mean_at_most(samples, level):
    mean = np.mean(samples, axis=0)
    assert np.all(mean <= level + margin(samples)), f"{mean} is above {level}"


def errors_and_power(selected, n_markers):
    """The false discovery proportion, and the share of leading markers found."""
    n_false = selected[n_markers:].sum()
    return n_false / max(selected.sum(), 1), selected[:n_markers].mean()
