"""What the command writes: the table, the page and the terminal."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from frames import amounts, analyse, frame_of
from numpy.testing import assert_allclose
from pages import listed, unpacked
from running import QUICK, analysed, command, error_line, results, save
from scipy.stats import false_discovery_control

from skstablefs._report import wording

CLEAN = "class,p1,p2\na,1.5,0\na,1.25,7\nb,0.25,2500\nb,-3,12\n"


def table_of(X, y):
    names = [f"f{j}" for j in range(X.shape[1])]
    rows = [["class", *names], *np.column_stack([y, X]).tolist()]
    return save("".join(",".join(row) + "\n" for row in rows))


def test_p_and_q_are_never_swapped(capsys):
    y = np.tile(["a", "b"], 20)
    X = np.random.default_rng(0).normal(size=(40, 12))
    X[y == "b", 0] += 3
    assert command(table_of(X, y), "--label", "class", *QUICK) == 0
    rows, page = results()
    p, q = (np.array([float(row[name]) for row in rows]) for name in "pq")
    assert_allclose(q, false_discovery_control(p, method="by"))
    assert q[0] > 30 * p[0]
    assert f"q = {q[0]:.2g}" in capsys.readouterr().out
    assert [listed(page)[0][name] for name in "pq"] == [f"{p[0]:.1e}", f"{q[0]:.2g}"]
    assert f"q = {q[0]:.2g}" in page


def test_a_units_mean_is_over_its_detected_values():
    values = ["2", "", "4", "6", "", "", "9", "", "7", "7", "1", "1"]
    rows = (f"{'ab'[i // 6]},{i // 2},{v},{i % 5}" for i, v in enumerate(values))
    table = save("class,patient,peak,other\n" + "\n".join(rows))
    flags = ["--label", "class", "--group", "patient", "--missing", "lowest"]
    assert command(table, *flags, *QUICK) == 0
    row = results()[0][0]  # the means are 2, 5 and none; then 9, 7 and 1
    assert (float(row["median_a"]), float(row["median_b"])) == (2, 7)


def test_messages_name_flags_and_leave_users_text_alone(capsys):
    table = save(CLEAN.replace("p1", "peak mz_range low").replace("1.5", "high"))
    assert command(table, "--label", "class") == 1
    assert "'peak mz_range low'" in error_line(capsys)
    _, journal = analysed(save(CLEAN), "--label", "class", "-m", 9)
    assert any(w.startswith("--subsample-size 9 is more") for w in journal.warnings)


def test_a_closed_pipe_loses_no_result():
    reader, writer = os.pipe()
    os.close(reader)
    words = ["markers", save(CLEAN), "--label", "class", *map(str, QUICK)]
    status = subprocess.call(
        [sys.executable, "-m", "skstablefs", *words],
        stdout=writer,
        stderr=writer,
        env=os.environ | {"SKSTABLEFS_KERNELS": "numpy"},
    )
    os.close(writer)
    assert status == 0
    assert len(results()[0]) == 2


def test_drafts_get_the_permissions_of_their_folder(monkeypatch):
    """Windows closes a folder of mode 0o700, and the files made in it, to others."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr("skstablefs._report.page.render", lambda *_: "page")
    monkeypatch.setattr(
        os, "mkdir", lambda path, mode=0o777: modes.append(mode) or mkdir(path, mode)
    )
    assert command(save(CLEAN), "--label", "class", *QUICK) == 0
    assert set(modes) == {0o777}


def test_three_classes_and_text_that_stays_text():
    classes = ["<b>Gefäß</b>", "=1+1", r"_$\x$ 腫瘍"]
    features = ["@SUM(A1)", "<script>x</script>", "a;=2"]
    rng = np.random.default_rng(0)
    X = rng.uniform(1, 2, (30, 3)) + 4 * np.tile(np.eye(3), (10, 1))
    lines = [["<i>", *features], *([classes[i % 3], *X[i]] for i in range(30))]
    table = save("\n".join(",".join(map(str, line)) for line in lines))
    assert command(table, "--label", "<i>", *QUICK) == 0

    rows, page = results()
    assert Path("output/markers.csv").read_bytes().startswith(b"\xef\xbb\xbffeature,")
    assert [row["feature"] for row in rows] == ["'@SUM(A1)", features[1], "a;'=2"]
    for at, name in enumerate(classes):
        own, rest = X[at::3, at], np.delete(X[:, at], np.s_[at::3])
        keys = (f"{key}_{name}" for key in ("auc", "median", "log2_fold_change"))
        expected = 1, np.median(own), np.log2(np.median(own) / np.median(rest))
        assert_allclose([float(rows[at][key]) for key in keys], expected)
    assert not re.search("<script>x|<b>Gef|<i>", page)
    assert page.count("</script>") == 3
    assert "higher in &lt;b&gt;Gefäß" in page
    assert {row["feature"] for row in listed(page)} == set(features)
    dots = unpacked(page, "cards")[0]["picture"]["charts"][0]["marks"][0]
    assert dots["labels"] == sorted(classes)


