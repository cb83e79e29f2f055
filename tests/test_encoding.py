"""Nothing that we print crashes in cp1252, which redirected output has on Windows."""

import ast
import io
import sys

import numpy as np
import pytest
import quick_start
import sklearn
from helpers import ROOT, make_data
from sklearn.ensemble import RandomForestClassifier

from skstablefs import cross_val_stability, stability_scorer

EXAMPLES = sorted(ROOT.glob("examples/*.py"))


def cp1252(monkeypatch, name, errors):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", errors, write_through=True)
    monkeypatch.setattr(sys, name, stream)
    return stream.buffer


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_the_words_of_an_example_need_no_escapes(path):
    """Docstrings count too, as ``--help`` prints them."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            node.value.encode("cp1252")


def test_an_example_prints_any_file_name(monkeypatch, tmp_path):
    X, y = make_data(60, 6, shift=5)
    np.savez(path := tmp_path / "β.npz", X=X, y=y)
    forest = RandomForestClassifier(2)
    monkeypatch.setattr(quick_start, "RandomForestClassifier", lambda **_: forest)
    monkeypatch.setattr(sys, "argv", ["quick_start.py", str(path)])
    printed = cp1252(monkeypatch, "stdout", "strict")
    with sklearn.config_context():
        quick_start.main()
    assert printed.getvalue().startswith(rb"\u03b2.npz: 60 rows")
    assert printed.getvalue().count(b"\\") == 1


def test_the_package_prints(selector, monkeypatch):
    printed = cp1252(monkeypatch, "stdout", "strict")
    progress = cp1252(monkeypatch, "stderr", "strict")
    verbose = selector(n_permutations=2000, verbose=1, random_state=0)
    report = cross_val_stability(verbose, *make_data(120, 12, shift=4), cv=2)
    print(verbose, report, stability_scorer())
    assert b"Stability of 12 features" in printed.getvalue()
    assert progress.getvalue()
