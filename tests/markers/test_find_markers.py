"""find_markers and its report give what the command gives, in Python's words."""

import inspect
import pickle
import sys
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from running import command, results
from sklearn.base import clone

from skstablefs import MarkerReport, find_markers, read_table
from skstablefs._cli.parser import build_parsers
from skstablefs._demo.simulation import Simulation

QUICK = {"jobs": 1, "folds": 0, "subsamples": 20, "permutations": 2000}
DESIGN = {"label": "class", "group": "patient"}


@pytest.fixture
def frame():
    """Forty patients, whose first two features are higher in the ill."""
    X = np.random.default_rng(0).uniform(100, 200, (40, 6)).round(3)
    X[1::2, :2] *= 3
    facts = {"patient": [f"P{i}" for i in range(40)], "class": ["well", "ill"] * 20}
    return pd.DataFrame(facts | {f"peak {j}": X[:, j] for j in range(6)})


def saved(frame, name="peaks.csv"):
    frame.to_csv(name, index=False)
    return name


def test_each_flag_is_a_keyword():
    flags = {action.dest for action in build_parsers()[1]._actions}
    keywords = set(inspect.signature(find_markers).parameters)
    assert flags - {"help", "output", "export", "demo"} == keywords - {"progress"}
    assert set(inspect.signature(read_table).parameters) - {"path"} < keywords


def test_the_report_writes_the_commands_files(frame, capsys):
    report = find_markers(saved(frame), **DESIGN, jobs=1, folds=2, subsamples=20)
    assert capsys.readouterr() == ("", "")
    assert report.write("own") == [Path("own/markers.csv"), Path("own/report.html")]
    flags = ["--label", "class", "--group", "patient", "--jobs", 1, "--folds", 2]
    assert command("peaks.csv", *flags, "-l", 20) == 0
    assert capsys.readouterr().out.startswith(f"{report}\nWrote ")
    own, theirs = (Path(each, "markers.csv").read_bytes() for each in ("own", "output"))
    assert own == theirs
    assert list(results()[0][0]) == list(report.table)
    assert report.table["selected"].tolist() == [True] * 2 + [False] * 4


def test_a_run_can_be_repeated_from_its_report(frame):
    report = find_markers(frame, **DESIGN, **QUICK, normalize="tic")
    again = clone(report.selector).fit(report.X, report.y, report.samples["patient"])
    assert_array_equal(again.pvalues_, report.table["p"])
    assert report.X.sum(axis=1) == pytest.approx(1)
    assert frame["peak 0"].min() > 100  # the user's values are not scaled


@pytest.mark.parametrize(
    "form", ["pandas", "index", "polars", "float32", "nullable", "with a sheet"]
)
def test_frames_read_as_their_files_do(frame, form):
    frame.loc[3, "peak 4"] = np.nan
    frame["peak 5"] = 1.125  # as text, that could be over a thousand
    expected = frame.iloc[:, 2:].to_numpy()
    given = {"path": frame}
    if form == "index":
        given = {"path": frame.set_index(["patient", "class"])}
    elif form == "polars":
        given = {"path": pl.DataFrame(frame.to_dict("list")).fill_nan(None)}
    elif form == "float32":
        given = {"path": frame.astype(dict.fromkeys(frame.columns[2:], "float32"))}
        expected = expected.astype("float32")
    elif form == "nullable":
        given = {"path": frame.convert_dtypes()}
    elif form == "with a sheet":
        sheet = frame.iloc[::-1, :2].assign(Age=np.arange(40)[::-1])
        given = {"path": frame.drop(columns="class").set_index("patient").T}
        given["sheet"] = sheet
    table = read_table(**given, **DESIGN, missing="lowest")
    assert_array_equal(table.X, expected)
    assert table.y.tolist() == frame["class"].tolist()
    assert table.feature_names.tolist() == frame.columns[2:].tolist()
    assert table.samples["patient"].tolist() == frame["patient"].tolist()
    if form == "with a sheet":
        assert table.samples["Age"].tolist() == list(map(str, range(40)))


