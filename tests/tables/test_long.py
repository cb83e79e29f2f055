"""Tables with a row for each sample and feature."""

import numpy as np
import pandas as pd
import pytest
from exports import LAYOUTS, write, write_book
from numpy.testing import assert_allclose, assert_array_equal
from running import analysed

LONG = {"long": ("tube", "analyte", "ng/mL")}


@pytest.fixture
def table(study):
    return LAYOUTS["long_by_flag"](study)[0]


def olink(s):
    """The first two assays share a name, and controls recur on each plate."""
    head = ["SampleID", "SampleType", "PlateID", "class", "OlinkID", "Assay"]
    head += ["AssayType", "Panel", "NPX"]
    assays = [[f"OID{j}", name, "assay", "I"] for j, name in enumerate(s.features)]
    assays[1][1::2] = s.features[0], "II"
    rows = s.long(
        lambda i, j: [s.samples[i], "SAMPLE", i % 2, s.classes[i], *assays[j]]
    )
    rows += [["SC1", "SAMPLE_CONTROL", p, "", *assays[0], p + 0.5] for p in (0, 1)]
    control = ["OID99", "Extension control 1", "ext_ctrl", "I", 0.0]
    return [head, *rows, [*rows[0][:4], *control]]


def test_an_absent_pair_was_not_detected(study, table, read):
    del table[2]
    table[2][-1] = "NA"
    study.X[0, 1:3] = np.nan
    columns = [0, *range(3, len(study.features)), 1, 2]
    found = read(table, **LONG)
    order = [found.names.index(study.features[at]) for at in columns]
    assert_array_equal(found.X[:, order], study.X[:, columns])
    flags = ["--label", "class", "--long", *LONG["long"]]
    assert analysed("t.csv", *flags)[0].table["selected"][0]


def test_a_frame_and_a_workbook_read_the_same(study, table, read):
    frame = pd.DataFrame(table[1:], columns=table[0])
    assert_array_equal(read(frame, **LONG).X, study.X)
    bare, sheet, _ = LAYOUTS["long_with_a_sheet"](study)
    found = read(write_book("t.xlsx", design=sheet, data=bare), **LONG)
    assert_array_equal(found.X, study.X)
    assert found.y.tolist() == study.classes


def test_unequal_repeats_are_refused_until_they_are_left_out(study, table, read):
    table += [table[1], [*table[2][:-1], ""]]
    assert_array_equal(read(table, **LONG).X, study.X)
    table.append([*table[1][:-1], 0.5])
    cause = (
        f"sample '{study.samples[0]}' has different values .* 'Pep0', in the lines 2,"
    )
    with pytest.raises(ValueError, match=cause):
        read(table, **LONG)
    assert_array_equal(read(table, exclude="Pep0", **LONG).X, study.X[:, 1:])
    assert_array_equal(read(table, exclude=study.samples[0], **LONG).X, study.X[1:])


def test_the_repeats_of_a_class_that_is_left_out_do_not_matter(study, table, read):
    table += [["Pep0", "QC", "pool", value] for value in (1.5, 2.5)]
    assert_array_equal(read(table, **LONG).X, study.X)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["Pep9", "other", "S1", 1.5], "'class' has several values within .*'S1'"),
        (["Pep99", "", "S1", "failed"], r"line \d+ has 'failed' in the column 'ng/mL'"),
    ],
)
def test_bad_rows_are_named(table, read, row, cause):
    with pytest.raises(ValueError, match=cause):
        read([*table, row], **LONG)


def test_a_misspelt_sample_is_told_of(table, read):
    assert not read(table, **LONG).warnings
    table[1][2] += "x"
    assert (
        f"fewer rows than the others: '{table[1][2]}'" in read(table, **LONG).warnings
    )


def test_the_three_columns_are_checked(table, read):
    with pytest.raises(ValueError, match=r"no column is named 'vial'. .* 'tube'"):
        read(table, long=["vial", "analyte", "ng/mL"])
    with pytest.raises(ValueError, match="long must be three different columns"):
        read(table, long=["tube", "tube", "ng/mL"])


