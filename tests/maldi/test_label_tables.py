"""read_study takes labels and sheets as people save them, or names its doubt."""

import logging
import sys

import pytest
from imzml_files import edit, write
from openpyxl import Workbook

from skstablefs.maldi import read_study

PLACES = [(1, 1), (2, 1), (1, 2)]
CLEAN = "x,y,tissue,patient\n1,2,Gefäß,b\n1,1,tumour,a\n2,1,stroma,a\n"
TISSUES = ["tumour", "stroma", "Gefäß"]
TWO = "slide,x,y,core\nA,1,1,c1\nb.imzML,2,1,c1\nA,2,1,c2\n"


@pytest.fixture(scope="module")
def slides(tmp_path_factory):
    """A and B are plain. C and D give positions on the stage, and Z has slices."""
    folder = tmp_path_factory.mktemp("slides")
    paths = {name: write(folder / f"{name}.imzML", coords=PLACES) for name in "ABCD"}
    for name, left in (("C", 3438.2888), ("D", 9000)):
        terms = iter(
            f'<userParam name="3DPositionX" value="{left + 40 * x}"/>'
            f'<userParam name="3DPositionY" value="{-40.5 * y}"/></scan>'
            for x, y in PLACES
        )
        edit(paths[name], "</scan>", lambda _, terms=terms: next(terms))
    return paths | {"Z": write(folder / "Z.imzML")}


@pytest.fixture
def read(slides, tmp_path):
    def save(content, name, encoding):
        path = tmp_path / name
        if isinstance(content, Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode(encoding))
        return path

    def read(*tables, files="A", sheet=None, encoding="utf-8", **options):
        return read_study(
            [slides[name] for name in files],
            [save(t, f"Präparat {i}.csv", encoding) for i, t in enumerate(tables, 1)],
            sheet=sheet and save(sheet, "sheet.csv", encoding),
            **options,
        )

    return read


def workbook(**sheets):
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def assert_clean(study):
    assert study.X[:, 0].tolist() == [1, 5, 9]
    assert study.tissue.tolist() == TISSUES
    assert study.patient.tolist() == ["a", "a", "b"]


@pytest.mark.parametrize(
    "text",
    [
        *(CLEAN.replace(",", each) for each in (",", ";", "\t", ", ", "|", " ")),
        *(CLEAN.replace("\n", each) for each in ("\r\n", "\r", "\n\n,,,\n", ",\n")),
        CLEAN.replace("x,y,tissue", "X,Y,Tissue"),
        CLEAN.replace("x,y,", "x_values,y_values,"),
        CLEAN.replace("1,2,", '"1.0","2,0",'),
        CLEAN.replace("1,2,", "1.000000e+00,0.2E1,"),
        CLEAN.replace("ä", "a\u0308"),
        "Labels, x, y\n\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        "# " + CLEAN,
        CLEAN + "1,1,tumour,a",
        CLEAN + "# checked\n" + CLEAN,
        '"x" "y" "tissue" "patient"\n"1" 1 2 "Gefäß" "b"\n"2" 1 1 "tumour" "a"\n'
        '"3" 2 1 "stroma" "a"\n',
    ],
)
def test_forms_read_the_same(read, text):
    assert_clean(read(text))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_read_the_same(read, encoding):
    assert_clean(read(CLEAN, encoding=encoding))


def test_a_guessed_code_page_is_named(read, monkeypatch):
    text = CLEAN.replace("Gefäß", "Стенка кровеносного сосуда")
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    with pytest.warns(UserWarning, match="read as cp1251, which gives 'Стенка"):
        assert read(text, encoding="cp1251").tissue[2] == "Стенка кровеносного сосуда"
    monkeypatch.setitem(sys.modules, "charset_normalizer", None)
    with pytest.warns(UserWarning, match="read as latin-1"):
        assert len(set(read(text, encoding="cp1251").tissue)) == 3


