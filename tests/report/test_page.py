"""What the page holds, and the pictures as they are described."""

import re
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from drawings import write_slide
from frames import amounts, analyse, frame_of
from numpy.testing import assert_allclose, assert_array_equal
from pages import listed, unpacked, whole
from scipy.stats import CensoredData, ecdf

from skstablefs._design.targets.survival import SURVIVAL
from skstablefs._report import lists, methods
from skstablefs._report.figures.cards import Cards
from skstablefs._report.figures.comparison import volcano
from skstablefs._report.figures.survival import survival_chart
from skstablefs.plot._charts.marks import Image, Line, Texts, pick

Y = np.tile(["a", "b"], 15)


def page_of(report):
    return report.write()[-1].read_text(encoding="utf-8")


def card(report, column=0):
    return pick(Cards(report._results.analysis).picture(np.array([column])), 0)


@pytest.mark.parametrize("reference", [None, "a", "b"])
@pytest.mark.parametrize("statistic", ["auc", "moderated"])
def test_the_page_has_the_signs_of_the_files(reference, statistic):
    X = amounts(30, 20)
    X[Y == "a", 0] *= 4
    report, _ = analyse(frame_of(X, y=Y), reference=reference, statistic=statistic)
    fold = report.table["log2_fold_change"][0]
    sides = "a against b" if reference == "b" else "b against a"
    assert (fold > 0) == (reference == "b")
    best = listed(page_of(report))[0]
    assert best[f"log₂ fold change, {sides}"] == f"{fold:+.2f}".replace("-", "−")
    assert volcano(report._results.analysis).charts[0].marks[1].x[0] == fold


def test_the_fold_change_is_of_the_class_that_the_direction_names():
    """Class a has the more extreme AUC by a hair, and c the larger fold change."""
    y, X = np.repeat(list("abc"), 5), amounts(15, 60, spread=0.1)
    X[:, 0] *= np.repeat([0.5, 1, 64], 5)
    report, _ = analyse(frame_of(X, y=y), statistic="moderated")
    assert card(report).subtitle.endswith(
        f"higher in c. Log₂ fold change +{report.table['log2_fold_change_c'][0]:.2f}, "
        "c against the rest."
    )


def test_features_that_a_class_lacks_are_listed_apart():
    y, X = np.tile(["a", "b"], 4), amounts(8, 60)
    X[y == "b", 5] = np.nan
    report, _ = analyse(frame_of(X, y=y), missing="lowest", statistic="moderated")
    apart = page_of(report).partition("Never detected in b (1)")[2]
    assert "peak 5</p></details>" in apart[:300]
    chart = card(report, 5).charts[0]
    dots, medians = chart.marks
    assert_array_equal(dots.y[y == "b"], chart.y.floor)
    assert medians.y[1] == chart.y.floor < dots.y[y == "a"].min()
    assert 10 ** medians.y[0] == pytest.approx(report.table["median_a"][5])


def test_only_amounts_get_a_log_axis():
    X = amounts(30, 2)
    X[:, 1] -= X[:, 1].mean()
    report, _ = analyse(frame_of(X, y=Y))
    assert [bool(card(report, j).charts[0].y.is_log) for j in (0, 1)] == [True, False]
    report, _ = analyse(frame_of(np.log2(amounts(30, 2)), y=Y), values="ct")
    axis = card(report).charts[0].y
    assert (axis.is_log, axis.title) == (False, "−Ct")
    dots, medians = card(report).charts[0].marks
    assert medians.y[0] == pytest.approx(np.median(dots.y[Y == "a"]))


def test_the_methods_come_from_the_fit():
    study = frame_of(amounts(30, 12), y=["QC", "QC", *Y[2:]]).assign(
        gap=np.nan, flat=1.5
    )
    report, _ = analyse(study, subsamples="all")
    text = methods.paragraph(report._results)
    for expected in [
        "a (14), b (14)",
        "averaged over all subsamples",
        "in closed form",
        "Left out as QC samples, pools or blanks: 'QC'. Left out as empty: 1 feature.",
        "constant or too rarely detected: 1 feature",
    ]:
        assert expected in text
    assert "permutations" not in text
    assert "splitting" not in text


def test_the_samples_have_their_weights():
    y, X = np.tile(["a", "b"], 4), amounts(8, 300)
    X[3] = amounts(1, 300, seed=1, spread=0.6)
    report, _ = analyse(frame_of(X, y=y), statistic="moderated")
    table = lists.sample_table(report._results, np.arange(8))
    assert table["sample"].tolist() == [f"S{i}" for i in range(8)]
    assert_array_equal(table["weight"], report.selector.sample_weights_)
    assert table["weight"].argmin() == 3


