"""The reader, on files that pyimzML writes, and on damaged copies of them."""

import codecs
import re
import tracemalloc
import uuid
import zlib

import numpy as np
import pytest
from imzml_files import COORDS, MZ, ZLIB, X, assert_clean, edit, set_value, write
from numpy.testing import assert_allclose, assert_array_equal
from pyimzml.compression import ZlibCompression
from pyimzml.ImzMLParser import ImzMLParser

from skstablefs.maldi import MzBinner, read_imzml

pytestmark = pytest.mark.filterwarnings("ignore:Accession")  # pyimzML's own


@pytest.fixture
def path(tmp_path):
    return write(tmp_path / "slide.imzML")


@pytest.mark.parametrize("mode", ["continuous", "processed"])
@pytest.mark.parametrize("mz_dtype", [np.float32, np.float64])
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int32, np.int64])
def test_types_and_modes(path, mode, mz_dtype, dtype):
    options = {"mode": mode, "mz_dtype": mz_dtype, "intensity_dtype": dtype}
    data = assert_clean(write(path, **options))
    assert data.X.dtype == (np.float32 if dtype == np.float32 else np.float64)
    with ImzMLParser(str(path)) as oracle:
        assert_array_equal(data.X, [oracle.getspectrum(i)[1] for i in range(3)])
        assert_array_equal(data.coords, oracle.coordinates)
    assert_clean(write(path, **options, **ZLIB))


def test_inline_parameters_and_missing_z(path):
    write(path, coords=[position[:2] for position in COORDS])
    pattern = '<referenceableParamGroup id="(.*?)">(.*?)</referenceableParamGroup>'
    for name, terms in re.findall(pattern, path.read_text(), flags=re.S):
        path.write_text(
            path.read_text().replace(
                f'<referenceableParamGroupRef ref="{name}"/>', terms
            )
        )
    edit(path, "<referenceableParamGroupList.*</referenceableParamGroupList>", "")
    data = read_imzml(path)
    assert_array_equal(data.X, X)
    assert data.coords.tolist() == [[1, 1, 1], [2, 1, 1], [1, 4, 1]]


def test_different_axes_land_on_the_binners_grid(path):
    axes = [MZ, MZ[::-1] + 0.5, MZ - 2]
    write(path, axes)
    edit(path, '1000031" name="processed', '1000030" name="continuous')
    with pytest.raises(ValueError, match=r"slide.imzML.*different m/z axes.*bin_width"):
        read_imzml(path)
    assert_array_equal(read_imzml(path, bin_width=1).mz, np.arange(98, 104) + 0.5)
    data = read_imzml(path, bin_width=0.4, mz_range=(99, 103))
    for mz, row, expected in zip(axes, X, data.X, strict=True):
        binner = MzBinner(mz, width=0.4, mz_range=(99, 103))
        assert_array_equal(binner.fit_transform([row])[0], expected)
        assert_array_equal(binner.mz_, data.mz)


def test_unsorted_axes_and_cropping(path):
    assert_clean(write(path, [MZ[::-1]] * 3, X[:, ::-1]))
    assert_array_equal(read_imzml(path, mz_range=(100.75, 103)).X, X[:, 1:3])
    for width in (None, 1):
        with pytest.raises(ValueError, match="none of its m/z values lies in mz_range"):
            read_imzml(path, bin_width=width, mz_range=(1, 2))


def test_an_empty_spectrum_is_a_row_of_zeros(path):
    set_value(path, "external array length", 0, count=2)
    set_value(path, "external encoded length", 0, count=2)
    assert read_imzml(path, bin_width=10).X.tolist() == [[0], [26], [42]]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("latin-1"),
        lambda text: text.replace("ISO-8859-1", "UTF-8").encode("latin-1"),
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: ("\n" + text).replace("\n", "\r\n").encode(),
    ],
)
def test_encodings(path, save):
    path.write_bytes(
        save(path.read_text().replace("<run ", "<!-- 5 µm, Köln --><run "))
    )
    assert_clean(path)


def test_file_names(path):
    folder = path.parent / "Messung für März"
    folder.mkdir()
    path.with_suffix(".ibd").rename(folder / "Schnitt 1.2 ä.IBD")
    assert_clean(str(path.rename(folder / "Schnitt 1.2 ä.imzml")))


def test_uuid_forms(path):
    ibd = path.with_suffix(".ibd")
    known = uuid.UUID(bytes=ibd.read_bytes()[:16])
    for form in (known.hex, str(known).upper(), f"{{{known}}}"):
        set_value(path, "universally unique identifier", form)
        assert_clean(path)
    ibd.write_bytes(known.bytes_le + ibd.read_bytes()[16:])
    assert_clean(path)
    set_value(path, "universally unique identifier", "")
    with pytest.warns(UserWarning, match="has no UUID"):
        assert_clean(path)


