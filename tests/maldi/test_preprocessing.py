"""Trend normalisation, binning, and the whole path on simulated arrays."""

import pickle

import naive
import numpy as np
import pytest
from helpers import assert_mean_at_most
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer
from sklearn.utils import estimator_checks

from skstablefs import cross_val_stability
from skstablefs.datasets import make_maldi_tma
from skstablefs.maldi import MzBinner, normalize_trend


@pytest.fixture(params=["simulated", "species_maldi"])
def spectra(request):
    """Spectra of two cores, their m/z, and the cores."""
    if request.param == "simulated":
        data = make_maldi_tma(n_arrays=1, random_state=0)
        X, mz, cores = data.X, data.mz, data.cores
    else:
        data = request.getfixturevalue("real_data")(request.param)
        X, mz, cores = data["X"], data["mz"], data["groups"]
    rows = np.isin(cores, np.unique(cores)[:2])
    return X[rows], mz, cores[rows]


def test_trend_matches_twin(spectra):
    X, _, cores = spectra
    before, normalized = X.copy(), normalize_trend(X, cores)
    assert normalized.dtype == np.float32
    assert_allclose(normalized, naive.normalize_trend(X, cores, 301), rtol=1e-6)
    assert_array_equal(X, before)


def test_a_smooth_gain_is_removed(spectra):
    X, _, cores = spectra
    own = cores == cores[0]
    gain = np.exp(0.7 * np.sin(np.linspace(0, 5, X.shape[1])))
    plain = normalize_trend(X, cores)
    gained = normalize_trend(np.where(own[:, None], X * gain, X), cores)
    seen = plain[own] > 0
    assert np.median(np.abs(gained[own][seen] / plain[own][seen] - 1)) < 0.02
    assert_allclose(gained[~own], plain[~own], rtol=1e-6)


@pytest.mark.parametrize(("n_channels", "clipped"), [(1, 1), (2, 1), (8, 7), (9, 9)])
def test_a_long_window_is_clipped(n_channels, clipped):
    X = np.random.default_rng(0).uniform(1, 2, (3, n_channels))
    assert_allclose(normalize_trend(X), naive.normalize_trend(X, np.arange(3), clipped))


def test_zero_trends_lose_no_peak():
    X = np.array(
        [
            [0] * 8,
            [0, 0, 7, 0, 0, 0, 0, 0],
            [2, 2, 2, 0, 0, 6, 0, 0],
            [1e-44] * 7 + [9],
        ],
        np.float32,
    )
    normalized = normalize_trend(X, window=3)
    assert np.isfinite(normalized).all()
    assert_array_equal(normalized[:3], [X[0], X[1], X[2] / 2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 4}, "window must be an odd int"),
        ({"window": 1}, "window must be an odd int"),
        ({"cores": [1]}, "cores must have one entry"),
        ({"cores": ["a", None]}, "cores must have no missing"),
    ],
)
def test_bad_trend_input(options, message):
    with pytest.raises(ValueError, match=message):
        normalize_trend(np.ones((2, 9)), **options)


@pytest.mark.parametrize("width", [0.125, 1, 37])
def test_binning_matches_twin_and_keeps_the_ion_count(spectra, width):
    X, mz, _ = spectra
    X, mz = X[:, :3000], mz[:3000]
    binned = MzBinner(mz, width=width).fit_transform(X)
    assert binned.dtype == np.float32
    assert_allclose(binned, naive.bin_spectra(X, mz, width), rtol=1e-6)
    assert_allclose(
        binned.sum(axis=1, dtype=float), X.sum(axis=1, dtype=float), rtol=1e-6
    )
    unsorted = MzBinner(mz[::-1], width=width).fit_transform(
        sparse.csc_array(X[:, ::-1])
    )
    assert_allclose(unsorted.toarray(), binned, rtol=1e-6)


def test_edges_and_ranges():
    binner = MzBinner([0.1, 0.3, 0.6, 0.7], width=0.1, mz_range=(0.2, 0.7))
    assert binner.fit_transform([[1, 2, 4, 8]]).tolist() == [[0, 2, 0, 0, 4]]
    stored = pickle.dumps(binner)
    assert b"skstablefs.maldi." not in stored
    names = pickle.loads(stored).get_feature_names_out()
    assert names.tolist() == ["mz_0.25", "mz_0.35", "mz_0.45", "mz_0.55", "mz_0.65"]
    assert MzBinner(width=2).fit_transform([[1, 2, 4]]).tolist() == [[3, 4]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mz": [1, 2]}, "mz must be.*X has 3 channels"),
        ({"mz": [1, np.nan, 3]}, "mz must be finite"),
        ({"width": 0}, "width must be a positive"),
        ({"width": 1e-9}, "width=1e-09 would cut.*limit"),
        ({"width": 1e-320}, "would cut.*limit"),
        ({"mz_range": (2, 1)}, "mz_range must be None, or two"),
        ({"mz_range": (50, 60)}, "mz_range must be a range that meets"),
    ],
)
def test_bad_binner(options, message):
    with pytest.raises(ValueError, match=message):
        MzBinner(**options).fit(np.ones((2, 3)))


@estimator_checks.parametrize_with_checks([MzBinner(), MzBinner(width=2)])
def test_common_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_transformer_get_feature_names_out,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
        estimator_checks.check_set_output_transform,
    ],
)
def test_feature_name_checks(check):
    check("MzBinner", MzBinner(width=2))


def test_the_simulation_is_seeded_and_nested():
    data = make_maldi_tma(n_arrays=5, patients_per_array=3, random_state=1)
    again = make_maldi_tma(n_arrays=5, patients_per_array=3, random_state=1)
    assert_array_equal(data.X, again.X)
    assert len(np.unique(data.coords, axis=0)) == len(data.X)
    assert len(set(zip(data.cores, data.patients, strict=True))) == 30
    assert len(set(zip(data.patients, data.arrays, data.y, strict=True))) == 15
    with pytest.raises(ValueError, match="n_markers must be an int from 0 to 250"):
        make_maldi_tma(n_markers=251)


@pytest.mark.slow
def test_the_pipeline_recovers_the_planted_markers(selector):
    errors, power = [], []
    for seed in range(8):
        data = make_maldi_tma(random_state=seed)
        select = selector(alpha=0.15, random_state=seed)
        model = make_pipeline(Normalizer("l1"), MzBinner(data.mz), select)
        groups = {f"{model.steps[-1][0]}__groups": data.patients}
        model.fit(normalize_trend(data.X, data.cores), data.y, **groups)
        found = set(model.get_feature_names_out())
        planted = {f"mz_{mz}" for mz in data.markers}
        errors.append(len(found - planted) / len(found))
        power.append(len(found & planted) / len(planted))
    assert_mean_at_most(errors, 0.15)
    assert np.mean(power) > 0.9


def test_a_stability_report_names_bins(selector):
    data = make_maldi_tma(n_arrays=2, effect=2, random_state=0)
    ranker = selector(n_permutations=0, min_features=10, random_state=0)
    model = make_pipeline(Normalizer("l1"), MzBinner(data.mz), ranker)
    report = cross_val_stability(model, normalize_trend(data.X), data.y, cv=2)
    stable = report.feature_names[report.stable_features()]
    assert stable.tolist() == [f"mz_{mz}" for mz in data.markers]
