"""Covariates, several batches, numeric targets and survival, from table to page."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from frames import amounts, analyse, frame_of, markers
from helpers import margin
from pages import unpacked
from running import command, results

from skstablefs import ModeratedSelector, OmnibusSelector, read_table
from skstablefs._demo.simulation import Simulation


@pytest.fixture(autouse=True)
def _small_forests(monkeypatch):
    monkeypatch.setattr("skstablefs._analysis.prediction.N_TREES", 10)


def older_cases(n=120):
    """Feature 0 is a marker, and feature 1 follows age alone."""
    rng, X = np.random.default_rng(0), amounts(n, 10)
    is_case = np.arange(n) % 2
    age = rng.normal(50 + 12 * is_case, 10).round()
    X[:, 0] *= 1 + is_case
    X[:, 1] *= 2 ** (age / 10)
    return frame_of(X, y=is_case, age=age, sex=rng.choice(["F", "M"], n))


def followed_up(n=120, effect=2.0, seed=0):
    """High values of feature 0 go with early events, and of feature 1 with late."""
    rng, X = np.random.default_rng(seed + 100), amounts(n, 10, seed, spread=1)
    risk = effect * np.log2(X[:, 0] / X[:, 1]) / 2
    times, ends = rng.exponential(100 * np.exp(-risk)), rng.uniform(20, 400, n)
    return frame_of(X, y=np.minimum(times, ends).round(1), died=times <= ends)


def test_a_covariate_removes_the_marker_that_it_caused():
    assert markers(analyse(older_cases(), exclude="age")[0]) == [0, 1]
    report, _ = analyse(older_cases(), covariate=["age", "Sex"], folds=3)
    assert markers(report) == [0]
    assert "age (numbers from " in str(report)
    assert "Sex (2 categories)" in str(report)
    assert report.table["selection_frequency"][:2].tolist() == [1, 0]


def test_a_sample_that_lacks_a_covariate_is_left_out_by_name():
    table = older_cases()
    table.loc[[3, 8], "age"] = np.nan
    report, warned = analyse(table, covariate="age")
    assert "lack of a value in 'age': 2 samples, 'S3', 'S8'" in warned
    assert len(report.y) == 118


def test_covariates_are_read_with_a_decimal_comma_and_never_half_as_text():
    table = older_cases().assign(age=lambda own: own["age"] + 0.5)
    table.to_csv("peaks.csv", sep=";", decimal=",", index=False)
    found, expected = (analyse(x, covariate="age")[0] for x in ("peaks.csv", table))
    assert found.table["p"].tolist() == expected.table["p"].tolist()
    table["age"] = [">89", *table["age"][1:]]
    with pytest.raises(ValueError, match="'age' holds '>89', which is no number"):
        analyse(table, covariate="age")


def test_many_dates_are_a_time_and_a_few_are_batches():
    table = older_cases()
    table["born"] = pd.to_datetime(-365 * table["age"], unit="D")
    table["day"] = pd.to_datetime(np.arange(120) // 40, unit="D")
    report, _ = analyse(table, covariate=["born", "day"], exclude="age")
    assert markers(report) == [0]
    assert "born (dates from 18" in str(report)
    assert "day (3 categories)" in str(report)


def test_a_rare_class_with_covariates_keeps_its_marker():
    X, is_case = amounts(45, 1000), np.arange(45) < 4
    X[is_case, 0] *= 8
    age = np.random.default_rng(1).normal(50, 10, 45)
    assert markers(analyse(frame_of(X, y=is_case, age=age), covariate="age")[0]) == [0]


def test_an_event_that_is_named_for_its_opposite_warns():
    table = followed_up().rename(columns={"died": "Censored"})
    assert "swap its two values" in analyse(table, event="Censored")[1]


def test_several_batches_mean_their_combinations():
    """Each of two factors is uneven between the classes, and moves one feature."""
    rng, X, y = np.random.default_rng(0), amounts(200, 4), np.arange(200) % 2
    site, sex = rng.random((2, 200)) < 0.25 + 0.5 * y
    X[:, :2] *= 1 + np.column_stack([site, sex])
    frame_of(X, y=y, site=site, sex=sex).to_csv("peaks.csv", index=False)
    assert markers(analyse("peaks.csv", batch="sex")[0]) == [0]
    flags = ["--batch", "site", "--batch", "sex", "--folds", 0, "--jobs", 1]
    assert command("peaks.csv", "--label", "y", *flags) == 0
    rows, page = results()
    assert {row["selected"] for row in rows} == {"False"}
    assert "within each site and sex" in page


def test_a_numeric_target():
    X = amounts(90, 10, spread=1)
    dose = (np.log2(X[:, 0] / X[:, 1]) + 20).round(2)
    table = frame_of(X, y=dose, age=np.arange(90) % 17)
    with pytest.raises(ValueError, match="Pass target_type='continuous'"):
        analyse(table)
    report, _ = analyse(table, target_type="continuous", exclude="age", folds=3)
    assert isinstance(report.selector, OmnibusSelector)
    assert markers(report) == [0, 1]
    assert report.y.tolist() == dose.tolist()
    assert "rises with the target" in str(report)
    assert report._results.validation.accuracy.value > 0.7
    report.write()
    page = results()[1]
    assert "rank correlation with the target" in page
    assert "AUC" not in page.partition("</style>")[2].partition("<script")[0]
    adjusted, _ = analyse(table, target_type="continuous", covariate="age")
    assert isinstance(adjusted.selector, ModeratedSelector)
    assert markers(adjusted) == [0, 1]


def test_a_round_thousand_is_no_one():
    table = frame_of(amounts(4, 3), days=["1,000", "1,250", "950", "2,000"])
    keywords = {"label": "days", "target_type": "continuous"}
    assert read_table(table, **keywords, decimal=".").y.tolist() == [
        1e3,
        1250,
        950,
        2e3,
    ]
    with pytest.raises(ValueError, match="could mark decimals or thousands"):
        read_table(table, **keywords)


def test_a_numeric_target_in_a_row_of_the_table():
    table = frame_of(amounts(12, 5), bmi=np.arange(12) + 20.5).set_index("sample").T
    read = read_table(table, label="bmi", target_type="continuous")
    assert read.y.tolist() == (np.arange(12) + 20.5).tolist()
    assert read.X.shape == (12, 5)


def test_survival():
    report, _ = analyse(followed_up(), event="died", folds=3)
    assert markers(report) == [0, 1]
    assert report.table["higher_in"][:2].tolist() == ["short survival", "long survival"]
    assert report.table["concordance"][0] > 0.6 > 0.4 > report.table["concordance"][1]
    assert report._results.validation.accuracy.value > 0.7
    pickle.loads(pickle.dumps(report)).write()
    page = results()[1]
    assert "share without the event" in str(unpacked(page, "cards"))
    assert "forest" not in page


@pytest.mark.parametrize("kind", ["survival", "continuous"])
def test_a_target_of_noise_is_predicted_at_chance(kind):
    """The best features of a training set must not lend their luck to its test."""
    keywords = {"event": "died"}
    if kind == "continuous":
        keywords = {"target_type": kind, "statistic": "moderated", "exclude": "died"}
    excess = []
    for seed in range(12):
        report, _ = analyse(followed_up(60, 0, seed), folds=3, **keywords)
        accuracy = report._results.validation.accuracy
        excess.append(accuracy.value - accuracy.chance)
    assert abs(np.mean(excess)) < margin(excess) < 0.2


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("died", "alive", "'alive', but event takes only 1 or true"),
        ("died", 2, "'2', but event takes only 1 or true"),
        ("y", "lost", "'y' holds 'lost', which is no number"),
        ("y", -1, "must be finite and not negative"),
    ],
)
def test_survival_is_never_guessed(column, value, cause):
    table = followed_up(30).astype({column: object})
    table.loc[4, column] = value
    with pytest.raises(ValueError, match=cause):
        analyse(table, event="died")


@pytest.mark.parametrize("kind", ["covariates", "continuous", "survival"])
def test_each_kind_on_spectra(kind):
    simulation = Simulation((10, 10), 20, n_peaks=8, span=40, folds=[4], radius=1.2)
    study = simulation.write(Path(), seed=0)
    sheet, rng = pd.read_csv(study.sheet), np.random.default_rng(0)
    sheet["days"] = rng.uniform(100, 200, 40) / (1 + 3 * (sheet["tissue"] == "tumour"))
    sheet = sheet.assign(died=np.arange(40) % 8 > 0, age=rng.uniform(30, 80, 40))
    sheet.loc[7, "age"] = np.nan
    keywords = {
        "covariates": {"label": "tissue", "covariate": "age"},
        "continuous": {"label": "days", "target_type": "continuous"},
        "survival": {"label": "days", "event": "died"},
    }[kind]
    design = {"labels": study.labels, "sheet": sheet, "group": "patient"}
    report, warned = analyse(study.files, **design, **keywords, folds=2)
    assert report.table["mz"][markers(report)] == pytest.approx(study.markers, abs=0.05)
    assert ("1 sample, 'P8'" in warned) == (kind == "covariates")
    assert "fold failed" not in warned
    report.write()
