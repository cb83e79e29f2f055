"""Which features stand apart from the shift that most agree on."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.sparse import csr_array

from skstablefs._scale.steady import judge_features
from skstablefs.maldi import QuotientNormalizer


def steady_features(*design):
    return judge_features(*design).is_steady


def amounts(labels, n_features=100, spread=0.1, seed=0):
    """Lognormal values. Each sample has its brightness, and each class too."""
    rng = np.random.default_rng(seed)
    brightness = rng.lognormal(0, 0.3, len(labels)) * 1.5**labels
    noise = rng.lognormal(0, spread, (len(labels), n_features))
    return noise * rng.lognormal(5, 1, n_features) * brightness[:, None]


@pytest.mark.parametrize("n_classes", [2, 4])
def test_a_feature_must_stand_apart_for_no_class(n_classes):
    labels = np.arange(32) % n_classes
    X = amounts(labels)
    X[labels == 0, :15] *= 2
    X[labels > 1, 15:25] *= 2
    X[labels == 1, 15:25] /= 2
    is_steady = steady_features(X, labels)
    assert not is_steady[:25].any()
    assert is_steady[25:].mean() > 0.9


def test_batches_neither_hide_markers_nor_make_them():
    strata = np.repeat([0, 1], 20)
    labels = np.repeat([0, 1, 0, 1], [17, 3, 3, 17])
    X = amounts(labels) * np.random.default_rng(1).lognormal(0, 1, (2, 100))[strata]
    X[labels == 1, :20] *= 2
    is_steady = steady_features(X, labels, strata)
    assert not is_steady[:20].any()
    assert is_steady[20:].mean() > 0.9
    assert judge_features(X, labels).is_doubtful


def test_pairs_are_compared_within_themselves():
    labels, pairs = np.arange(24) % 2, np.arange(24) // 2
    X = amounts(labels) * np.random.default_rng(1).lognormal(0, 0.7, (12, 100))[pairs]
    X[labels == 1, :20] *= 2
    assert not steady_features(X, labels, pairs)[:20].any()
    assert steady_features(X, labels)[:20].any()


@pytest.mark.parametrize("n_single", [0, 6])
def test_groups_that_hold_both_classes_are_pairs(n_single):
    groups = np.r_[np.arange(24) // 2, 12 + np.arange(n_single)]
    labels = np.arange(len(groups)) % 2
    X = amounts(labels) * np.random.default_rng(1).lognormal(0, 1, (18, 100))[groups]
    X[labels == 1, :20] *= 1.6
    fitted = QuotientNormalizer(exclude_markers=True).fit(X, labels, groups)
    assert not fitted.is_steady_[:20].any()
    assert fitted.is_steady_[20:].mean() > 0.9


def class_ratio(X, labels, columns):
    """Return how much higher these columns are in class 1, once they are scaled."""
    scaled = QuotientNormalizer(exclude_markers=True).fit_transform(X, labels)
    logs = np.log(np.where(scaled > 0, scaled, np.nan))[:, columns]
    gaps = np.nanmean(logs[labels == 1], axis=0) - np.nanmean(logs[labels == 0], axis=0)
    return np.exp(gaps.mean())


def test_features_that_only_a_small_class_has_stay_out_of_the_scale():
    labels = (np.arange(60) % 3 == 0).astype(int)
    X = amounts(labels)
    X[labels == 0, :60] = 0
    assert class_ratio(X, labels, slice(60, None)) == pytest.approx(1, abs=0.02)


def test_markers_stay_out_of_the_scale_where_every_feature_is_rare():
    labels = np.arange(120) % 2
    X = amounts(labels, spread=0.3)
    X[labels == 1, :25] *= 4
    X[np.random.default_rng(1).random(X.shape) < 0.65] = 0
    assert class_ratio(X, labels, slice(25, None)) == pytest.approx(1, abs=0.03)


def test_zeros_and_nan_are_absent_in_any_form():
    labels = np.arange(20) % 2
    X = amounts(labels)
    X[labels == 1, :20] *= 3
    X[np.random.default_rng(1).random(X.shape) < 0.2] = 0
    X[:, 20] = labels  # one class lacks it
    X[3:, 21] = 0  # too rare to be judged
    is_steady = steady_features(X, labels)
    assert not is_steady[:22].any()
    assert not judge_features(X, labels).is_apart[21]
    with_nan = np.where(X > 0, X, np.nan)
    for same in (csr_array(X), with_nan, csr_array(with_nan)):
        assert_array_equal(steady_features(same, labels), is_steady)


def test_with_no_common_shift_all_features_are_kept():
    labels = np.arange(40) % 2
    X = amounts(labels)
    X[labels == 1] *= np.geomspace(0.1, 10, 100)
    found = judge_features(X, labels)
    assert found.share < 1 / 3
    assert found.is_steady.all()


@pytest.mark.parametrize(
    ("labels", "strata"),
    [([0, 0, 0, 0], None), ([0, 0, 1, 1], [0, 0, 1, 1]), ([0, 1], None)],
)
def test_with_nothing_to_compare_all_features_are_kept(labels, strata):
    X = amounts(np.arange(len(labels)), spread=1)
    labels, strata = (None if x is None else np.array(x) for x in (labels, strata))
    assert steady_features(X, labels, strata).all()
