"""Regions from label masks."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from drawings import grid, painted, picture, write_mask, write_slide
from imzml_files import edit, write
from numpy.testing import assert_array_equal
from PIL import Image

from skstablefs.maldi import read_study

REGIONS = painted(("1", 1, 2, 5, 6), ("200", 6, 0, 12, 3))
MASK = np.where(REGIONS == "", 0, REGIONS).astype(int)


@pytest.mark.parametrize(
    ("name", "dtype", "factor"),
    [
        ("A.png", "u1", 1),
        ("A_mask.PNG", "u2", 3),
        ("A.tif", "i4", 2),
        ("A.ome.tiff", "f4", 1),
    ],
)
def test_the_values_are_the_regions(name, dtype, factor):
    write_mask(name, np.kron(MASK, np.ones((factor, factor))), dtype)
    assert_array_equal(picture(read_study(write_slide("A"), name)), REGIONS)


def test_a_finer_mask_is_read_at_the_centres():
    write_mask("A.png", np.kron(MASK, np.pad([[1]], 1)))
    assert_array_equal(picture(read_study(write_slide("A"), "A.png")), REGIONS)


def test_a_palette_gives_its_indices_and_a_sheet_names_them():
    image = Image.fromarray(MASK.astype("u1"))
    image.putpalette(np.random.default_rng(0).bytes(768))
    image.save("A.png")
    sheet = pd.DataFrame({"region": [1, 200], "tissue": ["a", "b"]})
    study = read_study(write_slide("A"), "A.png", sheet=sheet)
    expected = painted(("a", 1, 2, 5, 6), ("b", 6, 0, 12, 3))
    assert_array_equal(picture(study, "tissue"), expected)


@pytest.mark.parametrize(("shift", "margin"), [(-1, 0), (300, 0), (3, 3)])
def test_a_slide_that_starts_elsewhere(shift, margin):
    slide = write_slide("A", grid() + shift)
    study = read_study(slide, write_mask("A.png", np.pad(MASK, (margin, 0))))
    study.coords -= shift
    assert_array_equal(picture(study), REGIONS)


def test_a_mask_may_have_the_declared_size():
    slide = Path(write_slide("A"))
    counts = '<cvParam accession="IMS:1000042" value="14"/>'
    counts += '<cvParam accession="IMS:1000043" value="12"/>'
    edit(slide, "<scanSettingsList/>", counts)
    study = read_study(slide, write_mask("A.png", np.pad(MASK, (0, 2))))
    assert_array_equal(picture(study), REGIONS)


@pytest.mark.parametrize(
    ("name", "values", "dtype", "message"),
    [
        (
            "A.png",
            MASK[1:],
            "u1",
            "12 wide and 9 high, .* 12 pixels wide and 10.* Save",
        ),
        ("A.png", MASK.T, "u1", "Swap its axes"),
        ("A.png", np.dstack([MASK] * 3), "u1", r"colour picture \(RGB\).*one channel"),
        ("A.jpg", MASK, "u1", "no PNG or TIFF"),
        ("A.tif", MASK / 3, "f4", "fractions"),
        ("A.png", 0 * MASK, "u1", "0 at every pixel"),
    ],
)
def test_a_bad_mask_is_refused(name, values, dtype, message):
    with pytest.raises(ValueError, match=f"Cannot use {name}: .*{message}"):
        read_study(write_slide("A"), write_mask(name, values, dtype))


def test_a_flipped_mask_that_misses_the_pixels_is_refused():
    is_measured = MASK.ravel() > 0
    is_measured[-1] = True
    slide = write_slide("A", grid()[is_measured])
    with pytest.raises(ValueError, match=r"misses the pixels.*flipped"):
        read_study(slide, write_mask("A.png", MASK[::-1]))


def test_pages_slices_and_second_masks_are_refused():
    page = Image.fromarray(MASK.astype("u1"))
    page.save("A.tif", save_all=True, append_images=[page])
    with pytest.raises(ValueError, match="2 pages"):
        read_study(write_slide("A"), "A.tif")
    with pytest.raises(ValueError, match="must be its only drawing"):
        read_study("A.imzML", ["A.tif", write_mask("A.png", MASK)])
    with pytest.raises(ValueError, match="several slices"):
        read_study(write(Path("B.imzML"), spec_type="centroid"), "A.png")