def test_olink_is_in_log2_and_loses_its_controls(study, read):
    study.X = np.log2(study.X)
    found = read(olink(study), batch="PlateID")
    assert_array_equal(found.X, study.X)
    assert found.names[:3] == ["Pep0 (I)", "Pep0 (II)", "Pep2"]
    assert found.features["OlinkID"][1] == "OID1"
    assert found.samples["PlateID"].tolist()[:3] == ["0", "1", "0"]
    assert "Recognised t.csv as Olink's NPX" in found.notes
    table = analysed("t.csv", "--label", "class")[0].table
    difference = table["median_gesund"] - table["median_Gefäß"]
    assert_allclose(table["log2_fold_change"], difference)


def test_an_msstats_feature_is_a_peptide_with_its_charge_and_fragment(study, read):
    head = ["ProteinName", "PeptideSequence", "PrecursorCharge", "FragmentIon"]
    head += ["ProductCharge", "IsotopeLabelType", "Condition", "Run", "Intensity"]
    ions = [["P1", "AAK", 2, f"y{j}", 1, "L"] for j in range(len(study.features))]
    ions[1:4] = [*ions[0][:5], "H"], ["P1", "AAK", 3, "y0", 1, "L"], ions[3]
    ions[3][3:5] = "NA", "NA"
    rows = study.long(lambda i, j: [*ions[j], study.classes[i], i + 1])
    found = read([head, *rows], label="Condition")
    assert_array_equal(found.X, study.X)
    assert found.names[:4] == [
        "AAK_2_y0_1 (L)",
        "AAK_2_y0_1 (H)",
        "AAK_3_y0_1",
        "AAK_2",
    ]
    assert set(found.features["ProteinName"]) == {"P1"}


def test_a_plexed_run_has_a_sample_in_each_channel(study, read):
    study.classes[:4] = "Norm", "Norm", "Empty", "Empty"
    head = ["ProteinName", "PeptideSequence", "Charge", "Run", "Channel", "Condition"]
    rows = study.long(
        lambda i, j: ["P1", study.features[j], 2, i % 2, 126 + i // 2, study.classes[i]]
    )
    found = read([[*head, "Intensity"], *rows], label="Condition")
    assert_array_equal(found.X, study.X[4:])


def test_the_report_of_diann_names_its_matrix(study, read):
    head = ["Run", "class", "Protein.Group", "Precursor.Id", "PG.MaxLFQ"]
    rows = study.long(lambda i, j: [study.samples[i], study.classes[i], f"P{j}", "AK2"])
    with pytest.raises(ValueError, match=r"DIA-NN's main report.*pg_matrix"):
        read(write("t.tsv", [head, *rows], "\t"))
    found = read("t.tsv", long=("Run", "Protein.Group", "PG.MaxLFQ"))
    assert_array_equal(found.X, study.X)


def test_the_advice_for_an_unknown_long_table_names_its_samples(study, read):
    head = ["class", "identified", "file", "gene", "quantity"]
    rows = study.long(lambda i, j: [study.classes[i], i // 2, f"r{i}", f"G{j}"])
    with pytest.raises(ValueError, match=r"long=\('file', 'gene', 'quantity'\)"):
        read([head, *rows])


def test_public_long_tables_agree_with_pandas(data_folder, read):
    folder = data_folder / "tables"
    for name, sheet, label, columns in [
        (
            "olink_long",
            "olink_samples.csv",
            "Case_Control",
            ("SampleID", "Assay", "NPX"),
        ),
        (
            "spectronaut_long",
            None,
            "R.Condition",
            ("R.FileName", "PG.ProteinAccessions", "PG.Quantity"),
        ),
    ]:
        path, (sample, feature, value) = folder / f"{name}.csv", columns
        found = read(path, sheet and folder / sheet, label)
        wide = pd.read_csv(path).pivot(index=sample, columns=feature, values=value)
        assert_allclose(found.X, wide.loc[found.samples[sample], found.names])
