"""One matrix gives one result, in any tool's layout and however it was saved."""

import bz2
import gzip
import lzma
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
from exports import LAYOUTS, Study, write, write_book
from numpy.testing import assert_array_equal
from running import analysed

from skstablefs import SubsampledAUCSelector, read_table
from skstablefs._cli.parser import parse

pytestmark = pytest.mark.usefixtures("study")
FEW = ["--permutations", 200]
N_FORMS = 6  # of each layout


def read(table, sheet, flags):
    sheet = ["--sheet", sheet] if sheet else []
    label = [] if "--label" in flags else ["--label", "class"]
    return analysed(table, *sheet, *label, *flags, *FEW)[0]


def assert_is(found, study):
    assert_array_equal(found.data.X, study.X)
    assert found.data.features == study.features
    assert found.data.cohort.y.tolist() == study.classes


@pytest.mark.filterwarnings("ignore:No features were")
def test_a_table_gives_the_pvalues_of_its_matrix(study):
    found = read(write("t.csv", LAYOUTS["metaboanalyst"](study)[0]), None, [])
    direct = SubsampledAUCSelector(n_subsamples=20, n_permutations=200)
    direct.set_params(random_state=0).fit(study.X, study.classes)
    assert_array_equal(found.selector.pvalues_, direct.pvalues_)


@pytest.mark.parametrize("name", ["plain", "msdial", "somascan", "maxquant"])
def test_workbooks_read_the_same(name, study):
    table, sheet, flags = LAYOUTS[name](study)
    book = write_book("t.xlsx", notes=[["Saved", "in May"]], data=table)
    assert_is(read(book, sheet and write("s.csv", sheet), flags), study)


def shouted(rows):
    return [[cell.upper() for cell in rows[0]], *rows[1:]]


