"""Outlines and a scale bar on an ion image, and which peak is drawn."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from drawings import grid, painted
from numpy.testing import assert_allclose

from skstablefs.plot import IonImageDisplay

X = np.arange(360.0).reshape(120, 3)


@pytest.fixture(autouse=True)
def closing():
    yield
    plt.close("all")


def test_each_region_is_outlined_where_it_lies():
    regions = painted(("_a", 1, 2, 5, 8), ("$b$", 8, 0, 12, 3)).ravel()
    regions[regions == ""] = None
    display = IonImageDisplay(X[:, 0], grid() + 100, regions=regions).plot()
    boxes = ([8, 0], [12, 3]), ([1, 2], [5, 8])
    for line, box in zip(display.outlines_, boxes, strict=True):
        xy = line.get_xydata()
        assert_allclose([np.nanmin(xy, 0), np.nanmax(xy, 0)], np.add(box, 100.5))
    texts = [each.get_text().strip() for each in display.ax_.get_legend().get_texts()]
    assert texts == [r"\$b\$", "_a"]


@pytest.mark.parametrize(
    ("size", "text", "n_pixels", "aspect"),
    [(50, "100 µm", 2, 1), ((400, 200), "1 mm", 2.5, 0.5)],
)
def test_the_scale_bar_has_its_length(size, text, n_pixels, aspect):
    display = IonImageDisplay.from_spectra(X, [1, 5, 7], grid(), 5, pixel_size=size)
    assert display.scale_bar_.txt_label.get_text() == text
    assert display.scale_bar_.size_bar.get_children()[0].get_width() == n_pixels
    assert display.ax_.get_aspect() == aspect


@pytest.mark.parametrize(
    "wrong", [{"pixel_size": 0}, {"pixel_size": (1, 2, 3)}, {"regions": ["a"]}]
)
def test_wrong_overlays_are_refused(wrong):
    with pytest.raises(ValueError, match=f"{next(iter(wrong))} must be"):
        IonImageDisplay(X[:, 0], grid(), **wrong)


def test_a_distant_peak_is_not_drawn():
    peaks, bins = [700.5, 772.525, 800.5], [760, 780, 800]
    with pytest.raises(ValueError, match=r"772.525, 9 Da away"):
        IonImageDisplay.from_spectra(X, peaks, grid(), 781.5)
    with pytest.warns(UserWarning, match="may be another ion"):
        IonImageDisplay.from_spectra(X, peaks, grid(), 773.3)
    assert IonImageDisplay.from_spectra(X, bins, grid(), 771).title == "m/z 780"
