"""The examples run to their end, and give the right answers."""

import csv
import re
import runpy
import sys

import compare_stability
import matplotlib.pyplot as plt
import new_slide
import numpy as np
import paper_study
import pytest
import quick_start
import sklearn
from helpers import ROOT, make_data

from skstablefs.datasets import make_maldi_tma


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Call an example's main function with arguments, and return what it prints."""

    def run(main, *arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["example", *map(str, arguments)])
        with sklearn.config_context():
            main()
        plt.close("all")
        return capsys.readouterr().out

    return run


@pytest.fixture
def npz(tmp_path):
    """Easy data: of 40 columns, the first four are markers."""
    X, y = make_data(160, shift=5)
    np.savez(tmp_path / "data.npz", X=X, y=y, groups=np.arange(160))
    return tmp_path / "data.npz"


def with_small_forests(example, monkeypatch):
    forest = example.RandomForestClassifier(5, random_state=0)
    monkeypatch.setattr(example, "RandomForestClassifier", lambda *_, **__: forest)
    return example.main


def file_to_markers():
    runpy.run_path(ROOT / "examples" / "file_to_markers.py", run_name="__main__")


def selected_mz(folder):
    with (folder / "output" / "markers.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert ",".join(rows[0]) == "mz,score,p,q,p_is_bound,selected,rank,higher_in"
    return [float(row["mz"]) for row in rows if row["selected"] == "True"]


def test_quick_start(run, npz, monkeypatch):
    printed = run(with_small_forests(quick_start, monkeypatch), npz)
    assert set(re.findall(r"column (\d+)", printed)[:4]) == set("0123")
    assert float(re.search(r"with selection: (\S+)", printed)[1]) > 0.9


def test_an_unreadable_npz_is_named(run):
    with pytest.raises(SystemExit, match=r"Cannot read absent\.npz"):
        run(quick_start.main, "absent.npz")


def test_compare_stability(run, npz, monkeypatch, tmp_path):
    printed = run(with_small_forests(compare_stability, monkeypatch), npz)
    assert re.findall(r"(\d+) +Nogueira", printed) == ["4"] * 5
    assert printed.count("chosen") == 1
    assert len(list(tmp_path.glob("output/*.png"))) == 2


def test_paper_study(run, npz, monkeypatch, tmp_path):
    monkeypatch.setattr(paper_study, "M", 10)
    monkeypatch.setattr(paper_study, "SUBSAMPLE_COUNTS", [3, 100])
    monkeypatch.setitem(paper_study.TESTS, "n_permutations", 1000)
    printed = run(with_small_forests(paper_study, monkeypatch), npz)
    accuracies = re.findall(r"(\d\.\d{3}) \(", printed)
    assert len(accuracies) == 5
    assert min(map(float, accuracies)) > 0.9
    assert len(list(tmp_path.glob("output/figure_*.png"))) == 2


def test_file_to_markers_finds_the_planted_markers(run, tmp_path):
    assert re.search(r"1,509 pixels have labels: \d+ '\w+', \d+ ", run(file_to_markers))
    assert selected_mz(tmp_path) == make_maldi_tma(random_state=0).markers.tolist()
    assert len(list(tmp_path.glob("output/*.png"))) == 2


def test_a_stored_forest_classifies_a_new_slide(run, monkeypatch, tmp_path):
    printed = run(with_small_forests(new_slide, monkeypatch))
    assert 30 < int(re.search(r"lay \+(\d+) ppm", printed)[1]) < 50
    assert float(re.search(r"right class: (\S+)%", printed)[1]) > 95
    assert (tmp_path / "output" / "predicted.png").exists()


def test_ten_units_give_no_markers(run, data_folder, tmp_path):
    imzml = data_folder / "imzml" / "Combat_40pixel.imzML"
    table = imzml.with_name("Combat_40pixel_annotation.tsv")
    with pytest.warns(UserWarning, match=r"too few units \(5 of .*, 5 of "):
        run(file_to_markers, imzml, table, "--label", "Tissue", "--group", "TMA_Batch")
    assert selected_mz(tmp_path) == []