CHANGES = {
    "utf-16": (list, {"encoding": "utf-16", "separator": "\t"}),
    "bom": (list, {"encoding": "utf-8-sig", "ending": "\r\n"}),
    "cp1252": (list, {"encoding": "cp1252", "separator": ";", "mark": ","}),
    "old mac": (list, {"ending": "\r", "separator": "|"}),
    "upper case": (shouted, {}),
    "empty rows": (lambda rows: [r for row in rows for r in ([], ["", ""], row)], {}),
    "title": (lambda rows: [["Run 7, of May; final"], [], *rows], {"separator": ";"}),
    "title in cells": (lambda rows: [["Exported", "May"], *rows], {}),
    "empty column": (lambda rows: [["", *row, ""] for row in rows], {}),
    "spaces": (lambda rows: [[f" {cell} " for cell in row] for row in rows], {}),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("name", ["paths", "metaboanalyst", "row_numbers_in_both"])
def test_saving_again_changes_nothing(name, change, study):
    table, sheet, flags = LAYOUTS[name](study)
    edit, form = CHANGES[change]
    plain_sheet = sheet and write("s.csv", sheet)
    assert_is(read(write("t.csv", edit(table), **form), plain_sheet, flags), study)
    if sheet:
        edited = write("s.csv", edit(sheet), **form)
        assert_is(read(write("t.csv", table), edited, flags), study)


def saved_at_random(name, rows, rng):
    # R's row names are known only by the header's lacking a cell.
    has_row_names = len(rows[0]) == len(rows[-1]) - 1
    edits = [spaces, empty_rows, titled, *([] if has_row_names else [as_rectangle])]
    for at in np.flatnonzero(rng.random(len(edits)) < 0.3):
        rows = edits[at](rows)
    separator, mark = [",.", "\t.", ";,", "\t,", ";."][rng.integers(5)]
    encoding = ["utf-8", "utf-8-sig", "utf-16", "cp1252"][rng.integers(4)]
    ending = ["\n", "\r\n"][rng.integers(2)]
    return write(name, rows, separator, encoding, mark, ending)


def empty_rows(rows):
    return [each for row in rows for each in ([], row)]


def titled(rows):
    return [["Exported in May"], [], *rows]


def as_rectangle(rows):
    width = max(map(len, rows))
    return [[*row, *[""] * (width - len(row))] for row in rows]


def spaces(rows):
    return [[f"{c} " if isinstance(c, str) and c else c for c in row] for row in rows]


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_random_tables_in_random_forms_give_their_numbers_back(name):
    rng = np.random.default_rng(list(name.encode()))
    for _ in range(N_FORMS):
        study = Study.draw(rng)
        table, sheet, flags = LAYOUTS[name](study)
        files = [saved_at_random("t.csv", table, rng)]
        files += ["--sheet", saved_at_random("s.csv", sheet, rng)] if sheet else []
        label = [] if "--label" in flags else ["--label", "class"]
        keywords = parse(["markers", *files, *label, *flags])
        del keywords["output"]
        found = read_table(keywords.pop("data")[0], **keywords)
        assert_array_equal(found.X, study.X)
        assert found.feature_names.tolist() == study.features
        assert found.y.tolist() == study.classes


@pytest.mark.parametrize("packer", [gzip, bz2, lzma, None])
def test_compressed_files(packer, study):
    text = Path(write("t.csv", LAYOUTS["geo"](study)[0], "\t")).read_bytes()
    if packer:
        Path("packed").write_bytes(packer.compress(text))
    else:
        with ZipFile("packed", "w") as archive:
            archive.writestr("tables/t.csv", text)
    assert_is(read("packed", None, []), study)


def test_flags_settle_the_encoding_and_the_decimal_mark(study):
    study.classes = ["опухоль" if c == "Gefäß" else "норма" for c in study.classes]
    study.X = np.round(study.X % 9 + 1.001, 3)
    rows = [
        [f"{c:.3f}" if isinstance(c, float) else c for c in row]
        for row in LAYOUTS["metaboanalyst"](study)[0]
    ]
    table = write("t.csv", rows, ";", "koi8_r")
    with pytest.raises(ValueError, match=r"decimals or thousands.* --decimal"):
        read(table, None, [])
    assert_is(read(table, None, ["--encoding", "KOI8-R", "--decimal", "."]), study)
    thousands = read(table, None, ["--decimal", ","]).data.X
    assert_array_equal(thousands, np.round(1000 * study.X))


def test_another_worksheet_may_be_the_sheet(study):
    table, sheet, _ = LAYOUTS["paths"](study)
    book = write_book("t.xlsx", design=sheet, data=table)
    assert_is(read(book, None, []), study)
    assert_is(read(book, book, []), study)
    book = write_book("t.xlsx", design=sheet, raw=table[:3], data=table)
    with pytest.raises(
        ValueError, match=r"worksheets 'raw', 'data' all .* --worksheet"
    ):
        read(book, None, [])
    assert_is(read(book, None, ["--worksheet", "Data"]), study)
    with pytest.raises(ValueError, match=r"no worksheet is named 'dat'. .* 'design'"):
        read(book, None, ["--worksheet", "dat"])


def test_a_worksheet_with_classes_and_features_needs_no_other(study):
    raw = LAYOUTS["rows_with_an_unnamed_key"](study)[0]
    book = write_book("t.xlsx", raw=raw, final=LAYOUTS["plain"](study)[0])
    assert read(book, None, []).data.X.shape == study.X.shape


def test_cores_are_told_apart_by_their_slide(study):
    places = {name: ["AB"[i % 2], f"c{i // 2}"] for i, name in enumerate(study.samples)}
    table = [["slide", "core", *study.features], *study.across(lambda s, _: places[s])]
    sheet = [["Slide", "Core", "class"]]
    sheet += [[*places[name], label] for _, name, label in study.sheet()[1:]]
    assert_is(read(write("t.csv", table), write("s.csv", sheet), []), study)
