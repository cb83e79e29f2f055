"""Many visits of a patient get a warning, and so do strata that drop single samples."""

import warnings

import numpy as np
import pytest

from skstablefs import (
    AdjustedRankSelector,
    ModeratedSelector,
    OmnibusSelector,
    SubsampledAUCSelector,
    SubsampledXiSelector,
)

ROWS = np.arange(60)
RNG = np.random.default_rng(0)
X = RNG.normal(size=(60, 10))


def warned(selector, y, **design):
    with warnings.catch_warnings(record=True, action="always") as caught:
        selector(random_state=0).fit(X, y, **design)
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    "selector",
    [
        AdjustedRankSelector,
        ModeratedSelector,
        OmnibusSelector,
        SubsampledAUCSelector,
        SubsampledXiSelector,
    ],
)
@pytest.mark.parametrize("roles", [["groups"], ["strata"], ["groups", "strata"]])
def test_three_visits_warn(selector, roles):
    assert "visits" in warned(selector, ROWS % 3, **dict.fromkeys(roles, ROWS // 3))


def test_visits_at_numeric_times_warn():
    assert "visits" in warned(OmnibusSelector, ROWS % 5 / 2, strata=ROWS // 5)
    patients = dict.fromkeys(["groups", "strata"], ROWS // 5)
    assert "visits" in warned(OmnibusSelector, X[:, 0], **patients)


@pytest.mark.parametrize(
    ("y", "design"),
    [
        (ROWS % 3, {"strata": ROWS // 6}),
        (ROWS % 2, {"strata": ROWS // 2}),
        (ROWS % 4 == 0, {"strata": ROWS // 4}),
        (X[:, 0], {"strata": ROWS // 30}),
        (X[:, 0], {"strata": ROWS // 4}),
        (X[:, 0], {}),
        (ROWS // 20, {"groups": ROWS // 4}),
        (ROWS % 2, {"groups": ROWS // 6, "strata": ROWS // 6}),
    ],
    ids=[
        "batches",
        "pairs",
        "matched sets",
        "large batches of numbers",
        "small batches of numbers",
        "numbers",
        "replicates",
        "pairs of replicates",
    ],
)
def test_other_designs_do_not(y, design):
    assert "visits" not in warned(OmnibusSelector, y, **design)


def test_strata_that_drop_single_samples_name_the_adjusted_test():
    patients, batches = (
        np.where(ROWS < 30, ROWS // 2, ROWS),
        np.where(ROWS < 30, 0, ROWS),
    )
    for design in ({"strata": patients}, {"strata": patients, "groups": patients}):
        assert "AdjustedRankSelector" in warned(OmnibusSelector, ROWS % 2, **design)
    message = warned(OmnibusSelector, ROWS % 2, strata=batches)
    assert "left out" in message
    assert "AdjustedRankSelector" not in message
