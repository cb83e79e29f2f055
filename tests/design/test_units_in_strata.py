"""Groups and strata together: small strata, and units that lie in several."""

import numpy as np
import pytest
from helpers import assert_mean_at_most, assert_same_fit, fit
from numpy.testing import assert_array_equal

from benchmarks.simulations.hard_studies import uneven_strata
from skstablefs import SubsampledAUCSelector, stability_scorer
from skstablefs._design import matching

pytestmark = pytest.mark.filterwarnings("ignore:.*because the classes differ")

QUICK = {"n_subsamples": 100, "n_permutations": 999}


def rejected(selector, runs, **scenario):
    """Return the share of noise at p ≤ 0.01, and that of markers at p ≤ 0.001."""
    shares = []
    for seed in range(runs):
        rng = np.random.default_rng(seed)
        X, y, kinds, groups, strata, _ = uneven_strata(rng, p=300, **scenario)
        pvalues = fit(selector, X, y, groups, strata, **QUICK).pvalues_
        is_low = pvalues <= np.where(kinds, 0.001, 0.01)
        shares.append(np.bincount(kinds, is_low) / np.bincount(kinds))
    return np.transpose(shares)


def test_six_units_a_class_keep_their_rows_and_their_power(selector, monkeypatch):
    noise, power = rejected(selector, 6, counts=(6, 6), shift=0.7)
    assert_mean_at_most(noise, 0.01)
    monkeypatch.setattr(matching, "_ENOUGH_FOR_QUANTILES", 7)
    assert power.mean() > 2 * rejected(selector, 6, counts=(6, 6), shift=0.7)[1].mean()


@pytest.mark.parametrize("few", [1, 2, 3, 4])
def test_few_units_against_many_keep_the_level(selector, few):
    assert_mean_at_most(rejected(selector, 5, counts=(few, 20), zeros=0.9)[0], 0.01)


@pytest.mark.parametrize(("few", "largest"), [(3, 1), (4, 4)])
def test_quantiles_are_matched_from_four_units(few, largest):
    sizes = np.tile([*range(1, few + 1), *range(1, 5)], 2)
    groups = np.repeat(np.arange(len(sizes)), sizes)
    strata, y = groups // (few + 4), groups % (few + 4) < few
    X = np.eye(len(y))
    kept = fit(SubsampledAUCSelector, X, y, groups, strata, **QUICK).unit_indices_
    assert np.bincount(kept[kept >= 0]).max() == largest


def two_slides():
    groups = np.repeat(np.arange(24), 5)
    X = np.random.default_rng(0).normal(size=(120, 20))
    X[:, 0] += 9 * (groups % 2)
    return X, groups % 2, groups, groups // 12


def test_a_unit_keeps_the_slide_with_most_of_its_rows(selector):
    X, y, groups, slides = two_slides()
    slides[[0, 1, 5, 6, 7]] = 1
    message = "2 units had rows in several strata, such as group 0, class 0.* 4 of 120"
    with pytest.warns(UserWarning, match=message):
        fitted = fit(selector, X, y, groups, slides, **QUICK)
    assert_array_equal(fitted.unit_indices_[[0, 1, 8, 9]], -1)
    kept = (np.delete(each, [0, 1, 8, 9], axis=0) for each in (X, y, groups, slides))
    assert_same_fit(fitted, fit(selector, *kept, **QUICK))
    with pytest.warns(UserWarning, match="several strata"):
        assert stability_scorer(1)(fitted, X, y, groups, slides) == 1


def test_a_slide_of_one_class_is_not_the_one_to_keep():
    X, y, groups, slides = two_slides()
    slides[:4] = 2
    fitted = fit(SubsampledAUCSelector, X, y, groups, slides, **QUICK)
    assert fitted.unit_indices_[:5].tolist() == [-1, -1, -1, -1, 0]


def test_units_that_are_spread_alike_stay_together():
    X, y, groups, _ = two_slides()
    plates = np.where(y, np.tile([0, 0, 1, 1, 2], 24), np.tile([1, 1, 0, 0, 2], 24))
    with pytest.warns(UserWarning, match="24 units had rows in several strata"):
        fitted = fit(SubsampledAUCSelector, X, y, groups, plates, **QUICK)
    assert_array_equal(fitted.unit_indices_ >= 0, plates == 1)