def test_the_computers_code_page_comes_before_a_guess(read, monkeypatch):
    text = CLEAN.replace("Gefäß", "střední")
    for own, spelt in (("UTF-8", "støední"), ("cp1250", "střední")):
        monkeypatch.setattr("locale.getencoding", lambda own=own: own)
        with pytest.warns(UserWarning, match=f"which gives '{spelt}'"):
            assert read(text, encoding="cp1250").tissue[2] == spelt


def test_workbooks(read, monkeypatch):
    rows = [["Title"], [], *([None, *row.split(",")] for row in CLEAN.split())]
    rows[3][1:3] = 1, 2.0
    assert_clean(read(workbook(notes=[["see", "below"]], pixels=rows)))
    with pytest.raises(ValueError, match="the worksheets 'old', 'new' all name"):
        read(workbook(old=rows, new=rows))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="the extra 'cli'"):
        read("PK\3\4")


def test_names_keep_their_spelling_too(read):
    study = read("x,y,Tissue,mz\n1,1,a,b")
    assert (study.Tissue, study.tissue, study.mz_, len(study.mz)) == ("a", "a", "b", 4)


def test_whole_numbers_have_one_spelling(read):
    study = read("x;y;patient;well\n1;1;1;1E1\n2;1;1.0;10\n1;2;1,00;1.10")
    assert study.patient.tolist() == ["1"] * 3
    assert study.well.tolist() == ["1E1", "10", "1.10"]


def test_two_spellings_are_one_value_with_a_warning(read):
    with pytest.warns(UserWarning, match="both 'A' and 'a'"):
        study = read(CLEAN.replace(",b", ",A"))
    assert study.patient.tolist() == ["a"] * 3


def test_what_is_left_out_is_told(read, caplog):
    caplog.set_level(logging.INFO, "skstablefs")
    text = CLEAN.replace("1,2,", "7,7,").replace("stroma", "NA")
    with pytest.warns(UserWarning, match=r"1 row with no pixel, first \(7, 7\)"):
        assert read(text).tissue.tolist() == ["tumour", None]
    assert "2 of 3 pixels have labels" in caplog.text
    assert len(read(CLEAN.replace("stroma", ""), core="Tissue").X) == 2


def test_slices_need_z(read):
    with pytest.raises(ValueError, match="Add a column z"):
        read(CLEAN, files="Z")
    with pytest.warns(UserWarning, match=r"no pixel, first \(1, 4, 1\)"):
        study = read("z,x,y,tissue\n2,1,4,b\n1,1,4,c\n1,1,1,a", files="Z")
    assert study.tissue.tolist() == ["a", "b"]


def test_rows_label_their_own_slide(read):
    study = read(TWO, files="BA")
    assert study.slide.tolist() == ["B", "A", "A"]
    assert study.coords[:, 0].tolist() == [2, 1, 2]
    assert study.core.tolist() == ["c1", "c1", "c2"]
    assert read(TWO, files="B").X[:, 0].tolist() == [5]
    assert read("slide,x,y,core\nTMA 7,1,1,c").slide.tolist() == ["A"]


def test_slides_within_one_file_are_an_ordinary_column(read):
    text = "slide,x,y,core\nleft,1,1,c1\nright,2,1,c1\nright,1,2,c2\n"
    sheet = "slide,core,patient\nleft,c1,p\nright,c1,q\nright,c2,r"
    with pytest.warns(UserWarning, match="read as an ordinary column"):
        study = read(text, sheet=sheet)
    assert study.slide.tolist() == ["left", "right", "right"]
    assert study.patient.tolist() == ["p", "q", "r"]


def scils(region, *xs):
    spots = "".join(f"{i};{x};-40.5\n" for i, x in enumerate(xs))
    head = f"# Exported with SCiLS Lab\n# Object Full Name: Regions/{region}\n#\n"
    return f"{head}Spot index;x;y\n{spots}"


