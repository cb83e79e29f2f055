"""One simulated study, in the layouts of many tools.

A layout returns the table's rows, the sheet's rows or None, and the flags to pass.
"""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from openpyxl import Workbook

LAYOUTS = {}


@dataclass
class Study:
    X: np.ndarray
    classes: list
    samples: list
    features: list

    @classmethod
    def draw(cls, rng):
        n, p = int(rng.integers(12, 25)), int(rng.integers(4, 12))
        y = rng.permutation(np.arange(n) % 2)
        X = rng.lognormal(4, 1, (n, p)).round(2) + 300 * np.outer(y, np.arange(p) == 0)
        samples = [f"S{i}" for i in rng.permutation(n) + 1]  # S1 and S10 among them
        classes = np.array(["gesund", "Gefäß"])[y].tolist()
        return cls(X.round(2), classes, samples, [f"Pep{j}" for j in range(p)])

    def sheet(self, name="{}"):
        pairs = sorted(zip(self.samples, self.classes, strict=True))
        rows = ([i + 1, name.format(s), c] for i, (s, c) in enumerate(pairs))
        return [["order", "sample", "class"], *rows]

    def named(self, *patterns):
        return [p.format(s, i) for p in patterns for i, s in enumerate(self.samples)]

    def down(self, described=lambda j, name: [name], *others):
        """A row for each feature. ``others`` scale more families, which come first."""
        blocks = np.hstack([*((self.X.T[::-1] * k).round(2) for k in others), self.X.T])
        pairs = enumerate(zip(self.features, blocks.tolist(), strict=True))
        return [[*described(j, name), *values] for j, (name, values) in pairs]

    def long(self, described):
        """A row for each sample and feature, with the value last."""
        return [[*described(i, j), float(x)] for (i, j), x in np.ndenumerate(self.X)]

    def across(self, facts):
        rows = zip(self.samples, self.classes, self.X.tolist(), strict=True)
        return [[*facts(sample, label), *values] for sample, label, values in rows]


def layout(function):
    LAYOUTS[function.__name__] = function
    return function


@layout
def plain(s):
    return [["sample", "class", *s.features], *s.across(lambda *f: f)], None, []


@layout
def r_row_names(s):
    return [["class", *s.features], *s.across(lambda *f: f)], None, []


@layout
def rows_with_an_unnamed_key(s):
    return [["", *s.features], *s.across(lambda name, _: [name])], s.sheet(), []


@layout
def r_made_names(s):
    rows = s.across(lambda name, _: [f"X0.{name}.a"])
    return [s.features, *rows], s.sheet("0-{} a"), []


@layout
def metaboanalyst(s):
    return [["Sample", *s.samples], ["class", *s.classes], *s.down()], None, []


@layout
def label_above_header(s):
    return [["class", *s.classes], ["Sample", *s.samples], *s.down()], None, []


@layout
def label_below_features(s):
    return [["", *s.samples], *s.down(), ["class", *s.classes]], None, []


@layout
def titles_last(s):
    return [[*row[1:], row[0]] for row in metaboanalyst(s)[0]], None, []


@layout
def units_and_totals(s):
    head = [["Compound", "Formula", *s.samples], ["", "", *["a.u."] * len(s.samples)]]
    rows = s.down(lambda j, name: [name, f"C{j}"])
    return [*head, *rows, ["Total", "", *s.X.sum(axis=1).tolist()]], s.sheet(), []


@layout
def two_header_rows(s):
    headings = ["Lipids" if j in (0, 2) else "" for j in range(len(s.features))]
    head = [["sample", "class", *headings], ["", "", *s.features]]
    return [*head, *s.across(lambda *facts: facts)], None, []


@layout
def merged_header_rows(s):
    headings = ["Lipids" if j % 2 else "Acids" for j in range(len(s.features))]
    head = [["sample", "class", *headings], ["sample", "class", *s.features]]
    return [*head, *s.across(lambda *facts: facts)], None, []


@layout
def means_with_their_class(s):
    rows = [[name, s.classes[0], *s.X[0].tolist()] for name in ("Mean ill", "SD")]
    return [*plain(s)[0], *rows], None, []


@layout
def htseq(s):
    head = ["gene", *(f"{a}_S{i + 1}_L001.bam" for i, a in enumerate(s.samples))]
    return [head, *s.down(), ["__no_feature", *s.X[:, 1].tolist()]], s.sheet(), []


