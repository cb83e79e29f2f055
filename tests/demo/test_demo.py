"""The simulated study of --demo."""

import re
from pathlib import Path

import numpy as np
from helpers import ROOT
from running import command, results

from skstablefs._demo.folder import write_demo
from skstablefs._demo.simulation import Simulation


def test_the_demo_finds_its_planted_markers(capsys):
    assert command("--demo", "--jobs", 1) == 0
    printed = capsys.readouterr()
    planted = re.search(r"planted at m/z (.*)\.", printed.out)[1].split(", ")
    rows, page = results()
    selected = [float(row["mz"]) for row in rows if row["selected"] == "True"]
    isotopes = np.add.outer(np.array(planted, float), 1.00335 * np.arange(4))
    is_near = np.abs(np.subtract.outer(selected, isotopes)) < 0.05
    assert is_near.any(axis=(1, 2)).all()
    assert is_near[:, :, 0].any(axis=0).all()
    assert min(float(row["p"]) for row in rows) <= 1e-12
    assert "Warning" not in printed.err
    pinned = ROOT / "tests" / "released" / "0.3.0" / "demo_columns.csv"
    released = pinned.read_text(encoding="utf-8-sig").strip().split(",")
    assert list(rows[0])[: len(released)] == released
    assert set(re.findall(r'(?:src|href)="(.)', page)) == {"#"}


def test_the_demo_keeps_files_that_were_changed(monkeypatch):
    small = Simulation((2,), 4, n_peaks=2, span=12, radius=1)
    monkeypatch.setattr("skstablefs._demo.folder.DEMO", small)
    first = write_demo(Path("output"))
    template = first.sheet.read_text()
    assert write_demo(Path("output")).sheet == Path("output/demo/patients.csv")
    first.sheet.write_text("my own patients")
    second = write_demo(Path("output"))
    assert first.sheet.read_text() == "my own patients"
    assert second.sheet.read_text() == template
    assert "demo-2" in second.description
