"""``QuotientNormalizer(exclude_markers=True)``: a scale that markers do not move."""

import numpy as np
import pytest
import sklearn
from helpers import assert_mean_at_most
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csc_matrix, csr_array
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from benchmarks.calibration.scale import judge, peaks, pixels
from skstablefs import SubsampledAUCSelector
from skstablefs._utils.matrices import dense
from skstablefs.maldi import QuotientNormalizer

rng_of = np.random.default_rng


def excluding(**parameters):
    return QuotientNormalizer(exclude_markers=True, **parameters)


@pytest.mark.filterwarnings("ignore:The scale is uncertain", "ignore:.*no positive")
@parametrize_with_checks([excluding()])
def test_the_common_checks(estimator, check):
    check(estimator)


def test_weak_markers_move_the_other_scales_and_not_this_one():
    studies = [peaks(0.3, 1.2, rng_of(seed)) for seed in range(20)]
    errors, power = np.transpose([judge(study, excluding()) for study in studies])
    assert_mean_at_most(errors, 0.05)
    for other in (QuotientNormalizer(), QuotientNormalizer(1 / 3)):
        was = np.mean([judge(study, other) for study in studies], axis=0)
        assert was[0] > 0.15
        assert was[1] < power.mean()


def test_ions_that_double_in_real_pixels(data_folder):
    studies = [pixels(data_folder, 5, 2.0, rng_of(seed)) for seed in range(8)]
    errors, power = np.transpose([judge(study, excluding()) for study in studies])
    assert_mean_at_most(errors, 0.05)
    assert power.mean() > 0.9
    assert (
        np.mean([judge(each, QuotientNormalizer(1 / 3))[0] for each in studies]) > 0.3
    )


def test_the_classes_are_compared_within_strata():
    X, y, is_marker, _, strata = peaks(0.2, 1.5, rng_of(0), has_batches=True)
    is_steady = excluding().fit(X, y, strata=strata).is_steady_
    assert not is_steady[is_marker].any()
    assert is_steady[~is_marker].mean() > 0.9
    with pytest.warns(UserWarning, match="The scale is uncertain"):
        excluding().fit(X, y)


def test_the_steadiest_share_is_judged_within_strata_too():
    X, _, is_marker, _, strata = peaks(0.3, 2.0, rng_of(0), has_batches=True)
    X *= rng_of(1).lognormal(0, 1, (4, 60))[strata]
    steadiest = QuotientNormalizer(1 / 3)
    n_within = steadiest.fit(X, strata=strata).is_steady_[is_marker].sum()
    assert n_within < steadiest.fit(X).is_steady_[is_marker].sum()


def test_replicates_count_once_and_a_group_may_hold_both_classes():
    X, y, is_marker, *_ = peaks(0.2, 2.0, rng_of(0))
    expected = excluding().fit(X, y).is_steady_
    assert not expected[is_marker].any()
    patients = np.argsort(np.argsort(y, kind="stable")) % 40
    rows = np.repeat(np.arange(80), 30)
    for groups in (rows, patients[rows]):
        assert_array_equal(
            excluding().fit(X[rows], y[rows], groups).is_steady_, expected
        )


@pytest.mark.parametrize("groups", [None, np.arange(80) // 2])
def test_any_form_of_input_gives_the_same_scale(groups):
    X, y, *_ = peaks(0.2, 2.0, rng_of(0))
    X[rng_of(1).random(X.shape) < 0.1] = 0
    expected = excluding().fit_transform(X, y, groups=groups)
    names = np.where(y, "tumour", "healthy")
    for same in (
        csr_array(X),
        csc_matrix(X),
        np.where(X > 0, X, np.nan),
        X.astype("f4"),
    ):
        before = same.copy()
        scaled = excluding().fit_transform(same, names, groups=groups)
        assert_allclose(np.nan_to_num(dense(scaled)), expected, rtol=1e-5)
        assert_array_equal(dense(same), dense(before))


def test_empty_spectra_are_no_units():
    X, y, is_marker, *_ = peaks(0.2, 2.0, rng_of(0))
    X[:4] = 0
    for groups in (None, np.arange(80) // 2):
        assert not excluding().fit(X, y, groups).is_steady_[is_marker].any()


def test_a_share_is_taken_of_the_channels_that_are_left():
    X, y, is_marker, *_ = peaks(0.2, 1.5, rng_of(0))
    left = excluding().fit(X, y).is_steady_
    half = excluding(steady_share=0.5).fit(X, y).is_steady_
    assert half.sum() == -(-left.sum() // 2)
    assert not (half & (is_marker | ~left)).any()


def test_the_warnings_where_many_channels_move():
    X, y, is_marker, *_ = peaks(0.4, 3.0, rng_of(0))
    with pytest.warns(UserWarning, match=r"only [56]\d%.*classes\. If.*pull-down"):
        assert not excluding().fit(X, y).is_steady_[is_marker].any()
    X[y == 1] *= np.geomspace(0.05, 20, 60)
    with pytest.warns(UserWarning, match="the median over all features was taken"):
        scaled = excluding().fit_transform(X, y)
    assert_array_equal(scaled, QuotientNormalizer().fit_transform(X))


@pytest.mark.parametrize(
    ("exclude", "y", "strata", "cause"),
    [
        (True, None, None, "requires y to be passed"),
        (True, [0.5, 1.5, 2.5, 3.5], None, "needs classes"),
        (True, [0, 1, 0, 1], [0, 1], "strata must have one entry for each row"),
        ("yes", [0, 1, 0, 1], None, "exclude_markers must be True or False"),
    ],
)
def test_bad_input(exclude, y, strata, cause):
    with pytest.raises(ValueError, match=cause):
        QuotientNormalizer(exclude_markers=exclude).fit(
            np.ones((4, 3)), y, None, strata
        )


def test_strata_are_routed_only_on_request():
    X, y, _, _, strata = peaks(0.2, 1.5, rng_of(0), has_batches=True)
    with sklearn.config_context(enable_metadata_routing=True):
        selector = SubsampledAUCSelector(n_permutations=0).set_fit_request(strata=True)
        make_pipeline(QuotientNormalizer(), selector).fit(X, y, strata=strata)
        asking = excluding().set_fit_request(strata=True)
        make_pipeline(asking, selector).fit(X, y, strata=strata)
    assert_array_equal(
        asking.is_steady_, excluding().fit(X, y, None, strata).is_steady_
    )