@layout
def signs_and_initials(s):
    names = ["NA", *(f"M{i // 2}{'+-'[i % 2]}" for i in range(len(s.samples) - 1))]
    head = ["mz", "NA", *(f"{name}.mzML Peak area" for name in names[1:])]
    sheet = [["file", "class"], *zip(names, s.classes, strict=True)]
    return [head, *s.down()], sheet, []


@layout
def another_column_names_all_samples(s):
    pairs = zip(s.samples[::-1], s.samples, s.classes, strict=True)
    return [["", *s.samples], *s.down()], [["mate", "sample", "class"], *pairs], []


@layout
def mwtab(s):
    pairs = zip(s.samples, s.classes, strict=True)
    head = [["SUBJECT_SAMPLE_FACTORS", "-", a, f"class:{b}"] for a, b in pairs]
    head += [["MS_METABOLITE_DATA_START"]]
    tail = [["MS_METABOLITE_DATA_END"], ["METABOLITES_START"]]
    tail += [["name", "mz", "RI"], ["Pep0", 90.5, 700], ["METABOLITES_END"]]
    return [*head, *workbench(s)[0], *tail], None, []


@layout
def msdial(s):
    n = len(s.samples)
    head = [
        ["", "", "", "Class", *s.classes, "NA"],
        ["", "", "", "Injection order", *range(n, 0, -1), "NA"],
        ["Alignment ID", "Average Mz", "Metabolite name", "MS/MS", *s.samples, "Mean"],
    ]
    rows = s.down(lambda j, name: [j, 100.5 + j, name, "null"])
    return [*head, *([*row, 7.5] for row in rows)], None, []


@layout
def msdial_transposed(s):
    return [list(row) for row in zip(*msdial(s)[0], strict=True)], None, []


@layout
def somascan(s):
    head = [
        ["^ROW_DATA"],
        ["!Name", "SampleId", "class", "NormScale"],
        ["^TABLE_BEGIN"],
        ["", "", "", "SeqId", *(f"{100 + j}-8" for j in range(len(s.features)))],
        ["", "", "", "Target", *s.features],
        ["SampleId", "class", "NormScale", "", *[""] * len(s.features)],
    ]
    return [*head, *s.across(lambda name, label: [name, label, 1.05, ""])], None, []


@layout
def geo(s):
    head = [
        ["!Series_title", "Vessels, and their class"],
        ["!Sample_title", *s.named("biopsy {}")],
        ["!Sample_taxid_ch1", *[9606] * len(s.samples)],
        ["!Sample_characteristics_ch1", *(f"class: {c}" for c in s.classes)],
        ["!series_matrix_table_begin"],
        ["ID_REF", *s.named("GSM{1}")],
    ]
    return [*head, *s.down(), ["!series_matrix_table_end"]], None, []


@layout
def workbench(s):
    factors = ["Factors", *(f"sex:F | class:{c}" for c in s.classes)]
    return [["Samples", *s.samples], factors, *s.down()], None, []


@layout
def gct_2(s):
    head = [["#1.2"], [*s.X.T.shape], ["Name", "Description", *s.samples]]
    return [*head, *s.down(lambda j, name: [name, "na"])], s.sheet(), []


@layout
def gct_3(s):
    head = [["#1.3"], [*s.X.T.shape, 1, 2], ["id", "plate", *s.samples]]
    head += [["dose", -666, *s.X[::-1, 1].tolist()], ["class", -666, *s.classes]]
    return [*head, *s.down(lambda j, name: [name, 4])], None, []


@layout
def r_matrix(s):
    sheet = [["class"], *zip(s.samples, s.classes, strict=True)]
    return [s.samples, *s.down()], sheet, []


@layout
def paths(s):
    head = ["Protein.Group", "N.Sequences", *s.named("D:\\S1\\{}.raw")]
    return [head, *s.down(lambda j, name: [name, j + 1])], s.sheet(), []


@layout
def files_in_the_sheet(s):
    return [["gene", *s.samples], *s.down()], s.sheet("raw/{}.mzML.gz"), []


@layout
def numbered_samples(s):
    numbers = {name: 1000 + 7 * int(name[1:]) for name in s.samples}
    sheet = [["tube", "class"], *([numbers[a], b] for _, a, b in s.sheet()[1:])]
    return [["gene", *numbers.values()], *s.down()], sheet, []


