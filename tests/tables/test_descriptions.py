"""What a table says of its features and samples: names, columns, decoys and classes."""

import numpy as np
import pytest
from exports import LAYOUTS, write
from numpy.testing import assert_array_equal
from running import QUICK, command, results

from skstablefs._tables.peaks.decoys import decoys


def described(study, titles, *rows):
    """Return the first features with these descriptions, and the sheet."""
    own = zip(rows, study.X.T.tolist(), strict=False)
    return [[*titles, *study.samples], *([*a, *b] for a, b in own)], study.sheet()


@pytest.mark.parametrize(
    ("name", "export"),
    [
        ("geo", "a GEO series matrix"),
        ("gct_3", "GCT 1.3"),
        ("somascan", "SomaScan's ADAT"),
        ("mwtab", "mwTab"),
        ("perseus", "a Perseus matrix"),
        ("msdial", "an MS-DIAL alignment"),
    ],
)
def test_the_export_is_named(study, read, name, export):
    assert f"Recognised t.csv as {export}." in read(LAYOUTS[name](study)[0]).notes


def test_a_gene_or_a_column_is_not_taken_for_a_tools_mark(study, read):
    study.features[:2] = "MTD", "Raw abundance"
    for name in ("metaboanalyst", "rows_with_an_unnamed_key"):
        found = read(*LAYOUTS[name](study)[:2])
        assert found.names == study.features
        assert "Recognised" not in found.notes


def test_an_export_gives_its_facts_and_descriptions(study, read):
    found = read(LAYOUTS["mwtab"](study)[0])
    assert set(found.samples["sex"]) == {"F"}
    assert found.features["mz"][:2].tolist() == ["90.5", ""]
    found = read(LAYOUTS["perseus"](study)[0])
    assert found.samples["Run order"][:2].tolist() == ["1", "2"]
    assert list(found.features) == ["Peptides", "Protein IDs"]


def test_a_sheet_overrules_an_exports_own_classes(study, read):
    table, sheet = LAYOUTS["msdial"](study)[0], study.sheet()
    table[0][4:-1] = ["1"] * len(study.samples)
    assert read(table, sheet).y.tolist() == study.classes


def test_gct_marks_gaps_with_a_number(study, read):
    table = LAYOUTS["gct_3"](study)[0]
    table[4][2:4] = -666, -666
    assert_array_equal(read(table).X, study.X[2:])


@pytest.mark.parametrize(
    ("titles", "rows", "names"),
    [
        (
            ["Name", "Calc. MW", "RT [min]", "MS2"],
            [
                ["", 103.9, 0.8, "DDA"],
                ["", 103.9, 0.8, "DDA"],
                ["Mal", 134.0, 2, "DDA"],
            ],
            ["mass 103.9, RT 0.8", "mass 103.9, RT 0.8 #2", "Mal"],
        ),
        (
            [
                "identifier",
                "formula",
                "description",
                "mass_to_charge",
                "retention_time",
            ],
            [["", "", "", 99.5, 21], ["", "", "", 99.5, 40], ["", "", "", 101.5, 40]],
            ["m/z 99.5, RT 21", "m/z 99.5, RT 40", "m/z 101.5, RT 40"],
        ),
        (
            ["ID", "Name", "m/z", "Best file name"],
            [
                [1, "Unknown", 90.5, "a"],
                [2, "Unknown", 91.5, "b"],
                [3, "Ala", 92.5, "c"],
            ],
            ["Unknown (m/z 90.5)", "Unknown (m/z 91.5)", "Ala"],
        ),
        (
            ["Organism name", "Gene", "Accession"],
            [["human", "ALB", "P1"], ["human", "ALB", "P2"], ["human", "CRP", "P3"]],
            ["ALB (P1)", "ALB (P2)", "CRP"],
        ),
    ],
)
def test_names_tell_the_features_apart(study, read, titles, rows, names):
    assert read(*described(study, titles, *rows)).names == names


def test_a_name_is_excluded_as_the_table_spells_it(study, read):
    rows = ["Unknown", 90.5], ["Unknown", 91.5], ["Ala", 92.5]
    found = read(*described(study, ["Name", "m/z"], *rows), exclude="unknown")
    assert found.names == ["Ala"]


def test_the_features_own_columns_come_last_and_stay_text(study):
    rows = [[name, "=1+1", -1.5, 0.01] for name in study.features]
    table, sheet = described(study, ["Protein", "Gene", "ppm", "P"], *rows)
    del sheet[1]  # that sample's column describes no feature
    files = write("t.csv", table), "--sheet", write("s.csv", sheet)
    assert command(*files, "--label", "class", *QUICK) == 0
    last = list(results()[0][0].items())[-4:]
    assert last == [
        ("Protein", "Pep0"),
        ("Gene", "'=1+1"),
        ("ppm", "-1.5"),
        ("P_", "0.01"),
    ]


def test_other_kinds_of_value_describe_no_feature(study, read):
    table, sheet, _ = LAYOUTS["maxquant"](study)
    assert list(read(table, sheet, columns="LFQ*").features) == ["Protein IDs"]


