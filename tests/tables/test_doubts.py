"""What is left out of a peak table is told, and what is ambiguous is refused."""

import gzip
import re
from pathlib import Path

import numpy as np
import pytest
from exports import LAYOUTS, in_turn, write, write_book
from numpy.testing import assert_array_equal
from openpyxl import load_workbook
from running import analysed, command, error_line, save


def read(table, sheet=None, *flags):
    """Return the data, the warnings and the notes."""
    table = table if isinstance(table, str) else write("t.csv", table)
    sheet = ["--sheet", write("s.csv", sheet)] if sheet else []
    found, journal = analysed(table, *sheet, "--label", "class", *flags)
    return found.data, " ".join(journal.warnings), " ".join(journal.notes)


def refused(cause, *arguments):
    with pytest.raises(ValueError, match=cause):
        read(*arguments)


def with_columns(study, **columns):
    table = LAYOUTS["plain"](study)[0]
    cells = [list(columns), *zip(*columns.values(), strict=True)]
    return [[*row, *more] for row, more in zip(table, cells, strict=True)]


def transposed(rows):
    return [list(row) for row in zip(*rows, strict=True)]


@pytest.fixture(params=[list, transposed], ids=["in rows", "in columns"])
def turn(request):
    return request.param


def test_the_reading_is_told(study):
    table, sheet, flags = LAYOUTS["maxquant"](study)
    _, _, notes = read(table, sheet, *flags)
    n, p = study.X.shape
    assert "like 'LFQ intensity *', and the sheet's column 'sample'" in notes
    assert f"samples in columns: {n} samples and {p} features, named by 'Prot" in notes


@pytest.mark.parametrize(
    ("name", "families"),
    [
        ("maxquant", ["Intensity *", "LFQ intensity *"]),
        ("spectronaut", ["[*.raw.PG.IBAQ", "[*.raw.PG.Quantity"]),
        ("proteome_discoverer", ["Count: *", "Area: *"]),
        ("kinds_over_names", ["Height *", "Area *"]),
    ],
)
def test_several_families_are_listed(name, families, study):
    table, sheet, _ = LAYOUTS[name](study)
    listed = re.escape(", ".join(map(repr, families)))
    refused(f"{listed}.*--columns", table, sheet)
    refused(f"picks no sample. Choose among {listed}", table, sheet, "--columns", "z*")


def test_bare_names_win_aloud(study):
    assert "and not '*_LFQ'" in read(*LAYOUTS["alphapept"](study)[:2])[1]


def test_a_name_that_matches_two_columns(study):
    table, sheet, _ = LAYOUTS["paths"](study)
    table = [[*row, row[-1]] for row in table]
    refused(
        f"sample '{study.samples[-1]}' matches the columns.*--columns", table, sheet
    )


def test_samples_of_one_file_alone_are_named(study, turn):
    table, sheet, _ = LAYOUTS["rows_with_an_unnamed_key"](study)
    sheet = [row for row in sheet if row[1] != "S10"] + [[99, "S99", "gesund"]]
    data, warnings, _ = read(turn(table), sheet)
    assert_array_equal(data.X, study.X[np.array(study.samples) != "S10"])
    assert "only the table has them: 1 sample, 'S10'" in warnings
    assert "only the sheet has them: 1 sample, 'S99'" in warnings


def test_row_numbers_are_no_key(study, turn):
    table = turn(LAYOUTS["rows_with_an_unnamed_key"](study)[0])
    table = [[i or "n", *row] for i, row in enumerate(table)]
    cause = r"none of the samples of s\.csv, such as 'T_S1x'.*'S\d+'"
    refused(cause, table, study.sheet("T_{}x"))


def test_two_keys_that_disagree(study):
    table, sheet, _ = LAYOUTS["another_column_names_all_samples"](study)
    sheet[0][1] = "animal"
    refused("column 'mate' matches its header as well as 'animal'", table, sheet)


def test_samples_that_repeat_or_are_excluded(study, turn):
    table = LAYOUTS["plain"](study)[0]
    assert "occur more than once" in read(turn([*table, *table[1:]]))[1]
    for sheet in (None, study.sheet()):
        data, warnings, _ = read(turn(table), sheet, "--exclude", "S1?")
        is_kept = [not 10 <= int(name[1:]) <= 19 for name in study.samples]
        assert_array_equal(data.X, study.X[is_kept])
        assert "only the" not in warnings


def test_a_class_that_is_given_once(study):
    table = LAYOUTS["plain"](study)[0]
    table[1][1], table[2][1] = "a", "b"
    for row in table[3:]:
        row[1] = ""
    refused("gives each class once", table)


def test_a_sheet_that_contradicts_itself_or_the_table(study):
    table, sheet = LAYOUTS["plain"](study)[0], study.sheet()
    refused("lines 2 and .* both for the sample 'S1'", table, [*sheet, sheet[1]])
    assert_array_equal(read(table, sheet)[0].X, study.X)
    sheet[1][2] = "other"
    refused("has the class .* the sheet says 'other'", table, sheet)