@layout
def row_numbers_in_both(s):
    head = ["order", "gene", *s.samples]
    return [head, *s.down(lambda j, name: [j + 1, name])], s.sheet(), []


@layout
def maxquant(s):
    head = ["Protein IDs", *s.named("Intensity {}", "LFQ intensity {}")]
    rows = s.down(lambda j, name: [name], 2)
    return [head, *rows], s.sheet(), ["--columns", "LFQ intensity *"]


@layout
def fragpipe(s):
    head = ["Protein", *s.named("{} MaxLFQ Intensity", "{} Intensity")]
    rows = s.down(lambda j, name: [name], 2)
    return [head, *rows], s.sheet(), ["--columns", "* Intensity"]


@layout
def alphapept(s):
    head = ["", *s.named("{}_LFQ", "{}")]
    return [head, *s.down(lambda j, name: [name], 2)], s.sheet(), []


@layout
def spectronaut(s):
    head = ["PG.Genes", *s.named("[{1}] {0}.raw.PG.IBAQ", "[{1}] {0}.raw.PG.Quantity")]
    rows = s.down(lambda j, name: [name], 2)
    return [head, *rows], s.sheet(), ["--columns", "[*.raw.PG.Quantity"]


@layout
def proteome_discoverer(s):
    pairs = list(zip(s.samples, s.classes, strict=True))
    head = [f"{kind}: {a}: Sample, {b}" for kind in ("Count", "Area") for a, b in pairs]
    rows = s.down(lambda j, name: ["High", name], 2)
    return [["FDR", "Accession", *head], *rows], s.sheet(), ["--columns", "Area: *"]


@layout
def progenesis(s):
    gap = [""] * (len(s.samples) - 1)
    head = [["", "Normalised abundance", *gap, "Raw abundance", *gap]]
    head += [["Compound", *s.samples, *s.samples]]
    rows = s.down(lambda j, name: [name], 2)
    return [*head, *rows], s.sheet(), ["--columns", "Raw abundance *"]


@layout
def kinds_over_names(s):
    table, sheet, _ = progenesis(s)
    table[0] = [{"N": "Height", "R": "Area"}.get(cell[:1], "") for cell in table[0]]
    return table, sheet, ["--columns", "Area *"]


@layout
def progenesis_with_conditions(s):
    n = len(s.samples)
    runs = ["" if s.classes[i - 1 : i] == [c] else c for i, c in enumerate(s.classes)]
    gap = [""] * (n - 1)
    head = [["", "", "Normalized abundance", *gap, "Raw abundance", *gap, ""]]
    head += [["", "", *runs, *runs, ""]]
    head += [["Compound", "m/z", *s.samples, *s.samples, "Accepted score"]]
    rows = s.down(lambda j, name: [name, 100.5 + j])
    rows = [[*row, *(2 * x for x in row[2:]), 41.5] for row in rows]
    return [*head, *rows], None, ["--label", "Condition"]


@layout
def progenesis_with_one_kind_and_scores(s):
    runs = ["" if s.classes[i - 1 : i] == [c] else c for i, c in enumerate(s.classes)]
    head = [["", "Raw abundance", *[""] * (len(s.samples) + 1)]]
    head += [["", *runs, "", ""], ["Compound", *s.samples, "Score", "Mass error (u)"]]
    rows = [[*row, 41.5 + j, j / 64] for j, row in enumerate(s.down())]
    return [*head, *rows], None, ["--label", "Condition"]


@layout
def perseus(s):
    n = len(s.samples)
    head = [[*s.samples, "Reverse", "Peptides", "Protein IDs"]]
    head += [["#!{Type}E", *["E"] * (n - 1), "C", "N", "T"]]
    head += [[f"#!{{C:class}}{s.classes[0]}", *s.classes[1:]]]
    head += [["#!{N:Run order}1", *range(2, n + 1)]]
    return [*head, *([*own, "", 3, name] for name, *own in s.down())], None, []


def _study_variables(s, key, joint):
    for at, name in enumerate(sorted(set(s.classes)), 1):
        own = [f"assay[{i}]" for i, c in enumerate(s.classes, 1) if c == name]
        yield ["MTD", f"study_variable[{at}]{key}", name]
        yield ["MTD", f"study_variable[{at}]-assay_refs", joint.join(own)]