def test_a_table_keeps_what_it_says_of_its_features(frame):
    table = frame.drop(columns="class").set_index("patient").T.rename_axis("name")
    table.insert(0, "Gene", list("ABCDEF"))
    read = read_table(table, sheet=frame[["patient", "class"]], label="class")
    assert read.features["Gene"].tolist() == list("ABCDEF")


def test_one_value_is_as_good_as_a_list(frame):
    one = read_table(frame, label="class", exclude="peak 1")
    assert one.X.shape == read_table(frame, label="class", exclude=["peak 1"]).X.shape
    assert one.X.shape == (40, 5)
    frame["class"] = np.arange(40) % 3
    assert set(read_table(frame, label="class", classes=[0, 2]).y) == {"0", "2"}


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({}, r"line 4 has no value in the column 'peak 1'.* missing='lowest'\."),
        ({"subsamples": 0}, "^subsamples must be"),
        ({"jobs": 0}, "^jobs must be"),
        ({"permutations": 0}, "^permutations must be"),
        ({"seed": None}, "^seed must be"),
        ({"folds": 1}, "^folds must be at least 2"),
        ({"statistic": "t"}, "^statistic must be 'auc', "),
        ({"normalize": "sum"}, "^normalize must be"),
        ({"missing": "drop"}, "^missing must be"),
        ({"encoding": "zlib"}, "^encoding must be"),
        ({"statistic": "xi", "min_auc": 0.7}, "min_auc needs statistic='auc'"),
        ({"bin_width": 1}, "^bin_width needs .imzML files"),
        ({"columns": "ion *"}, r"passed as data: columns 'ion \*' picks no feature"),
        ({"group": np.arange(40)}, "(?s)^group must be the name of a column"),
        ({"label": np.arange(40)}, "(?s)^label must be the name of a column"),
        ({"sheet": {"class": []}}, "^sheet must be a path, or a pandas or polars"),
        ({"data": np.ones((3, 3))}, "^data must be a path, or a pandas or polars"),
    ],
)
def test_bad_input_is_named_as_python_spells_it(frame, keywords, cause):
    frame.loc[3, "peak 1"] = np.nan
    with pytest.raises(ValueError, match=cause) as caught:
        find_markers(**{"data": frame} | DESIGN | QUICK | keywords)
    assert "--" not in str(caught.value)


def test_warnings_reach_the_caller_and_the_page(frame):
    steps = []
    with pytest.warns(UserWarning, match="There is no group, so every") as caught:
        report = find_markers(frame, label="class", **QUICK, progress=steps.append)
    assert [each.filename for each in caught] == [__file__]
    assert steps == ["Testing 6 features"]
    page = report._repr_html_()
    assert page.startswith('<iframe srcdoc="&lt;!DOCTYPE html&gt;')
    assert "There is no group, so every" in page


def test_only_the_page_needs_the_extra(frame, monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    report = find_markers(frame, **DESIGN, **QUICK)
    assert "2 markers among 6 features" in str(report)
    assert report._repr_html_() is None
    with pytest.raises(ImportError, match="the extra 'cli'"):
        report.write()


def test_the_input_is_never_replaced(frame):
    report = find_markers(saved(frame, "markers.csv"), **DESIGN, **QUICK)
    with pytest.raises(ValueError, match=r"would replace .*Pass another folder"):
        report.write(".")


def test_a_stored_report_is_whole_and_names_no_private_class():
    simulation = Simulation((5, 5), 10, n_peaks=8, span=40, folds=[4], radius=1.2)
    study = simulation.write(Path(), seed=0)
    tables = {"labels": pd.read_csv(study.labels), "sheet": study.sheet}
    design = {"label": "tissue", "group": "patient", "batch": "slide"}
    report = find_markers("*.imzML", **tables, **design, **QUICK | {"folds": 2})
    assert {"x", "y", "slide", "patient", "tissue"} <= report.samples.keys()
    report.write("before")
    stored = pickle.dumps(report)
    assert b"skstablefs." not in stored
    assert b"pathlib" not in stored  # whose classes differ between systems
    joblib.dump(pickle.loads(stored), "report.joblib")
    opened = joblib.load("report.joblib")
    assert isinstance(opened, MarkerReport)
    assert str(opened) == str(report)
    opened.write("after")
    assert results("after") == results("before")
