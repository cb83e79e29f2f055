import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from frames import amounts
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array
from scipy.stats import zscore

from skstablefs import ModeratedSelector, marker_table
from skstablefs.plot import HeatmapDisplay, VolcanoDisplay
from skstablefs.plot._charts.names import natural_order, short_names

y = np.tile(["day 14", "day 3"], 6)
X = amounts(12, 40)
X[1::2, :4] *= [8, 1 / 4, 3, 1 / 2]
TABLE = marker_table(ModeratedSelector(alpha=0.001).fit(X, y), X, y)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def texts(artists):
    return [each.get_text() for each in artists]


@pytest.mark.parametrize("kind", [dict, pd.DataFrame])
def test_the_volcano(kind):
    ax = VolcanoDisplay.from_table(kind(TABLE), n_labels=2).ax_
    _, others, lower, higher = (line.get_xydata() for line in ax.lines)
    points = np.column_stack([TABLE["log2_fold_change"], -np.log10(TABLE["p"])])
    assert_allclose(others, points[4:])
    assert_allclose(lower, points[[1, 3]])
    assert_allclose(higher, points[[0, 2]])
    assert texts(ax.texts) == ["x0", "x1"]
    assert texts(ax.get_legend().texts)[0] == "not selected (36)"
    of_aucs = VolcanoDisplay.from_table(TABLE, effect="auc").ax_
    assert np.mean(of_aucs.get_xlim()) == pytest.approx(0.5)


def test_the_volcano_takes_gaps_zeros_and_any_name():
    display = VolcanoDisplay([1, np.nan], [0, 0.5], [True, True], names=[r"$\x$", "b"])
    display.plot().figure_.canvas.draw()
    assert texts(display.ax_.texts) == [r"$\x$"]


@pytest.mark.parametrize("kind", [np.asarray, csr_array, pd.DataFrame])
def test_the_heat_map(kind):
    names = [f"S{i}" for i in range(12)]
    display = HeatmapDisplay.from_table(TABLE, kind(X), y, sample_names=names)
    ax, columns, rows = display.ax_, display.sample_order, display.feature_order
    features = [int(name[1:]) for name in texts(ax.get_yticklabels())]
    assert {*features[:2]} in ({0, 2}, {1, 3})
    assert sorted(rows) == [0, 1, 2, 3]
    assert texts(ax.get_xticklabels()) == [names[at] for at in columns]
    assert len(set(y[columns[:6]])) == 1
    _, values, strip = (image.get_array() for image in ax.images)
    assert_allclose(values, zscore(np.log(X))[columns][:, features].T)
    assert texts(ax.get_legend().texts) == ["day 3", "day 14"]
    assert_array_equal(strip[0], y[columns] == "day 14")


def test_the_heat_map_takes_gaps_and_constants():
    values = np.array([[0, 1, np.nan, -1], [2, 1, np.nan, 0], [8, 1, np.nan, 1]])
    display = HeatmapDisplay(values).plot()
    expected = [[np.nan, -1, 1], [0, 0, 0], [np.nan] * 3, zscore([-1, 0, 1])]
    assert_allclose(display.scores.T, expected)
    assert texts(display.ax_.get_legend().texts) == ["not detected"]
    HeatmapDisplay([[1.0]]).plot().figure_.canvas.draw()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (
            lambda: VolcanoDisplay([1, 2], [0.1], [True, True]),
            "pvalues must be of shape",
        ),
        (lambda: VolcanoDisplay([1], [3.0], [True]), "Take no logarithm"),
        (
            lambda: VolcanoDisplay.from_table({"auc_a": [1]}),
            "one of the columns 'auc_a'",
        ),
        (lambda: VolcanoDisplay.from_table({"auc": [1]}), "no column 'feature'"),
        (lambda: HeatmapDisplay(X, y[1:]), "classes must be of shape"),
        (lambda: HeatmapDisplay(X[0]), "values must be a matrix"),
        (lambda: HeatmapDisplay.from_table(TABLE, X[:, 1:]), "the table's 40 features"),
        (
            lambda: HeatmapDisplay.from_table(TABLE | {"selected": [0] * 40}, X),
            "no selected",
        ),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize(
    "names",
    [
        ["day -2", "day 0.25", "day 0.5", "Day 3", "day 14"],
        ["3", "14", "A-2", "A-10", "b"],
    ],
)
def test_the_natural_order(names):
    assert natural_order(names[::-1]) == [4, 3, 2, 1, 0]


def test_short_names_stay_apart():
    stages = [f"carcinoma of the lung, stage {x}" for x in ("I", "II")]
    assert short_names(stages, 12) == ["…stage I", "…stage II"]
    alike = [f"{'a' * 20}{x}{'b' * 20}" for x in "12"]
    assert short_names([*alike, "c" * 30], 9) == [*alike, "cccc…cccc"]
