"""PeakPicker, and the scale from the steady peaks."""

import numpy as np
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.ndimage import gaussian_filter1d
from scipy.special import erf
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks
from spectra import bells, heights, spread_peaks

from skstablefs import SubsampledAUCSelector
from skstablefs.maldi import PeakPicker, QuotientNormalizer

MZ = np.arange(1000, 1100, 0.02)
# The area of a bell of height and deviation 1, over its width at half height.
HALF_AREA = np.sqrt(2 * np.pi) * erf(np.sqrt(np.log(2)))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize(("deviation", "scale"), [(0.03, 1), (0.1, 1e-9), (0.4, 1e12)])
def test_areas_whatever_the_width_and_the_scale(rng, deviation, scale):
    peaks, amounts = spread_peaks(rng, 1000, 1100, 10), 10 * heights(rng, 10)
    baseline = rng.uniform(100, 900, (len(amounts), 1)) * np.exp((1000 - MZ) / 60)
    X = scale * rng.poisson(amounts @ bells(MZ, peaks, deviation) + baseline)
    picker = PeakPicker(MZ).fit(X)
    assert_allclose(picker.mz_, peaks, atol=deviation / 5)
    quotients = picker.transform(X) / (scale * amounts * deviation * HALF_AREA)
    # Widths come from a smoothed spectrum, which adds up to a tenth to narrow ones.
    assert_allclose(quotients.mean(axis=0), 1.04, atol=0.06)
    assert quotients.std(axis=0).max() < 0.03


def test_widths_that_grow_along_the_axis(rng):
    mz = np.arange(200, 1000, 0.05)
    peaks = spread_peaks(rng, 200, 1000, 20)
    deviations = 0.06 * (peaks / 200) ** 2
    X = rng.poisson(heights(rng, 20) @ bells(mz, peaks, deviations) + 20)
    assert np.all(np.abs(PeakPicker(mz).fit(X).mz_ - peaks) < deviations / 4)


def test_a_peak_at_every_dalton(rng):
    peaks = np.arange(1002.0, 1099)
    X = rng.poisson(heights(rng, len(peaks)) @ bells(MZ, peaks, 0.15) + 20)
    assert_allclose(PeakPicker(MZ).fit(X).mz_, peaks, atol=0.03)


def test_a_baseline_adds_nothing(rng):
    X = heights(rng, 3) @ bells(MZ, [1020, 1050, 1070], 0.1)
    picker = PeakPicker(MZ).fit(X + 50)
    hump = 300 * bells(MZ, 1055, 20) + (1100 - MZ)
    assert_allclose(picker.transform(X + hump), picker.transform(X), rtol=2e-3)


def test_noise_adds_nothing_to_a_weak_peak(rng):
    """A baseline that follows each spectrum's dips would add to the area."""
    shape = bells(MZ, [1020, 1050, 1070], 0.1).sum(axis=0)
    picker = PeakPicker(MZ).fit([20 * shape + 100])
    areas = picker.transform(rng.normal(20 * shape + 100, 10, (200, len(MZ))))
    error = areas.std() / np.sqrt(areas.size)
    assert abs(areas.mean() - picker.transform([20 * shape]).mean()) < 3.5 * error


def test_the_peak_of_a_few_dim_samples_is_kept(rng):
    """Left as dim as they are, their peak would drown in the others' noise."""
    amounts = np.tile([400.0, 0, 400], (40, 1))
    amounts[:5, 1] = 100
    X = rng.normal(amounts @ bells(MZ, [1020, 1050, 1070], 0.1) + 20, 2)
    X[:5] /= 100
    found = PeakPicker(MZ).fit(X, groups=np.arange(40)).mz_
    assert_allclose(found, [1020, 1050, 1070], atol=0.05)


def test_the_peak_of_a_small_class_is_kept(rng):
    groups = np.repeat(np.arange(40), [1] * 5 + [8] * 35)
    X = rng.poisson(400 * bells(MZ, [1020, 1070], 0.1).sum(axis=0) + 20, (285, len(MZ)))
    X[groups < 5] += rng.poisson(25 * bells(MZ, 1050, 0.1), (5, len(MZ)))
    found = PeakPicker(MZ).fit(X, groups=groups).mz_
    assert_allclose(found, [1020, 1050, 1070], atol=0.05)
    assert len(PeakPicker(MZ).fit(X.mean(axis=0, keepdims=True)).mz_) == 2


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, shape: rng.poisson(20, shape),
        lambda rng, shape: rng.poisson(0.01, shape),
        lambda rng, shape: gaussian_filter1d(rng.normal(100, 30, shape), 3),
        lambda rng, shape: rng.poisson(5 + 2000 * np.exp((1000 - MZ) / 10), shape),
        lambda rng, shape: rng.poisson(20 + 200 * bells(MZ, 1050, 15), shape),
        lambda rng, shape: np.ones(shape),
    ],
    ids=["counts", "stray ions", "smooth", "falling", "hump", "flat"],
)
def test_noise_has_no_peaks(rng, draw):
    """About one such study in 200 has a stray peak, so two of five hardly ever do."""
    errors = []
    for _ in range(5):
        try:
            PeakPicker(MZ).fit(draw(rng, (48, len(MZ))))
        except ValueError as error:
            errors.append(str(error))
    assert sum("No peak stands above the noise" in each for each in errors) >= 4


