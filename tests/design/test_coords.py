"""Fits with ``coords``: a unit that is cut keeps a patch like its peer."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sklearn
from helpers import assert_mean_at_most, assert_same_fit, fit, make_data
from numpy.testing import assert_array_equal
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from benchmarks.simulations.hard_studies import regions, shaped_regions
from skstablefs import (
    SubsampledAUCSelector,
    SubsampledXiSelector,
    cross_val_stability,
    stability_scorer,
    xi_classif,
)
from skstablefs._design import matching

pytestmark = pytest.mark.filterwarnings("ignore:.*rows were left out")

QUICK = {"n_subsamples": 50, "n_permutations": 0, "min_features": 1, "random_state": 0}
X, y, _, GROUPS, _, COORDS = regions(np.random.default_rng(0), n_pairs=8, p=5)


def rejected(selector, zeros, has_coords, runs):
    shares = []
    for seed in range(runs):
        study = regions(np.random.default_rng(seed), zeros, has_coords, p=400)
        options = {"groups": study.groups, "coords": study.coords}
        fitted = selector(n_subsamples=200, n_permutations=999, random_state=seed)
        with pytest.warns(UserWarning, match="left out|selected|missed"):
            fitted.fit(study.X, study.y, **options)
        shares.append(np.mean(fitted.pvalues_ <= 0.01))
    return shares


@pytest.mark.parametrize("zeros", [0, 0.9])
def test_regions_of_unequal_size_are_no_markers(selector, zeros):
    assert_mean_at_most(rejected(selector, zeros, True, 5), 0.01)


def test_they_would_be_without_coords(selector):
    assert rejected(selector, 0.9, False, 1)[0] > 0.03


@pytest.mark.parametrize("shape", ["20 scattered", "a band of 20", "two patches of 9"])
def test_other_shapes_are_no_markers(shape):
    shares = []
    for seed in range(4):
        X, y, _, groups, _, coords = shaped_regions(
            np.random.default_rng(seed), shape, p=300
        )
        options = QUICK | {
            "n_permutations": 999,
            "max_features": 1,
            "random_state": seed,
        }
        fitted = SubsampledXiSelector(**options).fit(X, y, groups, coords=coords)
        shares.extend(fitted.pvalues_ <= 0.01)
    assert_mean_at_most(shares, 0.01)


def test_a_cut_unit_copies_a_pattern_that_fits():
    X, y, _, groups, _, coords = shaped_regions(
        np.random.default_rng(0), "a band of 20", p=1
    )
    units = SubsampledXiSelector(**QUICK).fit(X, y, groups, coords=coords).unit_indices_
    for unit in range(20):
        assert np.ptp(coords[units == unit], axis=0).tolist() == [0, 19]


def test_shapes_that_cannot_be_matched_warn():
    X, y, _, groups, _, coords = shaped_regions(
        np.random.default_rng(0), "a band of 60", p=1
    )
    with pytest.warns(UserWarning, match="rows were left out|shapes") as caught:
        SubsampledXiSelector(**QUICK).fit(X, y, groups, coords=coords)
    assert "from their neighbours in class False" in str(caught[-1].message)


def test_a_cut_unit_keeps_the_rows_nearest_to_a_seeded_one():
    patches = set()
    for seed in range(3):
        selector = SubsampledXiSelector(**QUICK | {"random_state": seed})
        units = selector.fit(X, y, GROUPS, coords=COORDS).unit_indices_
        assert np.bincount(units[units >= 0]).tolist() == [16] * 16
        for group in range(8):
            kept, cut = COORDS[units == group], COORDS[(units < 0) & (group == GROUPS)]
            to_kept, to_cut = (np.square(kept[:, None] - x).sum(2) for x in (kept, cut))
            assert (to_kept.max(axis=1) <= to_cut.min(axis=1)).any()
            patches.add(kept.tobytes())
    assert len(patches) > 16


@pytest.mark.parametrize(
    "convert", [np.ndarray.tolist, pd.DataFrame, lambda c: c.astype(np.uint8)]
)
def test_any_container_and_the_score_functions(convert):
    expected = SubsampledXiSelector(**QUICK).fit(X, y, GROUPS, None, COORDS).scores_
    options = {"n_subsamples": 50, "n_permutations": 0, "random_state": 0}
    scores = xi_classif(X, y, groups=GROUPS, coords=convert(COORDS), **options)[0]
    assert_array_equal(scores, expected)


@pytest.mark.parametrize("groups", [None, np.arange(60) // 2])
def test_no_effect_where_nothing_is_cut(selector, groups):
    X, y = make_data()[0], np.arange(60) // 2 % 2
    X[y == 1, 0] += 9
    placed = selector(random_state=0).fit(X, y, groups, coords=X[:, :2])
    assert_same_fit(fit(selector, X, y, groups), placed)


@pytest.mark.parametrize("coords", [None, COORDS])
def test_the_warning_names_coords_if_they_are_missing(coords):
    with pytest.warns(UserWarning, match="rows were left out") as caught:
        SubsampledXiSelector(**QUICK).fit(X, y, GROUPS, coords=coords)
    assert ("coords" in str(caught[0].message)) == (coords is None)


@pytest.mark.parametrize(
    ("coords", "message"),
    [
        (COORDS[1:], r"shape \(1536, d\).*got \(1535, 2\)"),
        (COORDS.T, r"got \(2, 1536\)"),
        (COORDS[:, 0], r"got \(1536,\)"),
        (COORDS[:, :0], r"got \(1536, 0\)"),
        (np.where(COORDS == 3, np.nan, COORDS), "finite.*first in row 3"),
        (np.ma.masked_equal(COORDS, 3), "finite.*first in row 3"),
        ([["left", 1]] * len(y), "table of numbers"),
    ],
)
def test_bad_coords(coords, message):
    with pytest.raises(ValueError, match=f"coords must.*{message}"):
        SubsampledXiSelector().fit(X, y, GROUPS, coords=coords)


@pytest.fixture
def placed(monkeypatch):
    """For each fit, the number of rows whose coords it got."""
    seen, match = [], matching.match_sizes

    def spy(units, design, stream):
        seen.append(None if design.coords is None else len(design.coords))
        return match(units, design, stream)

    monkeypatch.setattr(matching, "match_sizes", spy)
    return seen


def test_the_stability_tools_pass_them_on(placed):
    selector, params = (
        SubsampledAUCSelector(**QUICK),
        {"groups": GROUPS, "coords": COORDS},
    )
    cross_val_stability(selector, X, y, cv=2, groups=GROUPS, params=params)
    assert placed == [768] * 2
    stability_scorer()(selector.fit(X, y, **params), X, y, **params)
    assert placed[2:] == [1536] * 12
    with pytest.warns(UserWarning, match=r"scorer got none.*coords=True"):
        stability_scorer()(selector, X, y, GROUPS)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("is_old", [False, True], ids=["new", "released pickles"])
def test_routing(placed, is_old):
    with sklearn.config_context(enable_metadata_routing=True):
        selector = SubsampledAUCSelector().set_fit_request(groups="patients")
        scorer = stability_scorer().set_score_request(groups="patients")
        if is_old:
            folder = Path(__file__).parents[1] / "released" / "0.1.0"
            layout = vars(selector._metadata_request).keys()
            selector, scorer = (
                pickle.loads((folder / f"{name}_routing.pickle").read_bytes())
                for name in ("auc", "scorer")
            )
            if vars(selector._metadata_request).keys() != layout:
                pytest.skip("this scikit-learn stores its requests in another form")
        model = make_pipeline(selector.set_params(**QUICK).set_fit_request(coords="xy"))
        scorer.set_score_request(coords="xy")
        params = {"groups": GROUPS, "patients": GROUPS, "xy": COORDS}
        cross_val_score(model, X, y, cv=GroupKFold(2), scoring=scorer, params=params)
        cross_val_stability(model, X, y, cv=GroupKFold(2), params=params)
    assert placed == [768] * 26


def test_coords_for_another_step_need_no_request(placed):
    class Smoother(FunctionTransformer):
        def fit(self, X, y=None, coords=None):
            return super().fit(X)

    with sklearn.config_context(enable_metadata_routing=True):
        first = Smoother().set_fit_request(coords=True)
        make_pipeline(first, SubsampledAUCSelector(**QUICK)).fit(X, y, coords=COORDS)
    assert placed == [None]