@pytest.mark.parametrize("value", ["NPX", "signal 2", "z"])
def test_a_long_table(study, value):
    cells = np.ndenumerate(study.X)
    rows = [
        [study.samples[i], f"A{j}", study.classes[i], j / 2, x] for (i, j), x in cells
    ]
    table = [["sample", "Assay", "class", "LOD", value], *rows]
    cause = (
        "long table, with a row for each 'sample' and 'Assay'. .* --long sample Assay"
    )
    refused(cause, table)
    refused(cause, [row[:2] + row[3:] for row in table])
    refused(cause, [row[:2] + row[3:] for row in table], study.sheet())


def test_visits_of_patients_are_no_long_table(study):
    rows = study.across(lambda *facts: facts)
    rows = [[f"day {day}", *row] for row in rows for day in range(12)]
    data, _, _ = read([["visit", "patient", "class", *study.features], *rows])
    assert data.features == study.features


def test_formulas_and_merged_cells(study):
    rows = LAYOUTS["plain"](study)[0]
    rows = [rows[0], *sorted(rows[1:], key=lambda row: row[1])]
    book = load_workbook(write_book("t.xlsx", data=[["A title"], *rows]))
    n_first = study.classes.count("Gefäß")
    book["data"].merge_cells("A1:F1")
    book["data"].merge_cells(f"B3:B{n_first + 2}")
    book.save("t.xlsx")
    assert read("t.xlsx")[0].cohort.y.tolist() == sorted(study.classes)
    book["data"]["D5"] = "=2*3"
    book.save("t.xlsx")
    refused("D5 .* formula with no stored value", "t.xlsx", None, "--missing", "lowest")


def test_a_limit_on_the_unpacked_size(study, monkeypatch):
    monkeypatch.setattr("skstablefs._tables.limits.MAX_UNPACKED", 500)
    rows = LAYOUTS["plain"](study)[0]
    packed = gzip.compress(Path(write("t.csv", rows)).read_bytes())
    Path("t.gz").write_bytes(packed)
    refused("unpacks to more than the limit", "t.gz")
    refused("unpacks to more than the limit", write_book("t.xlsx", data=rows))
    Path("t.gz").write_bytes(packed[:60])
    refused("damaged archive", "t.gz")


@pytest.mark.parametrize(
    "word", ["<LOD", "< 0.22", "n.d.", "ND", "Filtered", "-Inf", "not detected", ""]
)
def test_words_for_not_detected(study, turn, word):
    table = LAYOUTS["plain"](study)[0]
    for row in table[2:]:
        row[3] = word
    refused("If that means not detected, pass --missing lowest", turn(table))
    study.X[1:, 1] = np.nan
    assert_array_equal(read(turn(table), None, "--missing", "lowest")[0].X, study.X)


def test_another_word_is_placed(study):
    table = LAYOUTS["metaboanalyst"](study)[0]
    table[4][2] = "failed"
    cause = f"line 5 has 'failed' in the column '{study.samples[1]}'.* 'Pep2' is no"
    refused(cause, table, None, "--missing", "lowest")
    assert "Pep2" not in read(table, None, "--exclude", "pep2")[0].features


def test_metadata_is_named(study, turn):
    rng, n = np.random.default_rng(0), len(study.X)
    columns = {
        "BMI": rng.normal(25, 3, n).round(1).tolist(),
        "class_2": rng.normal(size=n).round(2).tolist(),
        "ward": rng.integers(1, 4, n).tolist(),
    }
    _, warnings, _ = read(turn(with_columns(study, **columns)))
    assert "facts about the samples: 'BMI', 'class_2', 'ward'. If" in warnings


def test_counts_with_the_names_or_the_order_of_ids(study, turn):
    rng, n = np.random.default_rng(0), len(study.X)
    study.X = rng.poisson(100, study.X.shape)
    rising = np.cumsum(rng.integers(1, 99, n)).tolist()
    counts, numbered = rng.poisson(900, n).tolist(), (np.arange(n) % 3 + 1).tolist()
    table = with_columns(study, KRT5=rising, NR=counts, rep=numbered, batch=counts)
    data, warnings, notes = read(turn(table))
    assert data.features == [*study.features, "KRT5", "NR"]
    assert "named like IDs or positions: 'NR'" in warnings
    assert re.search("an ID or a position: .*'rep', 'batch'", notes)


def test_columns_pick_features_and_name_by_names_them(study):
    data, _, _ = read(LAYOUTS["plain"](study)[0], None, "--columns", "pep[12]")
    assert_array_equal(data.X, study.X[:, 1:3])
    table = LAYOUTS["msdial"](study)[0]
    for each in (table, transposed(table)):
        assert read(each, None, "--name-by", "average mz")[0].mz[1] == 101.5
    refused("named 'mass'. Choose among 'Align", table, None, "--name-by", "mass")


