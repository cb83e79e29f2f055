"""Three classes or more, with groups that hold several of them."""

import numpy as np
import pytest
from helpers import assert_mean_at_most, fit, margin
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.simulations.hard_studies import COHORTS, TISSUES, visits
from skstablefs import OmnibusSelector, SubsampledAUCSelector, auc_classif
from skstablefs._design import overlap
from skstablefs._design.inputs import check_sample
from skstablefs._design.overlap import split_overlap, worst_inflation
from skstablefs._design.sample import RawDesign
from skstablefs._design.units import find_units
from skstablefs._engine.mrg32k3a import Stream

# The visits here are exchangeable.
pytestmark = pytest.mark.filterwarnings("ignore:.*a patient's visits")


def cohort(*kinds):
    """Return a group and a class for each unit, from (patients, their classes)."""
    held = [classes for count, classes in kinds for _ in range(count)]
    return np.repeat(np.arange(len(held)), [*map(len, held)]), np.concatenate(held)


def noise(y):
    return np.random.default_rng(0).normal(size=(len(y), 3))


def parts_of(groups, y, strata=None):
    """Return the class sizes and the number of strata of each comparison."""
    sample = check_sample(noise(y), RawDesign(y, groups, strata), allow_nan=False)
    parts = split_overlap(find_units(sample.design), Stream((1,) * 6, 0))
    return [(np.bincount(x.labels).tolist(), x.strata.max() + 1) for x in parts]


def rates(selector, runs, **scenario):
    """Return the share of noise at p ≤ 0.001, and of each kind of marker selected."""
    results = []
    for seed in range(runs):
        X, y, kinds, groups, *_ = visits(np.random.default_rng(seed), **scenario)
        options = {} if selector is OmnibusSelector else {"n_subsamples": 200}
        fitted = fit(selector, X, y, groups, random_state=seed, **options)
        powers = [fitted.get_support()[kinds == kind].mean() for kind in (1, 2)]
        results.append([np.mean(fitted.pvalues_[kinds == 0] <= 0.001), *powers])
    return np.transpose(results)


@pytest.mark.parametrize(
    "scenario",
    [{"kinds": COHORTS}, {"kinds": COHORTS, "missing": 0.25}, {"kinds": TISSUES}],
    ids=["cohorts", "missing visits", "tissues"],
)
def test_the_level_holds_and_both_kinds_of_marker_are_found(selector, scenario):
    rejected, within, between = rates(selector, 5, p=3000, **scenario)
    assert_mean_at_most(rejected, 0.001)
    assert within.mean() > 0.25
    assert between.mean() > 0.25


def test_the_omnibus_is_split_alike():
    rejected, within, between = rates(OmnibusSelector, 5, kinds=TISSUES, p=3000)
    assert_mean_at_most(rejected, 0.001)
    assert min(within.mean(), between.mean()) > 0.25


def test_one_test_would_not_hold_the_level(monkeypatch):
    monkeypatch.setattr(overlap, "_TOLERATED_INFLATION", np.inf)
    rejected = rates(SubsampledAUCSelector, 5, kinds=COHORTS, p=3000)[0]
    assert rejected.mean() > 0.001 + margin(rejected)


@pytest.mark.parametrize(
    ("kinds", "expected"),
    [
        (COHORTS, [([20] * 6, 40), ([20, 20], 1)]),
        (TISSUES, [([20, 20], 20), ([20, 50], 1)]),
        ([(9, [0, 1]), (7, [2]), (1, [1, 2])], [([9, 9], 9), ([7, 9], 1)]),
        ([(9, [0, 1]), (1, [0, 2]), (1, [2])], [([9, 9], 9)]),
    ],
    ids=["cohorts", "tissues", "all linked", "nothing between"],
)
def test_the_two_comparisons(kinds, expected):
    assert parts_of(*cohort(*kinds)) == expected


def test_both_comparisons_stay_within_the_users_strata():
    groups, y = cohort(*TISSUES)
    strata = np.where(groups < 4, y, groups % 2)  # this parts four of the pairs
    assert parts_of(groups, y, strata) == [([16, 16], 16), ([20, 50], 2)]


def test_the_pvalue_is_twice_the_smaller_one():
    groups, y = cohort(*TISSUES)
    X = np.random.default_rng(0).normal(size=(70, 50))[groups]  # none varies within
    firsts = np.unique(groups, return_index=True)[1]
    options = {"subsample_size": None, "random_state": 0}
    between = auc_classif(X[firsts], y[firsts] == 2, **options)[1]
    pvalues = auc_classif(X, y, groups=groups, **options)[1]
    assert_allclose(pvalues, np.minimum(2 * between, 1))


def test_scores_and_units_are_those_of_all_units(selector):
    X, y, _, groups, *_ = visits(np.random.default_rng(0), TISSUES, p=50)
    fitted = fit(selector, X, y, groups, n_subsamples=50)
    assert_array_equal(fitted.scores_, fit(selector, X, y, n_subsamples=50).scores_)
    assert_array_equal(fitted.unit_indices_, np.arange(len(y)))


def test_doubled_bounds_are_still_low_enough():
    X, y, _, groups, *_ = visits(np.random.default_rng(0), TISSUES, p=30)
    X[y == 2, 0] += 100
    # These steps are under twofold, and span more than one level of the tail.
    for limit in np.geomspace(1e-5, 3e-7, 7):
        fitted = fit(
            SubsampledAUCSelector, X, y, groups, n_subsamples=50, min_pvalue=limit
        )
        assert fitted.pvalue_is_bound_[0]
        assert fitted.pvalues_[0] <= limit


def test_a_study_with_nothing_to_compare_says_so():
    groups, y = cohort((2, [0, 1]), (2, [2]))
    with pytest.warns(UserWarning, match="too few units"):
        SubsampledAUCSelector(random_state=0).fit(noise(y), y, groups)


def test_the_inflation_is_that_of_a_simulated_contrast():
    groups, y = cohort((20, [0, 1]), (150, [2]))
    values = np.random.default_rng(0).normal(size=(170, 20_000))[groups]
    variance = np.var(values[y < 2].mean(axis=0) - values[y == 2].mean(axis=0))
    inflation = worst_inflation(groups, y, np.zeros_like(y))
    assert inflation == pytest.approx((1 / 20 + 1 / 150) / (1 / 40 + 1 / 150))
    assert inflation == pytest.approx(variance / (1 / 40 + 1 / 150), rel=0.04)


@pytest.mark.parametrize(
    ("kinds", "is_stratified"),
    [
        ([(20, [0, 1]), (50, [1])], False),
        ([(20, [0, 1, 2])], False),
        ([(10, [0, 1]), (10, [1, 2]), (10, [0, 2])], False),
        ([(1, [0, 1]), (20, [0]), (20, [1]), (20, [2])], False),
        ([(20, [0, 1]), (20, [2, 3])], True),
    ],
    ids=["two classes", "all in each", "evenly mixed", "one group", "within groups"],
)
def test_harmless_overlap_keeps_one_test(kinds, is_stratified):
    groups, y = cohort(*kinds)
    strata = groups if is_stratified else np.zeros_like(y)
    options = {"n_subsamples": 20, "n_permutations": 99}
    fitted = fit(SubsampledAUCSelector, noise(y), y, groups, strata, **options)
    assert fitted.n_permutations_ == 99
    assert worst_inflation(groups, y, strata) < 1.05
