"""The command on peak tables, and the files that it writes."""

import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from openpyxl import Workbook
from running import analysed, command, error_line, save

HEADER = ["class", "900.5", "1200.25"]
ROWS = [["a", 1234.5, 0], ["a", 1.125, 7], ["b", 0.25, 2500], ["b", -3, 12]]
CLEAN = "".join(",".join(map(str, row)) + "\n" for row in [HEADER, *ROWS])
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
VALUES = [row[1:] for row in ROWS]


def read(text, *flags):
    found, journal = analysed(save(text), "--label", "Class", *flags)
    return found, " ".join(journal.notes + journal.warnings)


def with_column(name, cells, text=CLEAN):
    lines = zip([name, *cells], text.splitlines(), strict=True)
    return "".join(f"{cell},{line}\n" for cell, line in lines)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        GERMAN,
        GERMAN.replace("1234,5", "1.234,5").replace("2500", "2.500"),
        GERMAN.replace("1234,5", "1\u202f234,5").replace("-", "−"),
        CLEAN.replace("1234.5", '"1,234.5"').replace("2500", '"2,500"'),
        CLEAN.replace("1234.5", "1.2345E+03"),
        "Peaks of run 7\n\n" + CLEAN.replace(",", "\t"),
        CLEAN.replace("a,1234", ",a.u.,a.u.\na,1234") + ",9,9\n",
    ],
)
def test_forms_read_the_same(text):
    found, _ = read(text)
    assert found.data.X.tolist() == VALUES
    assert found.data.mz.tolist() == [900.5, 1200.25]


def test_a_workbook_has_no_doubtful_marks():
    book = Workbook()
    for row in [["class", 900.125], ["a", 1.125], ["a", 7], ["b", 2.375], ["b", 12]]:
        book.active.append(row)
    book.save("peaks.xlsx")
    found, _ = analysed("peaks.xlsx", "--label", "class")
    assert found.data.X.ravel().tolist() == [1.125, 7, 2.375, 12]
    assert found.data.features == ["900.125"]


@pytest.mark.parametrize(
    ("name", "cells", "reason"),
    [
        ("", [0, 1, 2, 3], "having no name: 'column 1'"),
        ("n", [3, 1, 2, 4], "a row number: 'n'"),
        ("SampleID", [70, 12, 31, 5], "an ID or a position: 'SampleID'"),
        ("Unnamed: 0", [70, 12, 31, 5], "an ID or a position"),
        ("site", ["Ulm", "Bonn", "Ulm", ""], "text: 'site'"),
        ("spare", ["", "", "NA", ""], "empty: 'spare'"),
    ],
)
def test_other_columns_are_left_out_aloud(name, cells, reason):
    found, told = read(with_column(name, cells))
    assert found.data.X.tolist() == VALUES
    assert f"Left out as {reason}" in told


@pytest.mark.parametrize("corner", [",", ""])
def test_a_class_may_have_the_name_of_its_column(corner):
    text = with_column("", range(4), CLEAN.replace("b,", "class,"))
    found, _ = read((corner + text[1:]).replace(",", "\t"))
    assert found.data.X.tolist() == VALUES
    assert found.data.features == HEADER[1:]


def test_a_column_of_other_numbers_is_doubted_or_excluded():
    text = with_column("age", [70, 12, 31, 5])
    assert "name no m/z: 'age'" in read(text)[1]
    assert read(text, "--exclude", "Age")[0].data.X.tolist() == VALUES


def test_a_sheet_gives_the_classes():
    table = with_column("tube", [7, 5, 9, 2], re.sub(r"(?m)^\w+,", "", CLEAN))
    sheet = save("class;Tube;age\nb;2;50\nb;9;61\na;5;33\na;7;40", "sheet.csv")
    found, _ = read(table, "--sheet", sheet)
    assert found.data.X.tolist() == VALUES
    assert found.data.cohort.classes.codes.tolist() == [0, 0, 1, 1]


def test_gaps_are_lowest_only_if_asked(capsys):
    text = CLEAN.replace(",0\n", ",\n").replace(",7\n", ",NA\n").replace("2500", "-9")
    assert command(save(text), "--label", "class") == 1
    assert re.search("line 2 has no value .* --missing lowest", error_line(capsys))
    table = read(text, "--missing", "lowest")[0].table
    assert table["auc"][1] == 1
    assert_array_equal([table["median_a"][1], table["median_b"][1]], [np.nan, 1.5])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace("b,0.25", "b,<LOD"), "line 4 has '<LOD'"),
        (CLEAN.replace("2500", "inf"), "line 4 has 'inf' in the column '1200.25'"),
        (with_column("CRP", ["n.d.", "n.d.", 2.5, "n.d."]), "line 2 has 'n.d.'"),
        ("class\tp\na\t1.234\na\t987\nb\t5\nb\t2", "decimals or thousands"),
        (CLEAN.replace("class", "kind"), "no row names the column 'class'.*'kind'"),
        (CLEAN.replace("class", "kind").replace("b,", "class,"), "no row names"),
        ("class;p\n1.1;2.500\n1.1;987\n1.2;5\n1.2;2", "decimals or thousands"),
        ("class;core;p\na;1.1;2.500\na;1.2;987\nb;2.1;5\nb;2.2;2", "or thousands"),
        (CLEAN.replace("b,-3,12\n", ""), "only one row has the class 'b'"),
        (CLEAN.replace("b,", "a,"), "only the class 'a'"),
        (CLEAN.replace("b,-3", "B,-3"), "both 'B' and 'b'"),
        ("class,id\na,1\na,2\nb,3\nb,4", "no column of numbers is left"),
    ],
)
def test_doubtful_tables_are_refused(text, cause, capsys):
    assert command(save(text), "--label", "class") == 1
    assert re.search(cause, error_line(capsys))


def test_the_rows_that_perseus_marks_are_no_features():
    rows = ["#!{N:Run order}\t4.5\t1.5\t3.5\t2.5", "p1\t1.5\t2.5\t3.5\t4.5"]
    table = save("\n".join(["name\ta1\ta2\tb1\tb2", *rows, "p2\t9.5\t7\t6\t8"]))
    sheet = save("sample,class\na1,a\na2,a\nb1,b\nb2,b", "sheet.csv")
    found, _ = analysed(table, "--sheet", sheet, "--label", "class")
    assert found.data.features == ["p1", "p2"]
