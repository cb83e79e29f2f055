"""Outliers are named, and samples that only belong together are not."""

import pickle

import numpy as np
import pytest
from frames import amounts, analyse, frame_of
from numpy.testing import assert_allclose
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale


def outliers(X, y, **keywords):
    report, warned = analyse(frame_of(X, y=y), **keywords)
    found = np.flatnonzero(report._results.likeness.is_outlier).tolist()
    assert bool(found) == ("outliers" in warned) == ("Outliers" in str(report))
    assert all(f"'S{at}'" in str(pickle.loads(pickle.dumps(report))) for at in found)
    return found


@pytest.mark.parametrize(("n", "planted"), [(6, [2]), (40, [2]), (40, [2, 5])])
def test_gross_outliers_are_named(n, planted):
    X, y = amounts(n, 100), np.tile(["a", "b"], n // 2)
    assert outliers(X, y) == []
    X[planted, :50] *= 30
    X[planted, 50:] /= 30
    assert outliers(X, y) == planted


def test_a_small_class_is_no_outlier_for_lying_apart_or_being_noisy():
    X, y = amounts(40, 100), np.repeat(["a", "b"], [37, 3])
    X[37:] = 10 * amounts(3, 100, seed=1, spread=1)
    assert outliers(X, y) == []


def test_a_scale_that_the_test_evens_out_makes_no_outlier():
    X, y = amounts(20, 100), np.tile(["a", "b"], 10)
    X[4] *= 8
    assert outliers(X, y) == [4]
    assert outliers(X, y, statistic="moderated") == []


def test_the_components_are_those_of_the_standardised_logs():
    X = amounts(20, 10)
    likeness = analyse(frame_of(X, y=np.tile(["a", "b"], 10)))[0]._results.likeness
    places = (pca := PCA(2)).fit_transform(scale(np.log(X)))
    assert_allclose(np.abs(likeness.places), np.abs(places), atol=1e-6)
    assert_allclose(likeness.shares, pca.explained_variance_ratio_)
