"""The intervals of selected features miss no more often than promised."""

import numpy as np
import pytest
from helpers import assert_mean_at_most, fit, make_data
from numpy.testing import assert_allclose
from scipy import stats

from benchmarks.calibration.effect_sizes import SCENARIOS, share_missed
from skstablefs import SubsampledAUCSelector, marker_table


@pytest.mark.parametrize("name", SCENARIOS)
def test_few_of_the_selected_intervals_miss(name):
    selector = SubsampledAUCSelector(subsample_size=None, min_pvalue=1, random_state=0)
    missed = [share_missed(selector, SCENARIOS[name], s, 30_000) for s in range(6)]
    assert_mean_at_most(missed, 0.05)


def missed_at_one_in_a_hundred(X, y, column="", groups=None):
    """Keeping a fifth of the features at α = 0.05 makes each interval one of 99%."""
    options = {"n_permutations": 0, "min_features": X.shape[1] // 5, "n_subsamples": 5}
    fitted = fit(SubsampledAUCSelector, X, y, groups, **options)
    table = marker_table(fitted, X, y, groups=groups)
    return (table[f"ci_low{column}"] > 0.5) | (table[f"ci_high{column}"] < 0.5)


def test_a_small_wide_class_widens_the_interval():
    y = np.arange(330) < 30
    X = np.random.default_rng(0).normal(size=(330, 3000)) * np.where(y, 5, 1)[:, None]
    assert_mean_at_most(missed_at_one_in_a_hundred(X, y), 0.01)


def test_two_units_of_one_patient_do_not_count_as_two_patients():
    groups, y = np.r_[0:25, 0:125], np.repeat([0, 1, 2], [25, 25, 100])
    X = np.random.default_rng(0).normal(size=(125, 3000))[groups]
    assert_mean_at_most(missed_at_one_in_a_hundred(X, y, "_2", groups), 0.01)


@pytest.mark.parametrize(("n_kept", "confidence"), [(0, 0.99), (1, 0.99), (4, 0.96)])
def test_the_confidence_allows_for_the_selection(n_kept, confidence):
    """With pairs that all rise, the interval is Wilson's."""
    y, pairs = np.arange(40) % 2, np.arange(40) // 2
    X = np.hstack([make_data(40, 10)[0] + 99 * y[:, None], np.zeros((40, 5))])
    options = {"n_permutations": 0, "min_features": n_kept, "alpha": 0.1}
    fitted = fit(SubsampledAUCSelector, X, y, strata=pairs, **options)
    expected = stats.binomtest(20, 20).proportion_ci(confidence, "wilson").low
    assert_allclose(marker_table(fitted, X, y, strata=pairs)["ci_low"][:10], expected)