def test_a_selected_decoy_is_named(study):
    rows = study.down(lambda j, name: [name, "+" if j < 2 else ""])
    table = [["Protein", "Reverse", *study.samples], *rows]
    data, warnings, _ = read(table, study.sheet())
    assert data.features == study.features
    assert "decoys or contaminants, by the table's own word: 'Pep0'." in warnings


def test_qc_samples_blanks_and_lone_samples(study, turn):
    table = LAYOUTS["plain"](study)[0]
    others = ["QC.2", "QC.2", "Solvent_Blank", "PooledSerum", "Total"]
    table += [[f"O{i}", name, *study.X[i].tolist()] for i, name in enumerate(others)]
    data, warnings, _ = read(turn(table))
    assert_array_equal(data.X, study.X)
    assert "or blanks: 'QC.2', 'Solvent_Blank', 'PooledSerum'" in warnings
    assert "more than one sample: 'Total'" in warnings
    data, warnings, _ = read(turn(table), None, "--classes", "qc.2", "gesund")
    assert data.cohort.class_names == ["QC.2", "gesund"]
    assert "blanks" not in warnings


def test_qc_samples_stay_if_they_are_one_of_two_classes(study):
    study.classes = ["QC" if c == "gesund" else c for c in study.classes]
    assert read(LAYOUTS["plain"](study)[0])[0].cohort.class_names == ["Gefäß", "QC"]


def test_a_label_that_is_a_measurement(study, turn):
    table = turn(LAYOUTS["plain"](study)[0])
    refused("'Pep1' is a measurement, and no class", table, None, "--label", "Pep1")


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        (["t.csv", "--classes", "gesund", "krank"], "."),
        (["--classes", "gesund", "Gefäß", "t.csv"], ". If t.csv is a file, put it"),
    ],
)
def test_an_unknown_class_lists_the_known(study, words, hint, capsys):
    write("t.csv", LAYOUTS["plain"](study)[0])
    assert command("--label", "class", *words) == 1
    assert f"holds the classes 'Gefäß', 'gesund'{hint}" in error_line(capsys)


def features_over_rt_and_area(study, upper, lower):
    n = len(study.features)
    head = [[*upper, *in_turn(study.features, [""] * n)], [*lower, *["RT", "Area"] * n]]
    rows = study.across(lambda *facts: facts)
    return head + [[a, b, *in_turn(np.sqrt(own).tolist(), own)] for a, b, *own in rows]


@pytest.mark.parametrize(
    ("upper", "lower", "has_sheet"),
    [
        (["Sample", ""], ["Name", "Type"], True),
        (["Sample", ""], ["Name", "class"], False),
        (["sample", "class"], ["", ""], False),
    ],
)
def test_a_heading_names_each_column_under_it(study, upper, lower, has_sheet):
    table = features_over_rt_and_area(study, upper, lower)
    sheet = study.sheet() if has_sheet else None
    assert "all are tested: '* RT', '* Area'" in read(table, sheet)[1]
    data, warnings, _ = read(table, sheet, "--columns", "* Area")
    assert_array_equal(data.X, study.X)
    assert data.features == [f"{name} Area" for name in study.features]
    assert "all are tested" not in warnings


def test_samples_over_several_columns_are_families(study):
    table, sheet, _ = LAYOUTS["samples_over_rt_and_area"](study)
    refused(r"2 families: '\* RT', '\* Area'", table, sheet)


def test_numbers_with_no_name_are_told_of(study, turn):
    table = features_over_rt_and_area(study, ["sample", "kind"], ["", ""])
    if turn is transposed:
        table = LAYOUTS["samples_over_rt_and_area"](study)[0]
    del table[1]
    assert re.search(r"'column [34]', 'column [56]'", read(table, study.sheet())[1])


def test_a_patient_over_its_replicates_is_one_group(study):
    patients = [f"P{i}" for i in range(12)]
    table = [
        ["patient", *in_turn(patients, [""] * 12)],
        ["side", *["left", "right"] * 12],
        ["class", *["ill"] * 12, *["well"] * 12],
        *([name, *np.random.default_rng(0).random(24)] for name in study.features),
    ]
    data = read(table, None, "--group", "patient")[0]
    assert np.bincount(data.cohort.groups.codes).tolist() == [2] * 12


@pytest.mark.parametrize("flag", ["--label", "--group"])
def test_a_mistyped_column_gets_the_one_that_was_meant(flag, capsys):
    table = save("p1,condition,donor\n1.5,a,d1\n2.5,a,d2\n3,b,d3\n9,b,d4\n")
    columns = {"--label": "condition", "--group": "donor"} | {flag: "conditon"}
    assert command(table, *(word for pair in columns.items() for word in pair)) == 1
    assert error_line(capsys).endswith("Did you mean 'condition'?")
