"""The examples read label tables as people save them."""

import numpy as np
import pytest
from label_table import match_labels

COORDS = np.array([[1, 1, 1], [2, 1, 1], [1, 2, 1]])
CLEAN = "x,y,tissue,patient\n1,2,Gefäß,b\n1,1,tumour,a\n2,1,stroma,a\n"


@pytest.fixture
def match(tmp_path):
    def match(text, encoding="utf-8", coords=COORDS):
        path = tmp_path / "Präparat 1.csv"
        path.write_bytes(text.encode(encoding))
        return match_labels(path, coords, ["tissue", "patient"])

    return match


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ", "),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n,,,\n"),
        CLEAN.replace("x,y,tissue", "X,Y,Tissue"),
        CLEAN.replace("1,2,", '"1.0","2,0",'),
        CLEAN.replace("1,2,", "1.000000e+00,0.2E1,"),
        "Labels of slide 1\n" + CLEAN,
        CLEAN + "1,1,tumour,a",
    ],
)
def test_forms_read_the_same(match, text, encoding):
    found = match(text, encoding)
    assert found.pixels.tolist() == [0, 1, 2]
    assert found.columns["tissue"].tolist() == ["tumour", "stroma", "Gefäß"]
    assert found.columns["patient"].tolist() == ["a", "a", "b"]
    assert found.unlabelled == found.unused == []


def test_unmatched_pixels_and_rows_are_reported(match):
    found = match(CLEAN.replace("1,2,", "7,7,").replace("stroma", "NA"))
    assert found.pixels.tolist() == [0]
    assert found.unlabelled == [(2, 1), (1, 2)]
    assert found.unused == [(7, 7)]


def test_slices_need_z(match):
    coords = np.array([[1, 1, 1], [1, 1, 2]])
    with pytest.raises(ValueError, match="Add a column z"):
        match(CLEAN, coords=coords)
    found = match("z,x,y,tissue,patient\n2,1,1,b,p\n1,1,1,a,p", coords=coords)
    assert found.columns["tissue"].tolist() == ["a", "b"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no row names the columns x and y"),
        ("PK\0\0", "not plain text"),
        (CLEAN.replace("tissue", "class"), "0 columns are named 'tissue'"),
        (CLEAN + "1,1,stroma,a", r"line 5 labels pixel \(1, 1\) anew"),
        (CLEAN + "1.5,1,stroma,a", "line 5 has '1.5' as a coordinate"),
        (CLEAN + "12.000,1,stroma,a", "line 5 has '12.000' as a coordinate"),
        (CLEAN + "3,1,stroma, dense,a", "line 5 has more cells"),
        (CLEAN.replace("stroma", "Tumour"), "both 'Tumour' and 'tumour'"),
        ("x,y,tissue,patient\n50,50,tumour,a", "no row labels a pixel"),
    ],
)
def test_doubtful_tables_are_refused(match, text, cause):
    with pytest.raises(ValueError, match=rf"Präparat 1\.csv: .*{cause}"):
        match(text)
