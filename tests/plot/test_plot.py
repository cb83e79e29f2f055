import pickle
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from helpers import fit, make_data
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.decomposition import PCA
from sklearn.feature_selection import SelectKBest, VarianceThreshold
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from skstablefs import StabilityReport, SubsampledXiSelector, cross_val_stability
from skstablefs.maldi import MzBinner
from skstablefs.plot import IonImageDisplay, SelectionDisplay, StabilityDisplay

X, y = make_data(80, 40, shift=4)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def lines_by_label(ax):
    return {line.get_label(): line for line in ax.lines}


def assert_legend_is_clear(ax):
    ax.figure.canvas.draw()
    legend = ax.get_legend().get_window_extent()
    assert legend.y0 >= 0
    assert legend.y1 <= ax.xaxis.label.get_window_extent().y0


def test_stability_curves():
    display = StabilityDisplay.from_estimator({"F": SelectKBest()}, X, y, cv=3)
    expected = cross_val_stability(SelectKBest(), X, y, cv=3).stable_counts
    assert_array_equal(display.lines_["F"].get_ydata(), expected)
    assert lines_by_label(display.ax_)["random rankings"].get_ydata()[19] == 40 / 8
    assert_legend_is_clear(display.ax_)
    assert b"skstablefs.plot." not in pickle.dumps(display)


def test_a_mask_has_no_curve():
    with pytest.raises(ValueError, match="'lasso' gives a mask and no ranking"):
        StabilityDisplay({"lasso": StabilityReport(np.eye(3, dtype=bool))})


def test_selection_along_mz(selector):
    mz = 500 + 2 * np.arange(40)  # every other bin is empty
    for between in ("passthrough", VarianceThreshold()):
        model = make_pipeline(
            MzBinner(mz), between, selector(alpha=0.02, random_state=0)
        )
        scores, pvalues = SelectionDisplay.from_estimator(model.fit(X, y)).ax_
        assert scores.get_xlabel() == "m/z"
        assert_array_equal(
            lines_by_label(scores)["selected (4)"].get_xdata(), mz[:4] + 0.5
        )
        line = lines_by_label(pvalues)["BY line, α = 0.02"].get_ydata()
        ranks = np.arange(1, 41)
        assert_allclose(line, 0.02 * ranks / (40 * np.sum(1 / ranks)))
        assert_legend_is_clear(scores)
        assert_legend_is_clear(pvalues)


def test_selection_follows_reordered_columns():
    frame = pd.DataFrame(X, columns=[f"gene{j}" for j in range(40)])
    selector = SubsampledXiSelector(random_state=0)
    reverse = FunctionTransformer(lambda frame: frame.iloc[:, ::-1])
    model = make_pipeline(reverse, selector).fit(frame, y)
    for held in (model, FrozenEstimator(model)):
        support = SelectionDisplay.from_estimator(held).support
        assert np.flatnonzero(support).tolist() == [0, 1, 2, 3]
    model = make_pipeline(FunctionTransformer(np.fliplr), selector).fit(X, y)
    with pytest.warns(UserWarning, match="assumed to keep the columns in their order"):
        SelectionDisplay.from_estimator(model)


def test_features_made_from_bins_have_no_mz():
    steps = (
        MzBinner(500.0 + np.arange(40)),
        PCA(),
        SubsampledXiSelector(n_permutations=0),
    )
    assert SelectionDisplay.from_estimator(make_pipeline(*steps).fit(X, y)).mz is None


def test_fits_with_strata_and_nan(selector):
    slides = np.arange(80) % 2
    gappy = np.where(X < -0.5, np.nan, X)
    gappy[:, -2], gappy[:, -1] = np.nan, slides  # neither is a test
    tolerant = selector(missing="lowest", max_features=4, random_state=0)
    display = SelectionDisplay.from_estimator(tolerant.fit(gappy, y, strata=slides))
    assert np.flatnonzero(display.support).tolist() == [0, 1, 2, 3]
    assert len(lines_by_label(display.ax_[1])["BY line, α = 0.05"].get_xdata()) == 38
    assert_legend_is_clear(display.ax_[1])
    display = StabilityDisplay.from_estimator(
        tolerant, gappy, y, cv=2, params={"strata": slides}
    )
    assert display.stable_counts[selector.__name__][[3, 37]].tolist() == [4, 38]


def test_selection_without_pvalues():
    fitted = fit(SubsampledXiSelector, X, y, n_permutations=0)
    assert (
        SelectionDisplay.from_estimator(fitted).ax_[1].texts[0].get_text()
        == "no p-values"
    )
    with pytest.raises(ValueError, match=r"mz must be of shape \(40,\)"):
        SelectionDisplay.from_estimator(fitted, mz=[1, 2])


def test_ion_image():
    coords = [[5, 2, 1], [7, 3, 1], [5, 2, 2]]
    spectra, mz = [[0, 1], [0, 2], [0, 3]], [100, 101]
    display = IonImageDisplay.from_spectra(spectra, mz, coords, 100.8, z=1)
    assert_array_equal(display.image, [[1, np.nan, np.nan], [np.nan, np.nan, 2]])
    assert list(display.im_.get_extent()) == [4.5, 7.5, 3.5, 1.5]
    with pytest.raises(ValueError, match=r"z must be one of the slices \[1, 2\]"):
        IonImageDisplay([1, 2, 3], coords)
    with pytest.raises(ValueError, match="2 of 3 are distinct"):
        IonImageDisplay([1, 2, 3], np.array(coords)[:, :2])
    with pytest.raises(ValueError, match="marker must be an m/z from 100 to 101"):
        IonImageDisplay.from_spectra(spectra, mz, coords, 1, z=1)


def test_without_matplotlib_the_error_names_the_extra(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib.pyplot", None)
        with pytest.raises(ImportError, match="extra 'plot'"):
            StabilityDisplay.from_estimator(SelectKBest(), X, y)
