"""An ion of a small structure is kept, though few of the study's pixels have it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from drawings import grid, write_slide
from numpy.testing import assert_allclose
from running import analysed
from spectra import bells

from skstablefs._demo.imzml_writer import write_imzml
from skstablefs.maldi._peaks import centroids

MZ = np.append(500 + 3.3 * np.arange(8), 515.0)
PLACES = grid(250, 12)
ANIMAL, IS_FOCUS = PLACES[:, 1], np.isin(PLACES[:, 0], [77, 78])
FLAGS = ["A.imzML", "--labels", "pixels.csv", "--label", "tissue", "--group", "animal"]
PAIRED = [*FLAGS, "--batch", "animal", "-l", 200, "--permutations", "auto"]


def amounts(has_ion):
    """The last ion lies in these pixels. The focus is 0.8% of each animal."""
    table = {"x": PLACES[:, 0], "y": ANIMAL, "animal": ANIMAL}
    tissue = np.where(IS_FOCUS, "focus", "muscle")
    pd.DataFrame(table).assign(tissue=tissue).to_csv("pixels.csv", index=False)
    X = np.random.default_rng(0).lognormal(5, 0.2, (len(PLACES), 9))
    X[:, -1] *= has_ion
    return X


def simulate(has_ion):
    X = amounts(has_ion)
    write_slide("A", PLACES, X[:, np.argsort(MZ)], np.sort(MZ))


def markers(analysis):
    return analysis.data.mz[analysis.selector.get_support()]


def test_an_ion_of_each_animals_focus_is_found():
    simulate(IS_FOCUS)
    analysis, found = analysed(*PAIRED)
    assert_allclose(markers(analysis), [515])
    assert not any("rare" in text for text in found.notes)


def test_it_is_found_where_the_clustering_samples_few_spectra(monkeypatch):
    monkeypatch.setattr(centroids, "_MASSES", 800)
    monkeypatch.setattr(centroids, "_MOST_MASSES", 800)
    simulate(IS_FOCUS)
    assert_allclose(markers(analysed(*PAIRED)[0]), [515])


@pytest.mark.parametrize(("n_animals", "n_peaks"), [(12, 9), (2, 8)])
def test_in_profiles_it_is_picked_if_several_animals_have_it(n_animals, n_peaks):
    axis, X = np.arange(495, 530, 0.05), amounts(0.2 * IS_FOCUS * (n_animals >= ANIMAL))
    X = np.random.default_rng(1).normal(X @ bells(axis, MZ, 0.1) + 30, 5)
    pixels = ((*at, axis, row) for at, row in zip(PLACES, X, strict=True))
    write_imzml(Path("A.imzML"), pixels, is_centroid=False)
    analysis = analysed(*PAIRED)[0]
    assert_allclose(analysis.data.mz, np.sort(MZ[:n_peaks]), atol=0.03)
    assert_allclose(markers(analysis), MZ[8:n_peaks], atol=0.03)


@pytest.mark.parametrize(
    "has_ion",
    [IS_FOCUS & (ANIMAL <= 2), np.isin(PLACES[:, 0], [5, 77])],
    ids=["in two animals", "in one pixel of a unit"],
)
def test_other_rare_ions_are_counted_and_can_be_kept(has_ion):
    simulate(has_ion)
    analysis, found = analysed(*FLAGS)
    assert len(analysis.data.mz) == 8
    assert any("1 rare peak, in under 1%" in text for text in found.notes)
    assert len(analysed(*FLAGS, "--min-share", 0.001)[0].data.mz) == 9


def test_the_share_is_checked_and_is_for_peaks():
    simulate(IS_FOCUS)
    with pytest.raises(ValueError, match="--min-share must be a share from 0 to 1"):
        analysed(*FLAGS, "--min-share", 5)
    found = analysed(*FLAGS, "--min-share", 0.1, "--features", "bins")[1]
    assert any("no effect: --min-share" in text for text in found.warnings)
