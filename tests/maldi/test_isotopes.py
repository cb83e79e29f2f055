"""Which peaks share an isotope group."""

import numpy as np
import pytest

from skstablefs.maldi._peaks.isotopes import NEUTRON, group_isotopes


def groups(*peaks, ppm=15):
    """All these pairs of an m/z and a height rise and fall together."""
    rng, (mz, heights) = np.random.default_rng(0), np.transpose(peaks)
    X = heights * rng.lognormal(0, 0.5, (200, 1)) * rng.normal(1, 0.05, (200, len(mz)))
    return group_isotopes(X, mz, mz * ppm / 1e6).tolist()


def series(mz, *heights):
    return [(mz + at * NEUTRON, height) for at, height in enumerate(heights)]


def test_a_lipid_keeps_its_second_isotope():
    assert groups(*series(758.569, 1, 0.46, 0.12, 0.02)) == [0, 0, 0, 0]


@pytest.mark.parametrize("height", [0.35, 0.5, 2])
def test_the_next_lipid_is_no_isotope(height):
    heavier = series(760.585, height, 0.46 * height)
    assert groups(*series(758.569, 1, 0.46), *heavier) == [0, 0, 2, 2]


@pytest.mark.parametrize("ppm", [10, 100])
def test_chlorine_stays_with_its_ion(ppm):
    light, heavy = series(319.103, 1, 0.2), series(321.100, 0.34, 0.07)
    assert groups(*light, *heavy, ppm=ppm) == [0] * 4
    two = (296.024, 1), (298.021, 0.65), (300.018, 0.11)
    assert groups(*two, ppm=ppm) == [0] * 3


def test_a_peak_that_does_not_follow_is_no_chlorine():
    X = np.random.default_rng(0).lognormal([0, -1], 0.3, (200, 2))
    assert group_isotopes(X, np.array([319.103, 321.1]), np.full(2, 0.003))[1] == 1


def test_a_protein_whose_first_isotopes_are_lost():
    assert groups(*series(9000, 0.14, 0.175, 0.175, 0.146, 0.104, 0.065)) == [0] * 6