def test_columns_of_text_describe_the_samples(study, read):
    head = ["tube id", "site", "class", *study.features]
    found = read([head, *study.across(lambda name, label: [name, name * 2, label])])
    assert found.samples["site"][0] == study.samples[0] * 2
    assert found.samples["tube id"].tolist() == study.samples


def test_decoys_are_known_by_their_id_or_their_own_column():
    marked = [
        "Cont_P1",
        "sp|Cont_P2|A",
        "contam_sp|P3",
        "P4;CON__P4",
        "REV__P5",
        "rev_sp|6",
    ]
    real = ["Con-A", "reverse-T3", "sp|P04618|REV_HV1H2", "REV1", "Contactin"]
    assert decoys(marked, []).all()
    assert not decoys(real, []).any()
    for title, cell, is_decoy in [
        ("Only identified by site", "+", True),
        ("Decoy", "TRUE", True),
        ("Protein IDs", "CON__P1", True),
        ("Reverse dot product", "1", False),
        ("Spectrum reference file name", "Con_8", False),
        ("Best sample ID", "Con_8", False),
    ]:
        assert decoys(["ALB"], [(title, [cell])]).tolist() == [is_decoy]


@pytest.mark.parametrize("word", ["null", "Na"])
@pytest.mark.parametrize("name", ["plain", "metaboanalyst", "paths", "perseus"])
def test_a_word_for_a_gap_can_be_a_class(study, read, name, word):
    study.classes[:3] = [word] * 3
    tables = LAYOUTS[name](study)[:2]
    found = read(*tables)
    assert_array_equal(found.X, study.X[3:])
    assert f"taken as missing: '{word}'. If one is a class" in found.warnings
    found = read(*tables, classes=[word, "gesund", "Gefäß"])
    assert found.y.tolist() == study.classes


@pytest.mark.parametrize(
    ("name", "title", "is_class"),
    [
        ("Empty", "order", False),
        ("BLK_2", "order", False),
        ("Empty vector", "order", True),
        ("Norm", "order", True),
        ("Norm", "TMT channel", False),
        ("Unknown", "order", True),
    ],
)
def test_which_words_are_no_classes(study, read, name, title, is_class):
    study.classes[:2] = name, name
    table, sheet, _ = LAYOUTS["paths"](study)
    sheet[0][0] = title
    found = read(table, sheet)
    assert (name in found.y) == is_class
    assert (name in found.warnings) == (name == "Unknown" or not is_class)


def test_facts_are_known_by_their_words_and_by_being_named_unlike(study, read):
    facts = ["Well position", "Ctrl QC deviation from median", "t-tau [ng/L]"]
    study.features = [facts[0], "P1", "P2", facts[1], *map("P{}".format, range(3, 20))]
    study.features.append(facts[2])
    study.X = np.random.default_rng(0).random((len(study.X), 22)) + 0.5
    told = read(LAYOUTS["plain"](study)[0]).warnings
    assert f"facts about the samples: {', '.join(map(repr, facts))}. If" in told


def test_a_rounded_protein_is_no_fact_where_samples_are_columns(study, read):
    study.X[:, 1] = study.X[:, 1].round() * 1e4
    assert not read(LAYOUTS["metaboanalyst"](study)[0]).warnings


def test_the_facts_of_a_public_table_are_named_and_no_protein(data_folder, read):
    label = "_primary biochemical AD classification"
    found = read(data_folder / "tables/alzheimer.xlsx", label=label, missing="lowest")
    facts = [name for name in found.names if name.startswith("_")]
    assert f"samples: {', '.join(map(repr, facts))}. If" in found.warnings


def test_a_large_amount_that_was_rounded_is_no_fact(read):
    X = np.random.default_rng(0).lognormal(12, 0.5, (12, 12)).round(1)
    X[:, :2] = (X[:, :2] * [1000, 1e-4]).round()
    header = ["class", *(f"P{number}" for number in range(12))]
    rows = [["ab"[at % 2], *row] for at, row in enumerate(X.tolist())]
    assert "facts about the samples: 'P1'. If" in read([header, *rows]).warnings


def test_two_numbers_in_one_name_are_told_of(study, read):
    table, sheet, _ = LAYOUTS["positions_before_numbers"](study)
    assert "holds the names" not in read(table, sheet).warnings
    table[0][1:] = [f"{name[1:]}_run_1" for name in study.samples]
    assert "holds the names" in read(table, sheet).warnings


def test_names_that_match_none_are_blamed_and_no_other_separator(study, read):
    rows = study.down(lambda j, name: [";".join([name] * (1 + j % 3))])
    table = write("t.tsv", [["Protein", *study.samples], *rows * 3], "\t")
    with pytest.raises(
        ValueError, match=r"none of the samples of s.csv, such as 'TS1'"
    ):
        read(table, study.sheet("T{}"))


def test_another_block_is_told_of(study, read):
    assert "Only the first block" in read(LAYOUTS["stacked_blocks"](study)[0]).warnings
    assert not read(LAYOUTS["joined_files"](study)[0]).warnings