def test_the_forms_of_the_input_agree(rng):
    X = rng.poisson(heights(rng, 3) @ bells(MZ, [1020, 1050, 1070], 0.1))
    X = X.astype(np.float32)
    picker = PeakPicker(MZ).fit(X)
    areas = picker.transform(X)
    assert areas.dtype == np.float32
    named = [float(name.removeprefix("mz_")) for name in picker.get_feature_names_out()]
    assert_allclose(named, picker.mz_, atol=1e-4)
    assert_allclose(PeakPicker(MZ).fit_transform(sparse.csr_array(X)), areas, 1e-5)
    order, is_stored = rng.permutation(len(MZ)), X.any(axis=0)
    assert_allclose(PeakPicker(MZ[order]).fit_transform(X[:, order]), areas, 1e-5)
    without_zeros = PeakPicker(MZ[is_stored]).fit_transform(X[:, is_stored])
    assert_allclose(without_zeros, areas, rtol=0.02)


def test_a_few_channels_are_kept_as_they_are():
    with pytest.warns(UserWarning, match="3 channels are too few"):
        assert_allclose(PeakPicker().fit_transform([[1, 5, 2]]), [[1, 5, 2]])


@pytest.mark.filterwarnings(
    r"ignore:\d+ channels are too few", "ignore:.* spectra have"
)
@estimator_checks.parametrize_with_checks([PeakPicker(), QuotientNormalizer(1 / 3)])
def test_common_checks(estimator, check):
    check(estimator)


def test_groups_are_routed_only_on_request(rng):
    X = rng.poisson(heights(rng, 6) @ bells(MZ, np.arange(1010, 1070, 10), 0.1) + 5)
    groups = np.arange(len(X)) // 2
    with sklearn.config_context(enable_metadata_routing=True):
        selector = SubsampledAUCSelector(n_subsamples=5, n_permutations=0)
        selector.set_fit_request(groups=True)
        steps = PeakPicker(MZ), QuotientNormalizer(0.5), selector
        make_pipeline(*steps).fit(X, groups % 2, groups=groups)
        for step in steps[:2]:
            assert step.get_metadata_routing().fit.requests["groups"] is False


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
def test_steady_peaks_resist_many_rising_ones(rng, form):
    X, groups = heights(rng, 60, n_groups=80), np.arange(160) // 2
    is_case = groups % 2 == 1
    X[is_case, :18] *= 2
    X[:150, -1] = 0

    def bias(normalizer):
        scaled = normalizer.fit_transform(form(X), groups=groups)
        logs = np.log(sparse.csr_array(scaled).toarray()[:, 18:-1])
        return logs[is_case].mean() - logs[~is_case].mean()

    steady = QuotientNormalizer(1 / 3)
    assert abs(bias(steady)) < 0.03  # 3.5 standard errors
    assert bias(QuotientNormalizer()) < -0.06
    assert steady.is_steady_.sum() == steady.is_steady_[18:-1].sum() == 20


def test_groups_that_hide_the_markers_get_a_warning(rng):
    X, patients, y = heights(rng, 40, 30), np.arange(60) // 2, np.arange(60) % 2
    QuotientNormalizer(1 / 3).fit(X, y, patients)
    X[y == 1, :8] *= 2
    with pytest.warns(UserWarning, match="Some groups hold several classes"):
        warned = QuotientNormalizer(1 / 3).fit(X, y, patients)
    blind = QuotientNormalizer(1 / 3).fit(X, groups=patients)
    assert_array_equal(warned.is_steady_, blind.is_steady_)
    assert (
        not QuotientNormalizer(1 / 3).fit(X, y, 2 * patients + y).is_steady_[:8].any()
    )


def test_a_spectrum_without_steady_peaks_is_scaled_by_the_rest():
    X = np.array([[1, 1, 1, 4, 2], [1, 1, 1, 2, 4], [1, 1, 1, np.nan, 3]])
    normalizer = QuotientNormalizer(0.6).fit(X)
    assert_array_equal(normalizer.is_steady_, [True, True, True, False, False])
    assert_allclose(normalizer.transform([[0, 0, 0, 6, 6]]), [[0, 0, 0, 3, 3]])


@pytest.mark.parametrize("share", [0, 1.5, np.nan, "third", True])
def test_a_bad_share(share):
    with pytest.raises(ValueError, match="steady_share must be a number above 0"):
        QuotientNormalizer(share).fit(np.ones((2, 2)))
