"""The scale of a whole analysis, and its warning where a table has none."""

import warnings

import numpy as np
import pandas as pd
import pytest

from benchmarks.calibration.scale import counts, peaks
from skstablefs import find_markers
from skstablefs._scale.units import UnitMeans
from tests.frames import analyse, frame_of

rng_of = np.random.default_rng


def found(X, y, batch=None, **keywords):
    """Return the report, and its warnings about the scale."""
    frame = pd.DataFrame(X).add_prefix("f").assign(y=np.array(list("abc"))[y])
    if batch is not None:
        frame, keywords["batch"] = frame.assign(plate=batch), "plate"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        report = find_markers(
            frame, label="y", folds=0, subsamples=50, permutations=3000, **keywords
        )
    return report, [str(x.message) for x in caught if "scale" in str(x.message)]


def test_a_deeper_class_gets_a_warning_and_no_marker_once_scaled():
    X, y, *_ = counts(0, rng_of(0))
    report, told = found(X[:, :100], y)
    assert report.table["selected"].sum() > 50
    assert len(told) == 1
    assert "times as high in 'b'" in told[0]
    assert "normalize='quotient'" in told[0]
    report, told = found(X[:, :100], y, normalize="quotient")
    assert (report.table["selected"].sum(), told) == (0, [])


def test_equal_scales_seldom_get_the_warning():
    """Samples differ much in brightness here, so by chance their classes do too."""
    y, runs = np.arange(12) % 2, 400
    studies = (
        rng.lognormal(5, 0.2, (12, 30)) * rng.lognormal(0, 0.5, (12, 1))
        for rng in map(rng_of, range(runs))
    )
    units = (UnitMeans(X, y, 0 * y, np.arange(12)) for X in studies)
    rate = np.mean([each.outlying_class() is not None for each in units])
    assert rate <= 0.01 + 3 * np.sqrt(0.01 * 0.99 / runs)


def test_the_markers_of_a_numeric_target_stay_out_of_the_scale():
    rng = rng_of(0)
    age, is_marker = rng.normal(size=90), np.arange(60) < 18
    # The markers are the most precise features, so they vary no more than the others.
    X = rng.lognormal(5, np.where(is_marker, 0.1, 0.3), (90, 60))
    X *= 1.3 ** np.outer(age, is_marker)
    frame = frame_of(X, y=age)
    report, _ = analyse(frame, target_type="continuous", normalize="quotient")
    slopes = np.polyfit(age, np.log(report.X), 1)[0]
    assert slopes[~is_marker].mean() == pytest.approx(0, abs=0.02)


def test_a_scale_that_follows_a_numeric_target_gets_the_warning():
    age = rng_of(0).normal(size=60)
    X = rng_of(1).lognormal(5, 0.2, (60, 10))
    for fold, is_told in [(1.0, False), (1.5, True)]:
        frame = frame_of(X * fold ** age[:, None], y=age)
        assert ("in scale" in analyse(frame, target_type="continuous")[1]) == is_told


def test_the_class_that_stands_out_is_named():
    y = np.arange(30) % 3
    X = rng_of(0).lognormal(5, 0.1, (30, 40)) * np.where(y == 2, 0.5, 1)[:, None]
    assert "0.5 times as high in 'c'" in found(X, y)[1][0]


def test_markers_batches_and_signed_values_are_no_difference_in_scale():
    rng = rng_of(0)
    y, plate = np.repeat([1, 0, 1, 0], [25, 5, 5, 25]), np.arange(60) // 30
    X = rng.lognormal(5, 0.3, (60, 60))
    assert not found(X * np.where(np.outer(y, np.arange(60) < 24), 3, 1), y)[1]
    X *= 2.0 ** plate[:, None]
    assert found(X, y)[1]
    assert not found(X, y, plate)[1]
    assert not found(X - 200, y)[1]


@pytest.mark.parametrize("has_batches", [False, True])
def test_the_quotient_leaves_the_markers_out(has_batches):
    X, y, is_marker, _, plate = peaks(0.25, 2.0, rng_of(0), has_batches=has_batches)
    table = found(X, y, plate, normalize="quotient")[0].table
    is_true = np.isin(table["feature"], [f"f{j}" for j in np.flatnonzero(is_marker)])
    assert table["selected"][is_true].all()
    assert table["selected"][~is_true].sum() <= 1


@pytest.mark.parametrize("normalize", ["quotient", "tic"])
def test_a_dim_class_that_lost_its_faint_values_gets_a_warning(normalize):
    rng, y = rng_of(0), np.arange(40) % 2
    equal = rng.lognormal(rng.normal(5, 1, 60), 0.4, (40, 60))
    unequal = equal * 2.0 ** y[:, None]

    def told(X):
        return "".join(found(X, y, normalize=normalize)[1])

    assert "too faint to detect" in told(np.where(unequal > 100, unequal, 0))
    assert not told(np.where(equal > 100, unequal, 0))
    assert not told(np.where(np.outer(y, np.arange(60) < 10), 0, equal))