@layout
def mztab_m(s):
    titles = [f"abundance_assay[{i + 1}]" for i in range(len(s.samples))]
    head = [["MTD", "mzTab-version", "2.0.0-M"], *_study_variables(s, "", " | ")]
    head += [["MTD", f"assay[{i}]", name] for i, name in enumerate(s.samples, 1)]
    head += [["SMH", "SML_ID", "chemical_name", *titles, "abundance_study_variable[1]"]]
    rows = [[*row, 5.5] for row in s.down(lambda j, name: ["SML", j, name])]
    ions = [
        ["SFH", "SMF_ID", "adduct", *titles],
        ["SMF", 1, "[M+H]", *s.X[:, 0].tolist()],
    ]
    return [*head, *rows, *ions], None, ["--label", "study_variable"]


@layout
def mztab_of_proteins(s):
    titles = [f"protein_abundance_assay[{i + 1}]" for i in range(len(s.samples))]
    head = [
        ["MTD", "mzTab-version", "1.0.0"],
        *_study_variables(s, "-description", ", "),
    ]
    head += [["PRH", "accession", "description", *titles], ["COM", "a comment"]]
    rows = s.down(lambda j, name: ["PRT", name, "null"])
    return [*head, *rows], None, ["--label", "study_variable"]


@layout
def mztab_with_a_sheet(s):
    return mztab_m(s)[0], s.sheet(), []


@layout
def geo_with_a_sheet_of_titles(s):
    return geo(s)[0], s.sheet("biopsy {}"), []


@layout
def positions_before_numbers(s):
    numbers = [name[1:] for name in s.samples]
    head = [f"[{i}] 2024_DIA_{a}.raw.PG.Quantity" for i, a in enumerate(numbers, 1)]
    sheet = [["sample", "class"], *zip(numbers, s.classes, strict=True)]
    return [["PG.Genes", *head], *s.down()], sheet, []


@layout
def stacked_blocks(s):
    header, *rows = plain(s)[0]
    others = [[*row[:2], *(2 * x for x in row[2:])] for row in rows]
    return [header, *rows, ["Height", *header[1:]], *others], None, []


@layout
def joined_files(s):
    header, *rows = plain(s)[0]
    return [header, *rows[:5], header, *rows[5:]], None, []


@layout
def long_by_flag(s):
    rows = s.long(lambda i, j: [s.features[j], s.classes[i], s.samples[i]])
    flags = ["--long", "tube", "analyte", "ng/mL"]
    return [["analyte", "class", "tube", "ng/mL"], *rows], None, flags


@layout
def long_with_a_sheet(s):
    table, _, flags = long_by_flag(s)
    return [[a, *rest] for a, _, *rest in table], s.sheet(), flags


@layout
def spectronaut_long(s):
    head = ["R.Condition", "R.FileName", "PG.ProteinGroups", "EG.Charge", "PG.Quantity"]
    rows = [
        row
        for charge in (2, 3)  # each precursor repeats its protein's quantity
        for row in s.long(
            lambda i, j, z=charge: [s.classes[i], s.samples[i], s.features[j], z]
        )
    ]
    return [head, *rows], None, ["--label", "R.Condition"]


@layout
def samples_over_rt_and_area(s):
    head = [["Compound", *in_turn(s.samples, [""] * len(s.samples))]]
    head += [["", *["RT", "Area"] * len(s.samples)]]
    rows = [[name, *in_turn(np.sqrt(own).tolist(), own)] for name, *own in s.down()]
    return [*head, *rows], s.sheet(), ["--columns", "* Area"]


def in_turn(first, second):
    return [cell for pair in zip(first, second, strict=True) for cell in pair]


@layout
def qiime(s):
    head = [["# Constructed from biom file"], ["#OTU ID", *s.samples, "taxonomy"]]
    return [*head, *([*row, "k__A;p__B"] for row in s.down())], s.sheet(), []


def write(name, rows, separator=",", encoding="utf-8", mark=".", ending="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(
        [str(c).replace(".", mark) if isinstance(c, float) else c for c in row]
        for row in rows
    )
    Path(name).write_bytes(text.getvalue().encode(encoding))
    return name


def write_book(name, **worksheets):
    book = Workbook()
    for title, rows in worksheets.items():
        worksheet = book.create_sheet(title)
        for row in rows:
            worksheet.append(list(row))
    book.save(name)
    return name
