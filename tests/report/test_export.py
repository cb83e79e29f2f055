"""The workbook and the figures, and how a run's files replace those of the last."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from frames import amounts, analyse, frame_of
from openpyxl import load_workbook
from PIL import Image
from running import QUICK, command, error_line

from skstablefs._cli.parser import parse
from skstablefs._report.output import write_together

NAMES = ["SEPT2", "=1+1", "1E5", "#N/A", r"$\x$ ../b"]
EARLIER = {
    "markers.csv": b"old",
    "comparisons.csv": b"feature,class,against,score,p,q,",
    "report.html": b"old",
    "markers.xlsx": b"old",
    "figures/a.svg": b"old",
    "figures/b.svg": b"old",
}
LATER = {"markers.csv": b"new", "report.html": b"new", "figures/a.svg": b"new"}
FOLDER = Path("output")


def study(classes):
    y, X = np.tile(classes, 12), amounts(12 * len(classes), len(NAMES))
    X[y == classes[0], -1] *= 4
    names = {f"peak {j}": name for j, name in enumerate(NAMES)}
    return frame_of(X, y=y).rename(columns=names).assign(blank=np.nan)


def contents():
    files = (path for path in FOLDER.rglob("*") if path.is_file())
    return {path.relative_to(FOLDER).as_posix(): path.read_bytes() for path in files}


def test_the_workbook_keeps_text_as_text():
    report, _ = analyse(study(["a/b: [1]", "c" * 40, "c" * 41]))
    assert report.write(export="xlsx")[-1] == FOLDER / "markers.xlsx"
    book = load_workbook(FOLDER / "markers.xlsx")
    titles = [title[:2] if title[0].isdigit() else title for title in book.sheetnames]
    assert titles == ["markers", "1 ", "2 ", "3 ", "samples", "left out", "methods"]
    columns = {head.value: cells for head, *cells in book["markers"].columns}
    assert list(columns) == list(report.table)
    cells = [(x.value, x.data_type, x.number_format) for x in columns["feature"]]
    assert cells == [(name, "s", "@") for name in NAMES]
    assert [cell.value for cell in columns["p"]] == pytest.approx(
        report.table["p"], rel=1e-14, abs=0
    )
    assert list(book["left out"].values)[1] == ("blank", "empty")


@pytest.mark.slow
def test_figures_are_fit_for_print(capsys):
    study(["a", "_b"]).to_csv("t.csv", index=False)
    assert (
        command("t.csv", "--label", "y", *QUICK, "--export", "svg", "PDF", "png") == 0
    )
    assert capsys.readouterr().out.endswith(f"and {FOLDER / 'figures'}\n")
    stems = {path.stem for path in FOLDER.glob("figures/*")}
    marker = "marker-01-_x_.._b"
    assert stems == {"volcano", "heat-map", "p-values", "pca", marker}
    svg = ElementTree.parse(FOLDER / f"figures/{marker}.svg")
    words = [text.text for text in svg.iter("{http://www.w3.org/2000/svg}text")]
    assert {NAMES[-1], "value"} < set(words)
    assert words.count("_b") == 2  # at the axis, and in the legend
    pdf = (FOLDER / "figures/heat-map.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert max(map(int, re.findall(rb"/Width (\d+)", pdf))) > 5 * 300
    with Image.open(FOLDER / "figures/volcano.png") as bitmap:
        assert bitmap.info["dpi"] == pytest.approx((300, 300), rel=1e-14, abs=0.1)


def test_export_is_checked_first(capsys):
    assert parse(["markers", "t.csv", "--ex", "age"])["exclude"] == ["age"]
    Path("markers.xlsx").touch()
    assert (
        command("markers.xlsx", "--label", "y", "--output", ".", "--export", "xlsx")
        == 1
    )
    assert "would replace markers.xlsx" in error_line(capsys)
    with pytest.raises(
        ValueError, match="export must be 'xlsx', 'svg', 'pdf' or 'png'"
    ):
        analyse(study(["a", "b"]))[0].write(export=["svg", "jpg"])
    assert not FOLDER.exists()


def test_no_earlier_file_passes_for_this_runs():
    write_together(FOLDER, EARLIER)
    write_together(FOLDER, LATER)
    assert contents().keys() - {".exported"} == LATER.keys()
    write_together(FOLDER, {"markers.csv": b"", "report.html": b""})
    assert {path.name for path in FOLDER.iterdir()} == {"markers.csv", "report.html"}


def test_the_users_own_and_edited_files_stay():
    write_together(FOLDER, EARLIER)
    own = {"figures/mine.svg": b"old", "markers.xlsx": b"with my remarks"}
    for name, content in own.items():
        (FOLDER / name).write_bytes(content)
    with pytest.warns(UserWarning, match=r"have been edited: 'markers.xlsx'\. "):
        write_together(FOLDER, LATER)
    assert contents().items() > (own | LATER).items()


@pytest.mark.parametrize("fault", [KeyboardInterrupt, PermissionError])
def test_all_files_are_replaced_or_none(fault, monkeypatch):
    write_together(FOLDER, EARLIER)
    before, replace = contents(), Path.replace
    n_moves = len(before) + len(LATER) + 1  # with the new record of the exports
    for failing in range(n_moves):
        calls = iter(range(100))

        def fail_once(source, target, calls=calls, failing=failing):
            if next(calls) == failing:
                raise fault
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", fail_once)
        with pytest.raises(fault):
            write_together(FOLDER, LATER)
        assert contents() == before
