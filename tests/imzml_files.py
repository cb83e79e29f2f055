"""Small imzML files, written by pyimzML and then edited."""

import re

import numpy as np
from numpy.testing import assert_array_equal
from pyimzml.compression import ZlibCompression
from pyimzml.ImzMLWriter import ImzMLWriter

from skstablefs.maldi import read_imzml

MZ = np.array([100.25, 100.75, 102.5, 103.0])
X = np.arange(1, 13).reshape(3, 4)
COORDS = [(1, 1, 1), (2, 1, 1), (1, 4, 2)]
ZLIB = {"mz_compression": ZlibCompression(), "intensity_compression": ZlibCompression()}


def write(path, axes=(MZ,) * 3, spectra=X, coords=COORDS, mode="processed", **options):
    with ImzMLWriter(str(path), mode=mode, **options) as writer:
        for mz, intensities, position in zip(axes, spectra, coords, strict=True):
            writer.addSpectrum(mz, intensities, position)
    return path


def edit(path, pattern, replacement, count=0):
    text, changes = re.subn(
        pattern, replacement, path.read_text(), count=count, flags=re.S
    )
    assert changes
    path.write_text(text)


def set_value(path, name, value, count=0):
    edit(path, f'(name="{name}" value=")[^"]*', rf"\g<1>{value}", count)


def assert_clean(path):
    data = read_imzml(path)
    assert_array_equal(data.X, X)
    assert_array_equal(data.mz, MZ)
    assert_array_equal(data.coords, COORDS)
    return data
