"""``min_auc``: the null hypothesis is an AUC near ½, and not only one of ½."""

import numpy as np
import pytest
from helpers import assert_mean_at_most, errors_and_power, fit, make_data
from numpy.testing import assert_array_equal
from scipy.sparse import csr_array

from benchmarks.calibration.effect_sizes import with_aucs
from skstablefs import SubsampledAUCSelector, marker_table


def test_the_rate_holds_where_a_filter_would_fail():
    aucs = np.repeat([0.76, 0.24, 0.7, 0.3, 0.6], [5, 5, 30, 30, 30])
    results, filtered = [], []
    for seed in range(8):
        X, y = with_aucs(aucs, (2000, 2000), seed)
        fitted = fit(SubsampledAUCSelector, X, y, min_auc=0.7, subsample_size=None)
        results.append(errors_and_power(fitted.get_support(), 10))
        filtered.append(errors_and_power(fitted.scores_ > 0.7, 10)[0])
    errors, power = np.transpose(results)
    assert_mean_at_most(errors, 0.05)
    assert power.mean() > 0.95
    assert np.mean(filtered) > 0.5


@pytest.mark.parametrize("min_pvalue", [None, 1])
def test_a_lone_marker_is_found_among_many_small_differences(min_pvalue):
    X, y = with_aucs([0.9] + [0.6] * 900, (500, 500), 0)
    options = {"n_subsamples": 200, "min_pvalue": min_pvalue}
    fitted = fit(SubsampledAUCSelector, X, y, min_auc=0.7, **options)
    assert fitted.get_support(indices=True).tolist() == [0]
    assert fitted.pvalue_is_bound_.nonzero()[0].tolist() == [0]


@pytest.mark.parametrize("groups", [None, np.arange(200) // 2])
@pytest.mark.parametrize("strata", [None, np.arange(200) // 2 % 5])
def test_pvalues_only_rise_and_scores_stay(groups, strata):
    X, y = with_aucs([0.99, 0.01, 0.6, 0.5], (100, 100), 0)
    X = np.column_stack([X, np.zeros(200)])
    plain = fit(SubsampledAUCSelector, X, y, groups, strata, n_permutations=999)
    options = {"n_permutations": 999, "min_auc": 0.7}
    fitted = fit(SubsampledAUCSelector, csr_array(X), y, groups, strata, **options)
    assert np.all(fitted.pvalues_ >= plain.pvalues_)
    assert fitted.get_support().tolist() == [True, True, False, False, False]
    assert fitted.pvalues_[-1] == 1
    assert_array_equal(fitted.scores_, plain.scores_)


@pytest.mark.filterwarnings("ignore:.*rows were left out")
def test_the_units_sizes_do_not_lift_an_auc_over_the_limit():
    """Were all units of 2 rows the AUC would be 0.54, and of 20 rows 0.65."""
    groups = np.repeat(np.arange(2000), np.repeat([2, 20], 1000))
    y, X = groups >= 1000, np.random.default_rng(0).random((len(groups), 15))
    X[np.where(y, 0.14, 0.1)[:, None] < X] = 0
    fitted = fit(SubsampledAUCSelector, X, y, groups, subsample_size=None, min_auc=0.7)
    assert not fitted.get_support().any()


def test_an_empty_selection_names_min_auc():
    with pytest.warns(UserWarning, match=r"beyond min_auc=0\.9.*Lower min_auc"):
        SubsampledAUCSelector(min_auc=0.9, random_state=0).fit(
            *with_aucs([0.8], (100, 100), 0)
        )


@pytest.mark.parametrize("min_auc", [0.5, 1, 0.3, 70, np.nan, "0.7", True])
def test_a_bad_value(min_auc):
    with pytest.raises(ValueError, match=r"min_auc must be.*0\.5 and 1.*Pass 0\.7"):
        SubsampledAUCSelector(min_auc=min_auc).fit(*make_data())


def test_more_than_two_classes():
    with pytest.raises(ValueError, match=r"needs two classes, got 3.*two.*at a time"):
        SubsampledAUCSelector(min_auc=0.7).fit(*make_data(classes=3))


@pytest.mark.filterwarnings("ignore:.*rows were left out", "ignore:No features were")
def test_the_auc_over_all_rows_must_pass_too():
    """The rows that the fit keeps part the classes, and the others turn that round."""
    groups = np.repeat(np.arange(80), np.repeat([2, 4], 40))
    y, options = groups >= 40, {"subsample_size": None, "random_state": 0}
    X = np.random.default_rng(0).normal(size=(len(y), 1)) + 5 * y[:, None]
    plain = SubsampledAUCSelector(**options).fit(X, y, groups)
    beyond = SubsampledAUCSelector(min_auc=0.7, **options)
    assert beyond.fit(X, y, groups).get_support().all()
    X[plain.unit_indices_ < 0] -= 10
    assert plain.fit(X, y, groups).auc_[0] > 0.99
    assert abs(marker_table(plain, X, y, groups=groups)["auc"][0] - 0.5) < 0.2
    assert not beyond.fit(X, y, groups).get_support().any()