def test_a_missing_ibd(path):
    path.with_suffix(".ibd").unlink()
    with pytest.raises(FileNotFoundError, match=r"slide.ibd is missing"):
        read_imzml(path)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (
            lambda data: data[:-1],
            "spectrum 3 lies past the end of slide.ibd.*cut short",
        ),
        (lambda data: b"", "cut short at 0 bytes"),
        (lambda data: bytes(16) + data[16:], "slide.ibd belongs to another file"),
        (lambda data: data[:16] + b"\xff" * 8 + data[24:], "NaN"),
    ],
)
def test_a_damaged_ibd(path, damage, message):
    ibd = path.with_suffix(".ibd")
    ibd.write_bytes(damage(ibd.read_bytes()))
    with pytest.raises(ValueError, match=f"slide.imzML: .*{message}"):
        read_imzml(path)


NUMPRESS = '<cvParam accession="MS:1002312" name="MS-Numpress linear compression"/>'


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        ("</spectrumList>.*", "", "XML is broken"),
        ("^.*$", "x\ty\n", "XML is broken"),
        ("<spectrum .*</spectrum>", "", "no spectra"),
        (
            "<mzML",
            '<!DOCTYPE mzML [<!ENTITY a "b">]><mzML',
            "entities are never expanded",
        ),
        ('1000576" name="no', '1005001" name="xz', "unknown compression.*xz"),
        (
            '<referenceableParamGroupRef ref="mzArray"/>',
            rf"\g<0>{NUMPRESS}",
            "Numpress",
        ),
        ('1000521" name="32', '1000520" name="16', "unknown data type.*16-bit float"),
        ('1000521" name="32', '1000523" name="64', "contradicts its size"),
        ('ref="mzArray"', 'ref="other"', "undefined parameter group 'other'"),
        ("MS:1000515", "MS:1000516", "has 0 intensity arrays"),
        ("IMS:1000051", "IMS:1000056", "spectrum 1 has no position y"),
        ('x" value="2"', 'x" value="2.5"', "spectrum 2 has '2.5' as its position x"),
        ('offset" value="16"', 'offset" value="-16"', "impossible offset"),
        ('array length" value="4"', 'array length" value="9e9"', "16 GiB.*bin_width"),
    ],
)
def test_a_damaged_header(path, pattern, replacement, message):
    edit(path, pattern, replacement)
    with pytest.raises(ValueError, match=f"slide.imzML: .*{message}"):
        read_imzml(path)


def test_too_fine_a_grid_is_refused(path):
    with pytest.raises(ValueError, match=r"slide.imzML.*Raise bin_width"):
        read_imzml(path, bin_width=1e-9)


@pytest.mark.parametrize("size", [8, 10**8])
def test_decompression_stops_at_the_declared_length(path, size):
    write(path, [MZ], X[:1], COORDS[:1], intensity_compression=ZlibCompression())
    ibd, packed = path.with_suffix(".ibd"), zlib.compress(bytes(size))
    ibd.write_bytes(ibd.read_bytes()[: 16 + MZ.nbytes] + packed)
    edit(path, '(.*encoded length" value=")[^"]*', rf"\g<1>{len(packed)}")
    tracemalloc.start()
    with pytest.raises(ValueError, match="does not unpack to its declared 4 values"):
        read_imzml(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7


def test_files_of_other_programs(data_folder, real_data):
    def read(name, **options):
        return read_imzml(data_folder / "imzml" / f"{name}.imzML", **options)

    continuous = read("Example_Continuous").X
    assert continuous.shape == (9, 8399)
    assert_allclose(continuous[0].sum(), 121.85039, rtol=1e-6)
    assert_array_equal(continuous, read("Example_Processed").X)
    assert_array_equal(read("Combat_40pixel").X, real_data("msi_tma_40pixel")["X"])
    rising, falling = [6, 7, 8, 9, 10], [10, 9, 8, 7, 6]
    assert read("tiny_continuous").X.tolist() == [rising, falling]
    assert read("tiny_continuous").mz.tolist() == [1, 2, 3, 4, 5]
    binned = read("tiny_processed", bin_width=1).X
    assert binned.tolist() == [rising + [0] * 5, [0] * 5 + falling]
    assert read("zlib_processed", bin_width=1).X.tolist() == [[3, 0, 4], [0, 8, 16]]