def test_the_curves_are_kaplan_and_meiers():
    rng, y = np.random.default_rng(0), np.empty(60, SURVIVAL)
    y["time"], y["event"] = rng.integers(1, 25, 60), rng.random(60) < 0.7
    values = rng.normal(size=(3, 60))
    low, _, high, _ = pick(survival_chart(values, y, "days"), 2).marks
    is_high = values[2] > np.median(values[2])
    for line, own in ((low, y[~is_high]), (high, y[is_high])):
        curve = ecdf(CensoredData.right_censored(own["time"], ~own["event"])).sf
        times, shares = line.x[2::2], line.y[2::2]
        assert times[~np.isnan(shares)].max() == own["time"].max()
        assert_allclose(
            shares[~np.isnan(shares)], curve.evaluate(times[~np.isnan(shares)])
        )


def test_an_ion_image_shows_the_whole_section_without_its_hot_spot():
    places = np.argwhere(np.ones((30, 20))) + 1
    X = np.random.default_rng(0).uniform(1, 2, (600, 2))
    X[45, 0] = 1000
    write_slide("A", places, X)
    rows = (f"{x},{y},{'ab'[int(x > 10)]}\n" for x, y in places if x <= 20)
    Path("pixels.csv").write_text("x,y,kind\n" + "".join(rows))
    report, _ = analyse(
        "A.imzML", labels="pixels.csv", label="kind", group=None, normalize="none"
    )
    report._results.analysis.data.sections[0].pixel_size = (50, 100)
    chart = card(report).charts[2]
    measured, ions = (mark for mark in chart.marks if isinstance(mark, Image))
    assert np.isfinite(measured.values).sum() == 600
    assert_array_equal(np.isfinite(ions.values), np.tile(np.arange(30) < 20, (20, 1)))
    assert ions.values[5, 2] == pytest.approx(ions.limits[1])
    assert ions.limits[1] < 2
    *outlines, bar = (mark for mark in chart.marks if isinstance(mark, Line))
    assert [np.nanmax(line.x) for line in outlines] == [9.5, 19.5]
    assert [x.texts for x in chart.marks if isinstance(x, Texts)] == [["A"], ["200 µm"]]
    assert (np.ptp(bar.x), chart.aspect) == (4, 2)


def test_every_marker_has_a_picture_however_little_room_there_is(monkeypatch):
    monkeypatch.setattr("skstablefs._report.page_data._MOST_LETTERS", 60_000)
    y, X = np.tile(["a", "b"], 200), amounts(400, 200)
    X[y == "b", :150] *= 2
    report, _ = analyse(frame_of(X, y=y), subsamples=20)
    best, others = unpacked(page := page_of(report), "cards")
    pictured = whole(best["columns"]) + whole(others["columns"])
    assert sorted(pictured) == np.flatnonzero(report.table["selected"]).tolist()
    assert "of 400 samples are drawn" in others["picture"]["subtitle"]["values"][0]
    assert "are drawn" not in best["picture"]["subtitle"]["values"][0]
    assert len(listed(page)) == 200
    # The real limit leaves this share of 10 MB for what all pictures have in common.
    assert 0.85 * sum(map(len, re.findall(r'-data">(.*?)</script>', page))) < 60_000


NOISE = amounts(30, 40)
WEAK = NOISE * np.where(Y == "b", 1.08, 1)[:, None]


@pytest.mark.parametrize(
    ("X", "keywords", "remedy"),
    [
        (NOISE, {}, "Only more independent samples"),
        (NOISE, {"statistic": "moderated"}, "name that column as batch"),
        (NOISE[:6], {"statistic": "auc"}, "statistic='moderated' is made for small"),
        (NOISE, {"min_auc": 0.9}, "A lower min_auc"),
        (NOISE, {"permutations": 20}, "Leave out permutations"),
        (WEAK, {"alpha": 1e-4}, "That hints at weak differences"),
        (np.full((30, 3), 1.5), {}, "No feature could be tested"),
    ],
)
def test_an_empty_result_says_what_would_help(X, keywords, remedy):
    report, _ = analyse(frame_of(X, y=Y[: len(X)]), **keywords)
    assert not report.table["selected"].any()
    assert remedy in str(report).partition("What would help:")[2]
    assert remedy in unescape(page_of(report)).partition("<h2>What would help")[2]


def test_the_methods_describe_a_test_that_only_the_pairs_took():
    y, X = np.repeat(list("abcd"), 4), amounts(16, 60)
    X[:, :5] *= np.repeat([1, 4, 16, 64], 4)[:, None]
    page = page_of(analyse(frame_of(X, y=y))[0])
    assert "Tested by the AUC" in page
    assert "b and a, for example, were tested with a moderated F test" in page
    assert "Smyth GK (2004)" in page
