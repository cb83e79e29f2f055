"""The habits and faults of real writers, and the reader's options for peak lists."""

import re

import numpy as np
import pytest
from imzml_files import COORDS, MZ, X, assert_clean, edit, set_value, write
from numpy.testing import assert_allclose, assert_array_equal

from skstablefs.maldi import MzBinner, read_imzml


@pytest.fixture
def path(tmp_path):
    return write(tmp_path / "slide.imzML")


def add_to_spectra(path, terms):
    """Put one piece of XML into each spectrum's scan."""
    each = iter(terms)
    edit(path, "</scan>", lambda _: next(each) + "</scan>")


def test_slices_by_height_are_numbered(path):
    write(path, coords=[(1, 1)] * 3)
    heights = (40.0, 0.0, 120.0)
    add_to_spectra(
        path, (f'<userParam name="3DPositionZ" value="{z}"/>' for z in heights)
    )
    assert read_imzml(path).coords[:, 2].tolist() == [2, 1, 3]


def test_32_bit_values_stay_on_their_edges(path):
    mz = np.float32(800 + np.arange(6) / 10)
    write(path, [mz], [np.ones(6)], COORDS[:1], mz_dtype=np.float32)
    assert read_imzml(path, bin_width=0.1).X.tolist() == [[1] * 6]
    binner = MzBinner(read_imzml(path).mz, width=0.1)
    assert binner.fit_transform([np.ones(6)]).tolist() == [[1] * 6]


def test_overlapping_arrays_are_refused(path):
    first = 16 + MZ.nbytes
    second = first + 16 + MZ.nbytes
    edit(path, f'offset" value="{second}"', f'offset" value="{first + 4}"')
    with pytest.raises(ValueError, match=r"spectrum 1 and .* spectrum 2 overlap"):
        read_imzml(path)


def test_fields(path):
    write(path, spec_type="profile", polarity="negative")
    size = '<cvParam accession="IMS:100004{}" name="pixel size {}" value="{}" {}/>'
    sizes = size.format(6, "x", 20, "")
    sizes += size.format(7, "y", 0.05, 'unitAccession="UO:0000016"')
    edit(path, "</scanSettings>", sizes + "</scanSettings>")
    data = read_imzml(path)
    assert (data.is_centroid, data.polarity) == (False, "negative")
    assert data.pixel_size == (20, 50)
    assert read_imzml(write(path, spec_type="centroid")).is_centroid is True
    edit(path, "<cvParam[^>]*MS:1000127[^>]*>", "")
    data = read_imzml(path)
    assert data.is_centroid is data.polarity is data.pixel_size is None


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (['"MS:1000130"', '"MS:1000129"', '"MS:1000130"'], "2 positive, 1 negative"),
        ([f'"MS:1000511" value="{n}"' for n in (1, 2, 1)], "different MS levels"),
    ],
)
def test_unlike_scans_warn(path, terms, message):
    add_to_spectra(path, (f"<cvParam accession={term}/>" for term in terms))
    with pytest.warns(UserWarning, match=message):
        assert assert_clean(path).polarity is None


def test_a_repeated_pixel_warns(path):
    write(path, coords=[(1, 1), (2, 1), (1, 1)])
    with pytest.warns(UserWarning, match=r"repeats .* first at \(1, 1, 1\)"):
        assert_array_equal(read_imzml(path).X, X)


def test_ion_mobility_warns(path):
    term = '<cvParam accession="MS:1003006" name="mean inverse reduced ion mobility"/>'
    end = "</binaryDataArrayList>"
    edit(path, end, f"<binaryDataArray>{term}</binaryDataArray>{end}")
    with pytest.warns(UserWarning, match="ion mobility"):
        assert_clean(path)


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [('ref="spectrum1"', 'ref="spectrum"'), ("<cvParam[^>]*MS:1000576[^>]*>", "")],
    ids=["undefined group", "no compression term"],
)
def test_harmless_omissions(path, pattern, replacement):
    edit(path, pattern, replacement)
    assert_clean(path)


def test_an_unnamed_compression_is_refused(path):
    edit(path, "<cvParam[^>]*MS:1000576[^>]*>", "")
    set_value(path, "external encoded length", 11)
    with pytest.raises(ValueError, match="names no compression"):
        read_imzml(path)


def test_the_byte_count_settles_a_misnamed_type(path):
    edit(path, "MS:1000521", "MS:1000523")
    with pytest.warns(UserWarning, match="fits the name"):
        assert_clean(path)


def test_types_of_one_size_cannot_be_told_apart(path):
    edit(path, "MS:1000521", "MS:1000519")
    with pytest.raises(ValueError, match="'32-bit float', which it is not"):
        read_imzml(path)


def test_a_malformed_uuid_warns(path):
    set_value(path, "universally unique identifier", "0000")
    with pytest.warns(UserWarning, match="malformed UUID"):
        assert_clean(path)


def test_offsets_that_wrapped(path):
    ibd = path.with_suffix(".ibd")
    data = ibd.read_bytes()
    with ibd.open("r+b") as file:  # the gap takes no room on most file systems
        file.truncate(16)
        file.seek(2**31)
        file.write(data)
    edit(path, r'(?<=offset" value=")\d+', lambda old: str(int(old[0]) - 2**31))
    with pytest.warns(UserWarning, match="overflowed past 2 GiB"):
        assert_clean(path)
    ibd.unlink()


def test_the_ibd_in_place_of_the_imzml(path):
    with pytest.raises(ValueError, match=r"binary half.*Pass slide\.imzML"):
        read_imzml(path.with_suffix(".ibd"))


@pytest.mark.parametrize(
    "options",
    [{}, {"mz_range": (100.5, 103)}, {"bin_width": 1, "mz_range": (99, 103)}],
)
def test_sparse_equals_dense(path, options):
    write(path, spectra=X * (X % 3 > 0))
    dense, sparse = (read_imzml(path, sparse=s, **options).X for s in (False, True))
    assert (sparse.format, sparse.dtype) == ("csr", np.float32)
    assert sparse.nnz == np.count_nonzero(dense)
    assert_array_equal(sparse.toarray(), dense)


def test_bins_in_ppm(path):
    write(path, [MZ, MZ * (1 + 3e-6), MZ + 1])
    data = read_imzml(path, bin_width=2, bin_unit="ppm", sparse=True)
    assert_allclose(data.mz[1:] / data.mz[:-1], 1 + 2e-6, rtol=1e-12)
    assert_array_equal(data.X.data, X.ravel())
    found = data.mz[data.X.indices]
    assert_allclose(found, np.hstack([MZ, MZ * (1 + 3e-6), MZ + 1]), rtol=1.001e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bin_unit": "ppm"}, "bin_width must be a number when"),
        ({"bin_unit": "mDa", "bin_width": 1}, "bin_unit must be 'Da' or 'ppm'"),
        ({"sparse": "csr"}, "sparse must be a bool"),
    ],
)
def test_bad_options(path, options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read_imzml(path, **options)
