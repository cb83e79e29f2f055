"""Files that a sample sheet labels whole, and tables that are named after files."""

import pytest
from imzml_files import MZ, write

from skstablefs.maldi import read_study


@pytest.fixture
def files(tmp_path):
    options = {"spectra": [[1, 2, 3, 4]] * 2, "coords": [(1, 1), (2, 1)]}
    return [write(tmp_path / f"{n}.imzML", [MZ] * 2, **options) for n in ("S1", "S10")]


@pytest.fixture
def table(tmp_path):
    def save(text, name="samples.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "text",
    [
        "file,genotype\nS10.imzML,ko\nS1.imzML,wt",
        "Genotype;Animal\nwt;s1\nko;S10\nko;S2",
        "Study 7\nslide,genotype,age\nD:\\runs\\S1.imzML,wt,3\nS10,ko,",
    ],
)
def test_any_column_may_name_the_files(files, table, text):
    study = read_study(files, sheet=table(text))
    assert study.genotype.tolist() == ["wt", "wt", "ko", "ko"]
    assert study.slide.tolist() == ["S1", "S1", "S10", "S10"]


def test_a_column_slide_need_not_name_the_files(files, table):
    study = read_study(files, sheet=table("slide,file\nglass,S1\nglass,S10"))
    assert study.slide.tolist() == ["glass"] * 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("file,pen\nS1,a", "no row names the file 'S10'"),
        ("file,pen\nS1,a\nS10,b\nS1,b", "several rows name the file 'S1'"),
        ("file,pen\nS1,a\nS10,", "line 3 has no value .* leave out the file 'S10'"),
        ("file,cage\nS1,a\nS10,b", "'pen'"),
        (None, "No table has the column 'pen'"),
    ],
)
def test_a_sheet_that_does_not_fit(files, table, text, cause):
    with pytest.raises(ValueError, match=cause):
        read_study(files, sheet=text and table(text), group="pen")


def test_spot_lists_are_matched_by_name(files, table):
    head = "# X-pos Y-pos spot-name region\n"
    lists = [
        table(head + "0 0 R00X001Y001 stroma\n", "spots_S10.txt"),
        table(head + "0 0 R00X002Y001 tumour\n", "s1 spot list.txt"),
    ]
    study = read_study(files, lists)
    assert study.region.tolist() == ["tumour", "stroma"]
    assert study.coords[:, 0].tolist() == [2, 1]
    with pytest.raises(ValueError, match=r"no table has the name of 'S1\.imzML'"):
        read_study(files, lists[:1])
    with pytest.raises(ValueError, match="no column 'slide'"):
        read_study(files, table(lists[0].read_text(), "S1 and S10.txt"))
