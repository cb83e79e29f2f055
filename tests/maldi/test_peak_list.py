"""A given list of peaks gives a new slide the columns of the old ones."""

import logging

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import issparse
from spectra import bells, centroids, heights, on_axis, read_peaks, spread_peaks

from skstablefs.maldi import read_study

MASSES = spread_peaks(np.random.default_rng(2), 400, 1200, 30)
AXIS = np.arange(1000, 1100, 0.05)
PEAKS = spread_peaks(np.random.default_rng(1), 1000, 1100, 15)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def without(column, amounts):
    return amounts * (np.arange(amounts.shape[1]) != column)


@pytest.mark.parametrize("is_one_list", [False, True])
def test_centroids_with_a_drift_an_extra_peak_and_a_lacking_one(
    rng, tmp_path, caplog, is_one_list
):
    amounts, listed = heights(rng, 30), np.delete(MASSES, 20)
    present = np.delete(MASSES, 7), np.delete(amounts, 7, axis=1)
    spectra = centroids(rng, *present, shift=60)
    if is_one_list:
        spectra = on_axis(present[0] * (1 + 60e-6), present[1])
    with caplog.at_level(logging.INFO, "skstablefs"):
        study = read_peaks(tmp_path, spectra, is_centroid=True, peaks=listed[::-1])
    assert_array_equal(study.mz, listed)
    assert_allclose(study.X, np.delete(without(7, amounts), 20, axis=1), 1e-6)
    assert_allclose(study.drift_ppm, 60, atol=1)
    assert_array_equal(study.isotope_group, listed)
    assert "lack 1 of the 29 listed peaks" in caplog.text


def test_profiles_with_a_drift_and_a_lacking_peak(rng, tmp_path):
    amounts = heights(rng, 15)

    def read(amounts, shift, **options):
        X = rng.normal(amounts @ bells(AXIS, PEAKS * (1 + shift / 1e6), 0.1) + 20, 1)
        return read_peaks(tmp_path, on_axis(AXIS, X), **options)

    old = read(amounts, 0)
    new = read(without(4, amounts), 300, peaks=old.mz)
    assert_array_equal(new.mz, old.mz)
    assert_allclose(new.X, without(4, old.X), rtol=0.05)
    assert_allclose(new.drift_ppm, 300, atol=5)


def test_a_study_gets_its_own_values_back_from_a_table(rng, tmp_path):
    amounts = heights(rng, 30) * np.exp(rng.normal(0, 0.5, (48, 1)) * MASSES / 500)
    files = [centroids(rng, MASSES, amounts, shift=each) for each in (0, 30, -20)]
    old = read_peaks(tmp_path, *files, is_centroid=True)
    table = tmp_path / "markers.csv"
    pd.DataFrame({"mz": old.mz[::3], "q": 1}).to_csv(table, encoding="utf-8-sig")
    new = read_peaks(tmp_path, *files, is_centroid=True, peaks=table)
    assert not np.allclose(old.X[:48], amounts, 0.01)  # as a gain was removed
    assert_allclose(new.X, old.X[:, ::3], 1e-5)


def test_a_listed_peak_is_measured_however_rare(rng, tmp_path):
    spectra = centroids(rng, MASSES, heights(rng, 30))
    spectra[5] = tuple(map(np.append, spectra[5], (777.7, 9)))
    study = read_peaks(tmp_path, spectra, is_centroid=True, peaks=777.7)
    assert_array_equal(study.X[:, 0], 9 * (np.arange(48) == 5))


def test_sparse_peaks_stay_sparse(rng, tmp_path):
    amounts = heights(rng, 30) * (rng.random((48, 30)) < 0.2)
    spectra = centroids(rng, MASSES, amounts)
    study = read_peaks(tmp_path, spectra, is_centroid=True, peaks=[*MASSES, 1500])
    assert issparse(study.X)
    assert_allclose(study.X.toarray(), np.c_[amounts, np.zeros(48)], 1e-6)


def test_the_next_lipids_are_not_taken_for_lacking_ones(rng, tmp_path):
    listed = np.array([780.55, 804.55, 830.57])
    spectra = centroids(rng, listed + 2.016, heights(rng, 3))
    with pytest.warns(UserWarning, match="lack 3 of the 3 listed"):
        study = read_peaks(tmp_path, spectra, is_centroid=True, peaks=listed)
    assert not study.X.any()


@pytest.mark.parametrize("form", ["mz\n{}\n{}", "{}\n{}\n", "name;M/Z\na;{}\nb;{}"])
def test_a_list_may_be_one_column(rng, tmp_path, form):
    (tmp_path / "list.txt").write_text(form.format(*MASSES[:2]))
    spectra = centroids(rng, MASSES, amounts := heights(rng, 30))
    study = read_peaks(tmp_path, spectra, is_centroid=True, peaks="list.txt")
    assert_allclose(study.X, amounts[:, :2], 1e-6)


def test_a_file_that_shows_no_drift_is_named(rng, tmp_path):
    first = centroids(rng, MASSES, heights(rng, 30), shift=50)
    second = centroids(rng, MASSES + 7.7, heights(rng, 30))
    with pytest.warns(UserWarning, match="'B.imzML' match too few of the listed"):
        study = read_peaks(tmp_path, first, second, is_centroid=True, peaks=MASSES)
    assert_allclose(study.drift_ppm, [50, 0], atol=1)


def test_a_list_implies_peaks_and_is_checked(rng, tmp_path):
    spectra = centroids(rng, MASSES, heights(rng, 30))
    read_peaks(tmp_path, spectra, is_centroid=True)
    slide = tmp_path / "A.imzML"
    assert_array_equal(
        read_study(slide, peaks=MASSES, mz_range=(0, 480)).mz, MASSES[:3]
    )
    with pytest.warns(UserWarning, match="1 repeat"):
        assert len(read_study(slide, peaks=[*MASSES, MASSES[0]]).mz) == 30
    for wrong in ([], [-1], [[500]], ["a"]):
        with pytest.raises(ValueError, match="peaks must be positive m/z"):
            read_study(slide, peaks=wrong)
    with pytest.raises(ValueError, match="has 'total' in the column 'mz'"):
        read_study(slide, peaks=pd.DataFrame({"mz": ["500", "total"]}))
