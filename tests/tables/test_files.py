"""Workbooks, stray quotes, and the limits on what a file may hold."""

import gzip
from datetime import datetime
from pathlib import Path
from zipfile import ZipFile

import pandas as pd
import pytest
from exports import LAYOUTS, write, write_book
from numpy.testing import assert_array_equal
from openpyxl import load_workbook
from running import QUICK, reported

from skstablefs import SubsampledAUCSelector
from skstablefs._tables import limits, workbook
from skstablefs._utils.messages import listing, printable

END = b"</sheetData>"


@pytest.fixture
def table(study):
    return LAYOUTS["plain"](study)[0]


def edited_book(table, old, new):
    """Return a workbook in whose XML some bytes are replaced."""
    with ZipFile(write_book("plain.xlsx", data=table)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    with ZipFile("t.xlsx", "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data.replace(old, new))
    return "t.xlsx"


def test_a_worksheet_is_parsed_once_and_its_empty_rows_never(
    study, table, read, monkeypatch
):
    empty = b'<row r="%d"><c r="A%d" s="0"/><c r="XFD%d" t="n"></c></row>'
    rows = b"".join(empty % (line, line, line) for line in range(100, 1000))
    book, lines = edited_book(table, END, rows + b"<row/>" * 1000 + END), []
    cells = workbook.Worksheet._cells
    monkeypatch.setattr(
        workbook.Worksheet,
        "_cells",
        lambda self, row, *rest: lines.append(len(row)) or cells(self, row, *rest),
    )
    assert_array_equal(read(book).X, study.X)
    assert lines.count(len(table[0])) == len(table)
    assert len(lines) < 100  # of over 1,900


def test_a_worksheet_gives_the_cells_that_openpyxl_gives():
    values = ["a&b", 1, -2.5, 1e-30, True, datetime(2024, 5, 6), None, "é"]
    book = load_workbook(write_book("t.xlsx", data=[[], [], [], values]))
    book["data"]["J9"] = datetime(2024, 5, 6, 7, 8)
    book.save("t.xlsx")
    _, sheet = workbook.worksheets(Path("t.xlsx").read_bytes())
    assert list(sheet.rows()) == [
        (4, ["a&b", "1", "-2.5", "1e-30", "TRUE", "2024-05-06", "", "é"]),
        (9, [*[""] * 9, "2024-05-06 07:08:00"]),
    ]


def test_hidden_rows_and_columns_are_told_of(study, table, read):
    book = load_workbook(write_book("t.xlsx", data=table))
    assert not read("t.xlsx").warnings
    for hidden in (book["data"].row_dimensions[3], book["data"].column_dimensions["D"]):
        hidden.hidden = True
    book["data"].column_dimensions["ZZ"].hidden = True
    book.save("t.xlsx")
    found = read("t.xlsx")
    assert_array_equal(found.X, study.X)
    assert "1 hidden row, from row 3" in found.warnings
    assert "1 hidden column, from column 4" in found.warnings


def test_an_escaped_carriage_return_makes_no_class(study, table, read):
    table[1][1] += "_x000D_"
    table[2][1] += "_x000D_\n"
    assert read(write_book("t.xlsx", data=table)).y.tolist() == study.classes


@pytest.mark.parametrize("closing", ['of 5" end', "plain"])
def test_a_stray_quote_fuses_no_rows(study, read, closing):
    notes = ['"broken', closing, *["fine"] * len(study.features)]
    table = [["id", "note", *study.samples], *study.down(lambda j, n: [n, notes[j]])]
    lines = [list(map(str, row)) for row in table]
    Path("t.tsv").write_text("\n".join(map("\t".join, lines)))
    assert_array_equal(read("t.tsv", study.sheet()).X, study.X)
    Path("t.csv").write_text("\n".join(map(",".join, lines)))
    with pytest.raises(ValueError, match="a quote opens in line 2"):
        read("t.csv", study.sheet())


def test_a_quoted_cell_may_have_several_lines(study, read):
    table = [["id", "note", *study.samples], *study.down(lambda j, n: [n, "a,\nb"])]
    for separator in ",\t":
        found = read(write("t.csv", table, separator), study.sheet())
        assert found.features["note"][0] == "a, b"


@pytest.mark.parametrize(
    ("piece", "count", "cause"),
    [
        (b"a" * 2**20, 2000, "a line is longer than the limit of 32 MiB"),
        (b"\0" * 2**20, 2000, "a line is longer than the limit"),
        (b"a," * 2**19, 3, r"line \d+ has more cells than the limit"),
        (b"a" * 2**20, 5, r"a cell in line \d+ is longer than the limit"),
        (b'"' + b"a,1\n" * 2**16, 1, "Look for a quote that is not closed"),
    ],
    ids=["line", "zeros", "columns", "cell", "quote"],
)
def test_what_is_past_a_limit_is_refused(table, read, piece, count, cause):
    start = gzip.compress(Path(write("t.csv", table)).read_bytes())
    Path("t.gz").write_bytes(start + gzip.compress(piece) * count)
    with pytest.raises(ValueError, match=cause):
        read("t.gz")


def test_a_workbook_has_the_same_limits(table, read):
    with pytest.raises(ValueError, match="a cell in line 1 is longer than the limit"):
        read(edited_book(table, b"Pep1", b"a" * (limits.MAX_CELL + 1)))


def test_a_name_cannot_flood_or_reorder_the_summary(study):
    study.features[0] = "\u202eab\x1b[2J" + "c" * 5000
    table = write("t.csv", LAYOUTS["plain"](study)[0])
    summary = str(reported(table, "--label", "class", *QUICK))
    assert "  ab [2Jccc" in summary
    assert max(map(len, summary.splitlines())) < 300
    assert printable("a\u2067b\u2028c") == "a b c"
    assert len(listing(["c" * 5000])) <= 100


def test_a_y_in_another_order_than_x_gets_a_warning(study):
    X = pd.DataFrame(study.X, study.samples, study.features)
    y = pd.Series(study.classes, study.samples)
    selector = SubsampledAUCSelector(min_features=1, random_state=0)
    selector.fit(X, y).fit(X, y.reset_index(drop=True))
    with pytest.warns(UserWarning, match=r"another order.*y\.loc\[X\.index\]"):
        selector.fit(X, y.set_axis(y.index[::-1]))
