"""What a header says of the ions and of the pixels' size."""

import pytest
from imzml_files import edit, set_value, write

from skstablefs.maldi import read_imzml, read_study

LEVEL = r'(<cvParam cvRef="MS" accession="MS:1000511")'


def fragments(path, precursor, accession="MS:1000744"):
    set_value(write(path), "ms level", 2)
    edit(path, LEVEL, rf'<cvParam accession="{accession}" value="{precursor}"/>\1')
    return path


@pytest.mark.parametrize("features", ["peaks", "bins"])
def test_files_of_other_ions_are_refused(tmp_path, features):
    whole, first = write(tmp_path / "A.imzML"), fragments(tmp_path / "B.imzML", 760.6)
    with pytest.raises(ValueError, match=r"A.imzML has level 1 and B.imzML level 2"):
        read_study([whole, first], features=features)
    other = fragments(tmp_path / "C.imzML", 782.6, "MS:1000827")
    with pytest.raises(ValueError, match=r"precursor: B.imzML .* 760.6 and C.imzML"):
        read_study([first, other], features=features)


def test_one_precursor_is_read(tmp_path):
    files = [fragments(tmp_path / f"{mz}.imzML", mz) for mz in (760.58, 760.6)]
    assert read_study(files).X.shape == (6, 4)


def test_a_file_that_mixes_precursors_gets_a_warning(tmp_path):
    path = fragments(tmp_path / "A.imzML", 760.6)
    edit(path, "<scanList", r'<cvParam accession="MS:1000744" value="500"/>\g<0>', 1)
    with pytest.warns(UserWarning, match=r"different precursors \(m/z 500 to 760.6\)"):
        read_imzml(path)


def test_a_pixel_size_in_metres(tmp_path):
    path = write(tmp_path / "A.imzML")
    size = '<cvParam accession="IMS:1000046" value="5e-5" unitAccession="UO:0000008"/>'
    edit(path, "</scanSettings>", rf"{size}\g<0>")
    assert read_imzml(path).pixel_size == pytest.approx((50, 50))
