"""read_study with peaks: axes, clusters, drift, isotopes, gain and bad input."""

import numpy as np
import pytest
from imzml_files import write
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import issparse
from spectra import (
    bells,
    centroids,
    heights,
    on_axis,
    read_peaks,
    spread_peaks,
    write_study,
)

from skstablefs.maldi import PeakPicker, read_study

MZ = np.arange(1000, 1060, 0.02)
PEAKS = spread_peaks(np.random.default_rng(1), 1000, 1060, 10)
MASSES = spread_peaks(np.random.default_rng(2), 400, 1200, 60)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def profiles(rng, amounts, mz=MZ, shift=0.0, baseline=20):
    shapes = bells(mz, PEAKS * (1 + shift / 1e6), 0.06)
    return rng.poisson(amounts @ shapes + baseline).astype(float)


def assert_follows(X, amounts, spread):
    """Each column is one multiple of its true amounts, within a relative spread."""
    assert np.log(X / amounts).std(axis=0).max() < spread


def test_one_file_gives_what_the_picker_gives(rng, tmp_path):
    X = profiles(rng, heights(rng, 10))
    study = read_peaks(tmp_path, on_axis(MZ, X))
    picker = PeakPicker(MZ).fit(X, groups=np.arange(48) // 2)
    assert_allclose(study.mz, picker.mz_, atol=1e-3)
    assert_allclose(study.X, picker.transform(X), rtol=1e-3)
    assert_allclose(study.ion_count, X.sum(axis=1))
    assert_array_equal(study.isotope_group, study.mz)
    assert study.drift_ppm.tolist() == [0]
    part = read_peaks(tmp_path, on_axis(MZ, X), mz_range=(1012, 1036))
    assert_array_equal(part.X, study.X[:, 2:6])


def test_files_with_axes_and_drifts_of_their_own(rng, tmp_path):
    amounts, shifts = 10 * heights(rng, 10), [0, 200, -900]
    axes = (
        MZ,
        np.arange(999.99, 1060, 0.031),
        np.linspace(1000**0.5, 1060**0.5, 2500) ** 2,
    )
    parts = zip(axes, np.split(amounts, 3), shifts, strict=True)
    study = read_peaks(
        tmp_path, *(on_axis(m, profiles(rng, a, m, s)) for m, a, s in parts)
    )
    assert_allclose(study.drift_ppm, shifts, atol=3)
    assert_allclose(study.mz, PEAKS, atol=0.005)
    assert_follows(study.X, amounts, 0.025)


def test_pixels_with_axes_of_their_own(rng, tmp_path):
    amounts, axes = 10 * heights(rng, 10), MZ + rng.uniform(0, 0.02, (48, 1))
    spectra = [(m, profiles(rng, a, m)) for m, a in zip(axes, amounts, strict=True)]
    assert_follows(read_peaks(tmp_path, spectra).X, amounts, 0.02)


def test_channels_that_are_left_out_are_zeros(rng, tmp_path):
    X = profiles(rng, heights(rng, 10), baseline=0.01)
    whole = read_peaks(tmp_path, on_axis(MZ, X))
    stored = read_peaks(tmp_path, [(MZ[row > 0], row[row > 0]) for row in X])
    assert_allclose(stored.mz, PEAKS, atol=0.005)
    assert_follows(stored.X, whole.X, 0.005)


@pytest.mark.parametrize(("jitter", "n_noise"), [(0.1, 0), (2, 2000), (60, 100)])
def test_clusters_follow_the_jitter(rng, tmp_path, jitter, n_noise):
    amounts = heights(rng, 60)
    spectra = centroids(rng, MASSES, amounts, jitter, n_noise)
    study = read_peaks(tmp_path, spectra, is_centroid=True)
    assert_allclose(study.mz, MASSES, rtol=jitter / 1e6)
    assert_allclose(study.X, amounts, atol=3)  # each noise peak adds 1


def test_close_masses_are_two_ions_only_if_they_occur_together(rng, tmp_path):
    pairs = np.sort(np.append(MASSES, MASSES * (1 + 8e-6)))
    spectra = centroids(rng, pairs, heights(rng, 120), 0.5)
    assert len(read_peaks(tmp_path, spectra, is_centroid=True).mz) == 120
    amounts, shift = heights(rng, 60, 60), np.where(np.arange(120) < 5, 15, 0)
    spectra = centroids(rng, MASSES, amounts, 0.5, shift=shift[:, None])
    assert_allclose(read_peaks(tmp_path, spectra, is_centroid=True).X, amounts, 1e-6)


def test_rare_centroids_give_a_sparse_matrix(rng, tmp_path):
    amounts = heights(rng, 60, 60) * (rng.random((120, 60)) < 0.15)
    amounts[:, 0] = 100
    study = read_peaks(tmp_path, centroids(rng, MASSES, amounts), is_centroid=True)
    assert issparse(study.X)
    assert_allclose(study.X.toarray(), amounts, 1e-6)


@pytest.mark.parametrize("shift", [30 + 0 * MASSES, MASSES / 10, 2e4 / MASSES])
def test_a_drift_that_varies_along_the_axis(rng, tmp_path, shift):
    amounts = heights(rng, 60)
    first = centroids(rng, MASSES, amounts[:24], 1, 20)
    second = centroids(rng, MASSES, amounts[24:], 1, 20, shift)
    study = read_peaks(tmp_path, first, second, is_centroid=True)
    assert_allclose(study.drift_ppm, [0, np.median(shift)], atol=1.5)
    assert_allclose(study.mz, MASSES, rtol=3e-6)  # the drift is 16 to 120 ppm
    assert_allclose(study.X, amounts, atol=2)


def test_a_file_that_matches_no_other_is_named(rng, tmp_path):
    files = (
        centroids(rng, m, heights(rng, 30, 4)) for m in (MASSES[::2], MASSES[1::2])
    )
    with pytest.warns(UserWarning, match="'B.imzML' match too few"):
        assert not read_peaks(tmp_path, *files, is_centroid=True).drift_ppm.any()


def test_isotopes_must_fit_and_move_together(rng, tmp_path):
    amounts = heights(rng, 60, 100)
    added = [  # the ion, the distance to it, and the amounts
        (0, 1.00335, 0.5 * amounts[:, 0]),
        (0, 2.0067, 0.1 * amounts[:, 0]),
        (20, 0.50168, 0.9 * amounts[:, 20]),
        (20, 1.00335, 0.4 * amounts[:, 20]),
        (30, 1.00335, amounts[:, 30].mean() / amounts[:, 5].mean() * amounts[:, 5] / 2),
        (40, 1.06, 0.5 * amounts[:, 40]),
        (50, 1.00335, 5 * amounts[:, 50]),
    ]
    ions, distances, columns = zip(*added, strict=True)
    mz = np.append(MASSES, MASSES[list(ions)] + distances)
    X = np.column_stack([amounts, *columns]) * rng.lognormal(0, 0.05, (200, len(mz)))
    study = read_peaks(tmp_path, on_axis(mz, X), is_centroid=True)
    expected = np.concatenate([MASSES, MASSES[[0, 0, 20, 20]], mz[-3:]])
    assert_array_equal(study.isotope_group, expected[np.argsort(mz)])


@pytest.mark.parametrize("fold", [1.35, 2])
@pytest.mark.parametrize(
    "markers", [range(3, 60, 6), range(20, 30), range(30, 48), np.r_[5:12, 40:47]]
)
def test_a_gain_goes_and_the_markers_stay(rng, tmp_path, markers, fold):
    amounts, is_case = heights(rng, 60, 80), np.arange(160) // 2 % 2 == 1
    amounts[is_case] *= np.where(np.isin(range(60), markers), fold, 1)
    untouched = read_peaks(tmp_path, on_axis(MASSES, amounts), is_centroid=True)
    assert_allclose(untouched.X, amounts, 1e-6)

    waves = np.exp(1j * np.pi * np.outer([1, 2, 3], MASSES / 800))
    gains = 0.17 * ((rng.normal(size=(80, 3, 2)) @ [1, 1j]) @ waves).real
    X = amounts * np.exp(gains.repeat(2, axis=0))
    errors = np.log(
        read_peaks(tmp_path, on_axis(MASSES, X), is_centroid=True).X / amounts
    )
    errors -= errors.mean(axis=1, keepdims=True)
    assert errors.std() < gains.std() / 2.5
    assert np.abs(errors[is_case].mean(0) - errors[~is_case].mean(0)).max() < 0.15


def test_a_long_run_of_markers_is_no_gain(rng, tmp_path):
    amounts = heights(rng, 60, 80)
    amounts[np.arange(160) // 2 % 2 == 1, :18] *= 2
    study = read_peaks(tmp_path, on_axis(MASSES, amounts), is_centroid=True)
    assert_allclose(study.X, amounts, 1e-6)


def test_empty_pixels_and_nan(rng, tmp_path, caplog):
    X = profiles(rng, heights(rng, 10))
    X[3], X[7], X[9, 100:110] = 0, np.nan, np.nan
    spectra = on_axis(MZ, X)
    spectra[5] = np.empty(0), np.empty(0)
    caplog.set_level("INFO", "skstablefs")
    with pytest.warns(UserWarning, match="NaN .* absent, in 2 pixels of 'A.imzML'"):
        study = read_peaks(tmp_path, spectra)
    assert "Left out 3 empty pixels" in caplog.text
    kept = np.delete(np.arange(48), [3, 5, 7])
    assert_array_equal(study.patient.astype(int), kept // 2)
    assert_array_equal(study.coords[:, 0], kept % 8 + 1)
    assert_allclose(study.ion_count, np.nansum(X[kept], axis=1))
    assert study.X.shape == (45, 10)
    assert np.isfinite(study.X).all()


@pytest.mark.filterwarnings("ignore:The peaks of .B.imzML. match too few")
def test_refusals(rng, tmp_path):
    X = profiles(rng, heights(rng, 10, 4))
    good, noise = on_axis(MZ, X), centroids(rng, MASSES, np.zeros((8, 60)), 1, 200)
    for files, options, cause in [
        ([on_axis(MZ, rng.poisson(20, X.shape))], {}, "No peak .* features='bins'"),
        ([noise], {"is_centroid": True}, "No peak .* features='bins'"),
        (
            [good, on_axis(MZ + 50, X)],
            {},
            "don't fit.*A.imzML.*B.imzML covers m/z 1050",
        ),
        ([good, on_axis(MZ, 0 * X)], {}, "B.imzML: all its labelled pixels are empty"),
        ([on_axis(MZ, X + np.inf)], {}, r"A.imzML: the pixel \(1, 1, 1\) has infinity"),
        ([good], {"mz_range": (1000, 1000.5)}, "No peak lies in mz_range"),
    ]:
        with pytest.raises(ValueError, match=cause):
            read_peaks(tmp_path, *files, **options)
    paths = [
        write(tmp_path / f"{p}.imzML", polarity=p) for p in ("positive", "negative")
    ]
    with pytest.raises(ValueError, match=r"positive\.imzML is positive and negative"):
        read_study(paths, features="peaks")
    with pytest.raises(ValueError, match="features must be 'bins' or 'peaks'"):
        read_study(paths, features="peak")


def test_what_only_some_files_cover_is_left_out(rng, tmp_path):
    X, amounts = profiles(rng, heights(rng, 10, 4)), heights(rng, 60, 4)
    with pytest.warns(UserWarning, match="outside 999.* to 1047.*B.imzML covers"):
        study = read_peaks(tmp_path, on_axis(MZ, X), on_axis(MZ[:2400], X[:, :2400]))
    assert len(study.mz) == 8
    whole = centroids(rng, MASSES, amounts)
    short, nearly = (centroids(rng, MASSES[:n], amounts[:, :n]) for n in (50, 59))
    with pytest.warns(UserWarning, match="Left out 10 peaks.*B.imzML covers"):
        assert len(read_peaks(tmp_path, whole, short, is_centroid=True).mz) == 50
    assert len(read_peaks(tmp_path, whole, nearly, is_centroid=True).mz) == 60


def test_names_that_are_taken_and_options_without_effect(rng, tmp_path):
    spectra = on_axis(MASSES, heights(rng, 60, 2))
    paths, labels = write_study(tmp_path, spectra, is_centroid=True)
    labels.write_text(labels.read_text().replace("tissue", "ion_count"))
    with pytest.warns(UserWarning, match="no effect: window, split"):
        study = read_study(paths, labels, features="peaks", window=3, split=False)
    assert study.ion_count_.tolist() == ["a", "a", "b", "b"]
    assert_array_equal(read_study(paths, labels).ion_count, study.ion_count_)


@pytest.mark.parametrize("name", ["Example_Processed", "rmsi2", "pewlib", "cardinal3"])
@pytest.mark.filterwarnings("ignore:The kind of spectra", "ignore:.* malformed UUID")
def test_other_writers(data_folder, name):
    study = read_study(data_folder / "imzml" / f"{name}.imzML", features="peaks")
    assert (np.diff(study.mz) > 0).all()
    assert (study.X.sum(axis=0) > 0).all()
