"""Pixels off the tissue: the warning, and leaving them out."""

import numpy as np
import pandas as pd
import pytest
from drawings import grid, write_slide
from numpy.testing import assert_array_equal
from running import QUICK, analysed, command, results

from skstablefs.maldi import read_study
from skstablefs.maldi._background import find_dim_kind

MZ = 500 + 17.3 * np.arange(20)
TISSUE, MATRIX = np.repeat([[300, 20], [10, 150]], 10, axis=1)
FLAGS = ["m*.imzML", "--sheet", "sheet.csv", "--label", "genotype"]
RESOLVED = ["-l", 200, "--permutations", "auto"]


def animals(spectra, mz=MZ):
    """Write a file for each animal. The odd ones are knock-outs."""
    names = [f"m{at:02}" for at in range(len(spectra))]
    for name, X in zip(names, spectra, strict=True):
        write_slide(name, grid(10, len(X) // 10), X, mz)
    genotypes = np.resize(["WT", "KO"], len(names))
    pd.DataFrame({"file": names, "genotype": genotypes}).to_csv("sheet.csv")


def simulate(n_off, other=MATRIX):
    """The first of each animal's 50 pixels are of the other kind."""
    is_off = np.arange(50) < np.resize(n_off, 20)[:, None]
    noise = np.random.default_rng(0).lognormal(0, 0.3, (20, 50, 20))
    animals(np.where(is_off[..., None], other, TISSUE) * noise)
    return is_off


def of_background(found):
    return [text for text in found.warnings if "background" in text]


@pytest.mark.parametrize("features", ["peaks", "bins"])
def test_uneven_background_gets_a_warning_and_can_be_left_out(features):
    is_off, flags = simulate([10, 20]), [*FLAGS, *RESOLVED, "--features", features]
    analysis, found = analysed(*flags)
    assert analysis.n_markers > 5
    (warning,) = of_background(found)
    assert "40% of 'KO' and 20% of 'WT'" in warning
    assert "--pixels tissue" in warning
    assert_array_equal([s.kinds.ravel() for s in analysis.data.sections], is_off)

    analysis, found = analysed(*flags, "--pixels", "tissue")
    assert analysis.n_markers == 0
    assert not of_background(found)
    assert any("background: 300 pixels of 1,000" in text for text in found.notes)
    assert_array_equal([s.kinds.ravel() for s in analysis.data.sections], is_off)
    study = read_study("m*.imzML", features=features, pixels="tissue")
    assert_array_equal(
        study.coords[:, :2], np.tile(grid(10, 5), (20, 1))[~is_off.ravel()]
    )


@pytest.mark.parametrize("n_off", [[0], [15], [0, 50], [1, 49]])
def test_one_tissue_even_background_and_two_tissues_get_no_warning(n_off):
    simulate(n_off)
    assert not of_background(analysed(*FLAGS)[1])


@pytest.mark.slow
def test_the_page_draws_the_kinds():
    simulate([10, 20])
    assert command(*FLAGS, *QUICK) == 0
    assert 'data-picture="pixel-kinds"' in results()[1]


def test_the_backgrounds_own_peaks_go_with_it():
    is_off = np.arange(50) < 15
    X = np.where(is_off[:, None], MATRIX, TISSUE) * np.r_[np.ones(19), 0]
    X[is_off, -1] = 100
    animals(X * np.random.default_rng(0).lognormal(0, 0.3, (4, 50, 20)))
    study = read_study("m*.imzML", features="peaks", pixels="tissue")
    assert study.mz == pytest.approx(MZ[:-1])
    listed = read_study("m*.imzML", peaks=MZ, pixels="tissue")
    assert listed.X.shape == (140, 20)


def test_doubts_about_what_is_left_out():
    simulate([0])
    with pytest.warns(UserWarning, match="kept every pixel"):
        assert len(read_study("m*.imzML", pixels="tissue").coords) == 1000
    simulate([15], other=0.9 * TISSUE[::-1])
    with pytest.warns(UserWarning, match="may be a second tissue"):
        assert len(read_study("m*.imzML", pixels="tissue").coords) == 700
    simulate([50, *[10] * 19])
    with pytest.raises(ValueError, match=r"every pixel of 'm00.imzML' for background"):
        read_study("m*.imzML", pixels="tissue")


@pytest.mark.parametrize("n_pixels", [12, 20, 60, 500])
def test_noise_in_many_peaks_is_of_one_kind(n_pixels):
    """On the pixels that they were fitted to, the two clusters would lie far apart."""
    X = np.random.default_rng(0).poisson(0.1, (n_pixels, 300)).astype(float)
    assert find_dim_kind(X, X.sum(axis=1).__getitem__) is None


@pytest.mark.slow
def test_a_real_section(data_folder):
    section = dict(np.load(data_folder / "bladder.npz"))
    X, rng = section["X"], np.random.default_rng(0)
    on, off = (
        rng.permutation(np.flatnonzero((section["y"] == name) & X.any(axis=1)))
        for name in ("muscle", "background")
    )
    assert find_dim_kind(X[on], X[on].sum(axis=1).__getitem__) is None
    counts = np.resize([20, 40], 24)
    rows = [
        np.r_[off[100 * at :][:n], on[100 * at :][: 100 - n]]
        for at, n in enumerate(counts)
    ]
    animals([X[own] for own in rows], section["mz"])
    analysis, found = analysed(*FLAGS, *RESOLVED)
    assert analysis.n_markers > 20
    assert of_background(found)
    assert analysed(*FLAGS, *RESOLVED, "--pixels", "tissue")[0].n_markers <= 1
