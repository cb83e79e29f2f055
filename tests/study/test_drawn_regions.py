"""Polygons, masks and tables in the command, and the sections that the report draws."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from drawings import box, feature, grid, write_mask, write_polygons, write_slide
from numpy.testing import assert_allclose, assert_array_equal
from running import QUICK, analysed, command, error_line, reported, results

from skstablefs._study import sections

MZ = 500 + 31.7 * np.arange(8)
MASK = np.zeros((10, 12), int)
MASK[1:7, 0:5], MASK[3:5, 2:4], MASK[2:9, 7:11] = 1, 0, 2
RINGS = {"1": [box(0, 1, 5, 7), box(2, 3, 4, 5)], "2": [box(7, 2, 11, 9)]}
DESIGN = ["--label", "region", "--group", "slide", "--batch", "slide"]


@pytest.fixture
def spectra():
    """Twelve slides, in whose region 1 one ion doubles. They are in the folder."""
    rng, tables, all_spectra = np.random.default_rng(0), [], []
    for name in (f"s{number:02}" for number in range(12)):
        X = rng.lognormal(5, 0.2, (120, 8))
        X[MASK.ravel() == 1, 3] *= 2
        write_slide(name, X=X, mz=MZ)
        write_mask(f"{name}_mask.png", MASK)
        write_polygons(name, *(feature(each, *RINGS[each]) for each in RINGS))
        fine = {each: (np.array(RINGS[each]) * (20, -20)).tolist() for each in RINGS}
        Path("fine").mkdir(exist_ok=True)
        write_polygons(f"fine/{name}", *(feature(each, *fine[each]) for each in fine))
        table = pd.DataFrame(grid(), columns=["x", "y"])
        tables.append(table.assign(slide=name, region=MASK.ravel()).query("region > 0"))
        all_spectra.append(X)
    pd.concat(tables).to_csv("pixels.csv", index=False)
    return all_spectra


@pytest.mark.usefixtures("spectra")
def test_polygons_masks_and_a_table_give_the_same_marker():
    flags = [*DESIGN, "--folds", 0, "--jobs", 1, "-l", 50, "--labels"]
    table = reported("*.imzML", *flags, "pixels.csv")
    assert_allclose(table.table["mz"][table.table["selected"]], MZ[[3]])
    turned = ["fine/*.geojson", "--transform", 0.05, 0, 0, 0, "-5e-2", 0]
    for labels in (["*.geojson"], ["*.png"], turned):
        drawn = reported(*flags, *labels, "*.imzML")
        assert_array_equal(drawn.X, table.X)
        assert_array_equal(drawn.y, table.y)
        assert_array_equal(drawn.table["p"], table.table["p"])


@pytest.mark.parametrize("features", ["peaks", "bins"])
def test_a_section_has_the_ion_counts_of_unlabelled_pixels_too(spectra, features):
    flags = ["--labels", "*.png", "--features", features]
    data = analysed("*.imzML", *flags, *DESIGN)[0].data
    for section, X in zip(data.sections, spectra, strict=True):
        assert_allclose(section.ion_count, X.sum(axis=1).reshape(10, 12), 1e-6)
        rows = data.cohort.files.codes == section.file
        image = section.image(data.coords[rows], data.cohort.classes.codes[rows] + 1)
        assert_array_equal(np.nan_to_num(image), MASK)
        assert section.extent == (0.5, 12.5, 10.5, 0.5)
        assert section.kinds is None


def test_a_section_is_thinned_where_it_would_cost_much_reading(spectra, monkeypatch):
    monkeypatch.setattr(sections, "_SPARE_VALUES", 0)
    data = analysed("*.imzML", "--labels", "*.png", *DESIGN)[0].data
    expected = spectra[0].sum(axis=1).reshape(10, 12)[::3, ::3]
    assert_allclose(data.sections[0].ion_count, expected, 1e-6)


@pytest.mark.slow
@pytest.mark.usefixtures("spectra")
def test_the_page_has_the_regions_and_its_table_serves_as_a_list_of_peaks():
    flags = ["*.imzML", "--labels", "*.geojson", *DESIGN, *QUICK]
    assert command(*flags, "--mz-range", 0, 700) == 0
    rows, page = results()
    assert 'data-picture="regions"' in page
    data = analysed(*flags, "--peaks", "output/markers.csv")[0].data
    assert data.mz.tolist() == [float(row["mz"]) for row in rows]
    assert len(rows) == 7
    Path("few.csv").write_text(f"mz\n{MZ[3]}")
    warned = analysed(*flags, "--peaks", "few.csv")[1].warnings
    assert any("--peaks lists 1 of the 8 peaks" in text for text in warned)


@pytest.mark.usefixtures("spectra")
def test_a_pattern_that_the_shell_expanded_gets_its_remedy(capsys):
    assert command("*.imzML", "--labels", "s00.geojson", "s01.geojson", *DESIGN)
    assert "in quotes" in error_line(capsys)