@pytest.mark.parametrize("fault", [KeyboardInterrupt, OSError(28, "No space left")])
def test_a_failed_run_leaves_earlier_results_whole(fault, monkeypatch):
    table, write = save(CLEAN), Path.write_bytes
    earlier = [Path("output", name) for name in ("markers.csv", "report.html")]
    Path("output").mkdir()
    for path in earlier:
        path.write_text("earlier")

    def fail_halfway(path, content):
        write(path, content[:9])
        if path.suffix == ".html":
            raise fault

    monkeypatch.setattr("skstablefs._report.page.render", lambda *_: "page")
    monkeypatch.setattr(Path, "write_bytes", fail_halfway)
    assert command(table, "--label", "class", *QUICK) != 0
    assert sorted(Path("output").iterdir()) == earlier
    assert {path.read_text() for path in earlier} == {"earlier"}


def test_the_input_is_never_replaced(capsys):
    assert command(save(CLEAN, "markers.csv"), "--label", "class", "--output", ".") == 1
    assert "would replace markers.csv" in error_line(capsys)


def test_equal_pvalues_are_ordered_by_their_effects(capsys):
    y = np.tile(["a", "b"], 30)
    X = np.random.default_rng(0).uniform(1, 2, (60, 4))
    X[y == "b"] *= [1.7, 3, 1 / 9, 5]  # all but the first are perfect
    assert command(table_of(X, y), "--label", "class", *QUICK) == 0
    rows, page = results()
    assert len({row["p"] for row in rows}) == 1
    printed = capsys.readouterr().out
    assert re.findall(r"(?m)^  (f\d)", printed) == ["f2", "f3", "f1", "f0"]
    assert [row["feature"] for row in listed(page)] == ["f2", "f3", "f1", "f0"]
    assert re.search("f2 .* AUC 1.00, higher in a", printed)
    assert "AUC 1.00, higher in a" in page


def test_the_omnibus_says_how_markers_differ():
    rng, y = np.random.default_rng(0), np.tile(["a", "b"], 200)
    X = rng.normal(size=(400, 2))
    X[y == "b"] = X[y == "b"] * [1, 3] + [3, 0]
    found, journal = analysed(
        table_of(X, y), "--label", "class", "--statistic", "omnibus"
    )
    words = [wording.Rows(found)[column].direction for column in (0, 1)]
    assert words == ["higher in b", "differs in spread"]
    assert any(
        "omnibus, these have no effect: --subsamples" in w for w in journal.warnings
    )


def test_min_auc_reaches_the_selector():
    rng, y = np.random.default_rng(0), np.tile(["a", "b"], 300)
    X = rng.normal(size=(600, 2)) + np.outer(y == "b", [0.5, 2])
    for flags, expected in [([], [True, True]), (["--min-auc", 0.7], [False, True])]:
        found, _ = analysed(table_of(X, y), "--label", "class", *flags)
        assert found.table["selected"].tolist() == expected


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--min-auc", 0.4], "--min-auc must be a number between 0.5 and 1"),
        (["--min-auc", 0.7, "--statistic", "xi"], "--min-auc needs --statistic auc"),
        (["--min-auc", 0.7], "--min-auc 0.7 needs two classes"),
        (["--folds", 1], "--folds must be at least 2"),
    ],
)
def test_bad_flags_for_the_results(flags, cause, capsys):
    assert command(save(CLEAN + "c,1,2\nc,3,4"), "--label", "class", *flags) != 0
    assert cause in error_line(capsys)


def test_the_page_turns_the_interval_with_the_auc_but_not_the_fold_change():
    y = np.tile(["a", "b"], 30)
    X = np.random.default_rng(0).lognormal(size=(60, 1))
    X[y == "a"] *= 4
    found, _ = analysed(table_of(X, y), "--label", "class")
    table, row = found.table, wording.Rows(found)[0]
    assert table["auc"][0] < 0.3
    assert row.effect == 1 - table["auc"][0]
    assert row.interval == (1 - table["ci_high"][0], 1 - table["ci_low"][0])
    assert row.fold == table["log2_fold_change"][0] < -1
    assert row.sentence.endswith(f"{row.fold:.2f}, b against a.".replace("-", "−"))


def test_an_auc_that_opposes_the_test_is_not_turned_to_agree():
    """All of b is four times as high, and its first feature only twice."""
    X, y = amounts(8, 100), np.repeat(["a", "b"], 4)
    X[4:] *= [2] + [4] * 99
    row = wording.Rows(analyse(frame_of(X, y=y))[0]._results.analysis)[0]
    assert row.effect_text == "AUC 0.00, higher in a"
