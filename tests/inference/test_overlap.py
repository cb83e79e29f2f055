"""Three classes or more, with groups that hold several of them."""

import numpy as np
import pytest

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector, auc_classif
from skstablefs._inference.overlap import worst_inflation

QUICK = {"n_subsamples": 20, "n_permutations": 0, "min_features": 1}


def cohort(*kinds):
    """Return a group and a class for each unit, from (patients, their classes)."""
    held = [classes for count, classes in kinds for _ in range(count)]
    return np.repeat(np.arange(len(held)), [*map(len, held)]), np.concatenate(held)


def noise(y):
    return np.random.default_rng(0).normal(size=(len(y), 3))


@pytest.mark.parametrize("n_slides", [1, 2])
@pytest.mark.parametrize("selector", [SubsampledAUCSelector, SubsampledXiSelector])
def test_paired_tissues_beside_healthy_controls_warn(selector, n_slides):
    groups, y = cohort((20, [0, 1]), (50, [2]))
    with pytest.warns(UserWarning, match="too small: 20 groups hold some of the"):
        selector(**QUICK).fit(noise(y), y, groups=groups, strata=groups % n_slides)


def test_the_score_functions_warn_too():
    groups, y = cohort((20, [0, 1]), (50, [2]))
    with pytest.warns(UserWarning, match="Test two classes at a time"):
        auc_classif(noise(y), y, groups=groups)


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
@pytest.mark.filterwarnings("error")
def test_harmless_overlap_does_not_warn(kinds, is_stratified):
    groups, y = cohort(*kinds)
    strata = groups if is_stratified else np.zeros_like(y)
    SubsampledAUCSelector(**QUICK).fit(noise(y), y, groups=groups, strata=strata)
    assert worst_inflation(groups, y, strata) < 1.05