def test_scils_regions(read):
    study = read(scils("stroma", 3518.29, 9040), scils("tumour", 3478.29), files="CD")
    assert study.region.tolist() == ["tumour", "stroma", "stroma"]
    assert study.slide.tolist() == ["C", "C", "D"]
    assert study.coords[:, 0].tolist() == [1, 2, 1]
    with pytest.raises(ValueError, match="region is both 'a' and 'b'"):
        read(scils("a", 9040), scils("b", 9040), files="D")
    with pytest.raises(ValueError, match=r"stage, which A\.imzML does not give"):
        read(scils("a", 1))


def test_fleximaging_spots(read):
    head = "# Spot list\n# X-pos Y-pos spot-name region\n"
    study = read(head + "-569 226 R00X002Y001 dense stroma\n-5 2 R01X001Y002 01\n")
    assert study.region.tolist() == ["dense stroma", "01"]
    assert study.coords[:, :2].tolist() == [[2, 1], [1, 2]]


def test_a_sheet_adds_columns(read):
    sheet = workbook(patients=[["Grade", "PATIENT"], [2, "B"], [1.5, "a"], [3, "c"]])
    assert read(CLEAN, sheet=sheet).grade.tolist() == ["1.5", "1.5", "2"]
    with pytest.warns(UserWarning, match="no row for the patient 'b'"):
        assert read(CLEAN, sheet="patient;age\na;50").age.tolist() == ["50", "50", None]


def test_a_sheet_may_tell_cores_apart_by_slide(read):
    sheet = "core,slide,patient\nc1,A,p\nc2,A,q\nc1,B,r"
    assert read(TWO, files="AB", sheet=sheet).patient.tolist() == ["p", "q", "r"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds no table"),
        ("x,y,tissue\n", "no rows"),
        ("\1\2\0\0\0\7", "not plain text"),
        ("PK\3\4 cut short", "damaged workbook"),
        ('{"features": [{"geometry": 1}]}', "polygons.*end its name in .geojson"),
        (CLEAN.replace("x,", "u,"), "no row names the columns x and y.*'u', 'y'"),
        (CLEAN.replace("patient", "X"), "2 columns are named 'x'"),
        (CLEAN + "1,1,stroma,a", r"line 5 labels pixel \(1, 1\) anew"),
        (CLEAN + "1.5,1,stroma,a", "line 5 has '1.5' in the column 'x'"),
        (CLEAN + "Total,,3,", "line 5 has 'Total' .* no coordinate"),
        (CLEAN + "12.000,1,stroma,a", "'12.000' .* decimals or thousands"),
        (CLEAN + "3,1,stroma, dense,a", "line 5 has more cells"),
        (CLEAN.replace("Gef", '"Gef'), "a quote opens in line 2"),
        ("x,y,tissue,patient\n1,1,,", "no row labels a pixel"),
        (TWO.replace("A", "E"), r"does not name 'A\.imzML'"),
        (TWO + ",1,2,c", "line 5 names no slide"),
    ],
)
def test_doubtful_tables_are_refused(read, text, cause):
    with pytest.raises(ValueError, match=rf"Präparat 1\.csv: .*{cause}"):
        read(text)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"files": "AB"}, "2 files, but no column 'slide'"),
        ({"files": "AA"}, "have one name"),
        ({"spectra": "peaks"}, "spectra must be None, 'profile' or 'centroid'"),
        ({"split": "yes"}, "split must be None or a bool"),
        ({"bin_offset": 1, "bin_unit": "ppm"}, "bin_offset must be a number, and 0"),
        ({"files": ""}, "paths must be a path"),
        ({"core": "cor"}, "no column is named 'cor'. Choose among 'tissue'"),
        ({"sheet": "patient,age\na,1\nb,2\na,1"}, "lines 2 and 4 .* patient 'a'"),
        ({"sheet": "patient,core\na,\nb,NA", "core": "core"}, "'core' is empty"),
        ({"sheet": "case,age\na,1"}, "no row names a column of the other table"),
        ({"sheet": "patient,tissue\na,b"}, "the one to join on is unclear"),
        ({"sheet": "patient,age\nc,1"}, "no row for the patient 'a', 'b'"),
    ],
)
def test_doubtful_studies_are_refused(read, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(CLEAN, **options)
